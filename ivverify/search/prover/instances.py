"""Choosing the values at which to use what is known for all steps, modes or matrices."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations, islice, permutations, product
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.logic import core, subject
from ivverify.checker.proofs.normal import number
from ivverify.checker.proofs.polynomials import PolyMatrix
from ivverify.checker.scope import same_size
from ivverify.checker.terms import (
    STEP,
    FormulaNode,
    Sort,
    TermNode,
    free_names,
    operands,
    parts,
    plus,
    subnodes,
    substitute,
    unfolded,
)
from ivverify.language.rewriting import unshadow
from ivverify.search.prover.algebra import cell_of, cells, is_cell, monic, places
from ivverify.search.prover.context import Context
from ivverify.search.prover.matching import Matcher, as_value
from ivverify.search.prover.quick import quick
from ivverify.search.prover.spelling import spell_letter
from ivverify.search.prover.steps import Step
from ivverify.search.prover.values import fits, resolve

ROUNDS = 2
MOST_INSTANCES = 16
MOST_CHOICES = 64
MOST_CASES = 6


def unpack(context: Context) -> None:
    """On entering a block: use the implications that apply, and name what exists at its step."""
    for step, formula in list(context.general):
        if formula[0] == "implies":
            _detach(context, step, formula, ())
        elif [sort for _, sort in formula[1]] == [STEP] and any(
            n[0] == "exists" for n in subnodes(formula)
        ):
            for value in context.locals:
                _use(context, step, formula, {formula[1][0][0]: value})


def instantiate(context: Context, goals: list[PolyMatrix], widely: bool) -> None:
    """Learn the instances that the goals suggest; unless `widely`, only those that fit best."""
    own = context.ring.letters(p for goal in goals for p in cells(goal))
    steps, _, present = _indices(context, own | context.letters if widely else own)
    for _ in range(ROUNDS):
        count = context.news
        _, modes, known = _indices(context, own | context.letters)
        for step, formula in context.general:  # it grows meanwhile
            if formula[0] == "implies":
                _detach(context, step, formula, ())
                continue
            choices = list(islice(_choices(context, formula, steps, modes, goals), MOST_CHOICES))
            if not widely and all(sort[0] == "mode" for _, sort in formula[1]):
                choices = _closest(formula, choices, present, known)
            for values in choices[:MOST_INSTANCES]:
                _use(context, step, formula, values)
        if context.news == count:
            return


def _closest(
    formula: FormulaNode, choices: list[dict[str, Any]], *wanted: set[Any]
) -> list[dict[str, Any]]:
    """The choices of modes under which most of the formula's matrices are wanted ones."""
    bound = {("var", name) for name, _ in formula[1]}
    indexed = {node for node in subnodes(formula[2]) if node[0] == "var" and bound & {*node[2:]}}
    for nodes in wanted:
        scores = [sum(substitute(node, values) in nodes for node in indexed) for values in choices]
        if any(scores):
            return [values for values, n in zip(choices, scores, strict=True) if n == max(scores)]
    return choices


def _use(context: Context, step: Step, formula: FormulaNode, values: dict[str, Any]) -> None:
    if (step, *values.values()) in context.done:
        return
    try:
        listed, body = context.at(formula, values)
    except (KeyError, Rejected):
        return
    if not fits(context, formula[1], listed):
        return
    if core(body)[0] == "implies" and is_guard(core(body)[1]):
        _detach(context, step, core(body), tuple(listed), (step, *values.values()))
    else:
        context.done.add((step, *values.values()))
        context.learn(context.add("instance", body, [step], values=listed), body, family=step)


def is_guard(premise: FormulaNode) -> bool:
    return bool(premise[0] == "le" and premise[1][0] == "count")


def _detach(
    context: Context, step: Step, implication: FormulaNode, values: Any, key: Any = None
) -> None:
    if context.first_try(key or step) and (
        premise := quick(context, implication[1], routine=False)
    ):
        context.done.add(key or step)
        found = context.add("instance", implication[2], [step, premise], values=values)
        context.learn(found, implication[2], family=step if values else None)


def _indices(context: Context, letters: set[int]) -> tuple[list[Any], list[Any], set[Any]]:
    """The steps, modes and variables that the letters mention, with those of the open blocks."""
    variables: set[Any] = set()
    scope, names = context.reader.scope, context.names
    steps: dict[Any, None] = {}
    modes: dict[Any, None] = {
        ("var", n): None for n, sort in scope.sorts.items() if sort[0] == "mode"
    }
    for letter in sorted(letters):
        for node in _indexed(context, letter):
            found = []
            if node[0] == "var" and node[1] in names:
                variables.add(node)
                found = list(zip(node[2:], scope.sorts[node[1]][2:], strict=False))
            elif node[0] in ("fold", "cols", "charcoef", "count"):
                found = [(node[-1], STEP)]
            elif node[0] in ("table", "differs"):
                found = [(mode, None) for mode in node[1 : 2 if node[0] == "table" else 3]]
            for index, sort in (pair for pair in found if free_names(pair[0]) <= names):
                if sort == STEP:
                    base, offset = scope.split(index)
                    steps |= dict.fromkeys(plus(base, n) for n in (offset, max(offset - 1, 0)))
                elif sort is None or sort[0] == "mode":
                    modes[index] = None
    return list(dict.fromkeys([*steps, *context.locals])) or [0], list(modes), variables


def _indexed(context: Context, letter: int) -> list[Any]:
    """The parts of a letter that may have a step or a mode in them."""
    if letter not in context.indexed:
        nodes = subnodes(unshadow(spell_letter(context.reader, letter), context.names))
        kinds = ("var", "fold", "cols", "charcoef", "count", "table", "differs")
        context.indexed[letter] = list(dict.fromkeys(node for node in nodes if node[0] in kinds))
    return context.indexed[letter]


def fixed_modes(context: Context, atom: FormulaNode) -> Iterator[tuple[Any, int]]:
    """The modes in an atom of which only a few values are possible, and how many."""
    letters = context.ring.letters(cells(subject(context.reader, atom)))
    for mode in _indices(context, letters)[1]:
        count = plus(*context.reader.scope.modes(mode)) if isinstance(mode, tuple) else None
        if isinstance(count, int) and 1 < count <= MOST_CASES:
            yield mode, count


def _choices(
    context: Context,
    formula: FormulaNode,
    steps: list[Any],
    modes: list[Any],
    goals: list[PolyMatrix],
) -> Iterator[dict[str, Any]]:
    scope, names, options = context.reader.scope, [], []
    matrices = any(sort[0] == "matrix" for _, sort in formula[1])
    matched = _matches(context, formula, goals) if matrices else {}
    if matrices and formula[2][0] == "implies":
        # A premise that no algebra can show, such as membership, has to be known as it stands.
        matcher = Matcher(context.reader, dict(formula[1]))
        opaque = [p for p in parts(formula[2][1]) if core(p)[0] in ("in", "unit")]
        for premise, known in product(opaque, list(context.atoms)):
            for values in matcher.formula(premise, known.formula, {}):
                for name in values.keys() & dict(formula[1]).keys():
                    matched.setdefault(name, []).append(values[name])
    for name, sort in formula[1]:
        hinted = [
            resolve(context, value, sort)
            for key, value in context.suggestions
            if is_called(name, key)
        ]
        found = [value for value in hinted if value is not None]
        if sort[0] == "step":
            found += steps
        elif sort[0] == "mode" and free_names(sort) <= context.names:
            size = scope.size(sort[1])
            own = [m for m in modes if isinstance(m, int) or same_size(scope.modes(m), size)]
            found += own or ([1] if not isinstance(sort[1], int) else range(1, sort[1] + 1))
        elif sort[0] == "family":
            alike = (own for own in scope.sorts if scope.sorts[own] == sort)
            found += [as_value(context.reader, own) for own in alike]
            found += [resolve(context, 1, sort)] if sort[1] == ("mode", 1) else []
        elif sort[0] == "matrix" and free_names(sort) <= context.names:
            found += _matrices(context, name, sort, matched.get(name, [])) if not found else []
        if sort[0] != "dim" or found:
            names.append(name)
            options.append(list(dict.fromkeys(found)))
    chosen: Iterable[tuple[Any, ...]] = product(*options)
    functions = any(node[0] == "var" and node[2:] for node in subnodes(formula[2]))
    if (
        matrices
        and functions
        and len(options) == 2
        and {*options[0]} == {*options[1]}
        and options[0][1:]
    ):
        # What is said of a function at two points is trivial at one, and most often symmetric.
        signed = any(part[0] == "implies" for part in subnodes(formula[2]))
        chosen = (permutations if signed else combinations)(options[0], 2)
    return (dict(zip(names, values, strict=True)) for values in chosen)


def is_called(name: str, hinted: str) -> bool:
    """A bound variable may have been renamed, from z to z_1, to keep it apart."""
    return name == hinted or (name.startswith(f"{hinted}_") and name[len(hinted) + 1 :].isdigit())


def variables_of_sort(context: Context, name: str, sort: Sort) -> list[Any]:
    """The variables in scope that fit, the one of the same name first."""
    sorts = context.reader.scope.sorts
    plain = [own for own in reversed(sorts) if sorts[own][0] == "matrix"]
    ordered = sorted(plain, key=lambda own: not is_called(own, name))
    return [("var", own) for own in ordered if fits(context, ((name, sort),), [("var", own)])]


def _matrices(context: Context, name: str, sort: Sort, found: list[TermNode]) -> list[TermNode]:
    """What the goals have in the variable's place; else variables of its shape."""
    own = variables_of_sort(context, name, sort)
    return [*found, *(v for v in own if is_called(v[1], name))] or own[:3]


def _matches(
    context: Context, formula: FormulaNode, goals: list[PolyMatrix]
) -> dict[str, list[TermNode]]:
    """Where the formula has X w and a goal has (A + B) w + v, try A + B for X."""
    ring, sorts = context.ring, dict(formula[1])
    matcher, found = Matcher(context.reader, sorts, loose=True), dict[str, list[TermNode]]()
    letters = sorted(ring.letters(p for goal in goals for p in cells(goal)))
    blocks = [*goals, *filter(None, map(ring.operand, letters))]
    targets = [cell_of(block, i, j) for block in blocks for i, j in places(block)]
    for pattern, signed in dict.fromkeys(
        _patterns(matcher, unfolded(formula[2], {*context.names, *sorts}), True)
    ):
        if pattern[0] in ("mul", "scale"):
            ways = (way for block in targets for way in (block, ring.transpose(block)))
            options = [values for way in ways for values in matcher.term(pattern, way, {})]
        else:
            everywhere = sorted({*letters, *context.letters})
            options = [values for x in everywhere for values in matcher.letter(pattern, x, {})]
        for name, value in (pair for values in options for pair in values.items()):
            if sorts[name][0] == "matrix" and pattern[0] in ("mul", "scale"):
                matrix = context.matrix(value)
                # Within an absolute value the scale is immaterial; outside, either sign may serve.
                lead = (
                    monic(matrix.cells[0][0])[1] if is_cell(matrix) and not signed else Fraction(1)
                )
                weights = (1, -1) if signed else (1 / lead,)
                scaled = (context.spell(ring.scale(number(w), matrix)) for w in weights)
                found.setdefault(name, []).extend(scaled)
            else:
                found.setdefault(name, []).append(value)
    return found


def _patterns(matcher: Matcher, node: Any, signed: bool) -> Iterator[tuple[TermNode, bool]]:
    """Products of a variable and a known factor, and functions of variables, outside binders."""
    if (
        not isinstance(node, tuple)
        or not matcher.unknowns(node, {})
        or node[0] in ("fold", "jsr", "integral", "lambda")
    ):
        return
    if node[0] == "named":
        yield from _patterns(matcher, node[2], signed)
    elif node[0] == "var":
        arguments = [index for index in node[2:] if isinstance(index, tuple)]
        if any(
            name in matcher.sorts and matcher.sorts[name][0] == "matrix"
            for a in arguments
            for name in free_names(a)
        ):
            yield node, signed
    elif (node[0] == "mul" and not matcher.unknowns(node[2], {}) and _is_linear(node[1])) or (
        node[0] == "mul" and not matcher.unknowns(node[1], {}) and _is_linear(node[2])
    ):
        yield node, signed
    else:
        for operand in operands(node):
            yield from _patterns(matcher, operand, signed and node[0] != "abs")


def _is_linear(term: TermNode) -> bool:
    """A variable, perhaps transposed or with factors after it."""
    return term[0] == "var" or (term[0] in ("mul", "transpose") and _is_linear(term[1]))
