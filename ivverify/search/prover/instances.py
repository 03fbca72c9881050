"""Choosing the values at which to use what is known for all steps, modes or matrices."""

from collections.abc import Iterator
from itertools import islice, product

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.logic import SIGNS, core, subject
from ivverify.checker.proofs.polynomials import PolyMatrix, collect
from ivverify.checker.scope import same_size
from ivverify.checker.terms import STEP, Node, free_names, fresh_name, plus, subnodes, substitute
from ivverify.language.rewriting import unshadow
from ivverify.search.prover.absolute import cofactors
from ivverify.search.prover.algebra import cell_of, cells, letters_of, monic, places
from ivverify.search.prover.context import Context
from ivverify.search.prover.quick import quick
from ivverify.search.prover.spelling import spell_letter
from ivverify.search.prover.steps import Step
from ivverify.search.prover.values import as_value, fits, resolve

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
    formula: Node, choices: list[dict[str, Node]], *wanted: set[Node]
) -> list[dict[str, Node]]:
    """The choices of modes under which most of the formula's matrices are wanted ones."""
    bound = {("var", name) for name, _ in formula[1]}
    indexed = {node for node in subnodes(formula[2]) if node[0] == "var" and bound & {*node[2:]}}
    for nodes in wanted:
        scores = [sum(substitute(node, values) in nodes for node in indexed) for values in choices]
        if any(scores):
            return [values for values, n in zip(choices, scores, strict=True) if n == max(scores)]
    return choices


def _use(context: Context, step: Step, formula: Node, values: dict[str, Node]) -> None:
    if (step, *values.values()) in context.done:
        return
    try:
        listed, body = context.at(formula, values)
    except (KeyError, Rejected):
        return
    if not fits(context, formula[1], listed):
        return
    if core(body)[0] == "implies" and _is_guard(core(body)[1]):
        _detach(context, step, core(body), tuple(listed), (step, *values.values()))
    else:
        context.done.add((step, *values.values()))
        context.learn(context.add("instance", body, [step], values=listed), body, family=step)


def _is_guard(premise: Node) -> bool:
    return bool(premise[0] == "le" and premise[1][0] == "count")


def _detach(
    context: Context, step: Step, implication: Node, values: Node, key: Node = None
) -> None:
    if context.first_try(key or step) and (
        premise := quick(context, implication[1], routine=False)
    ):
        context.done.add(key or step)
        found = context.add("instance", implication[2], [step, premise], values=values)
        context.learn(found, implication[2], family=step if values else None)


def _indices(context: Context, letters: set[int]) -> tuple[list[Node], list[Node], set[Node]]:
    """The steps, modes and variables that the letters mention, with those of the open blocks."""
    variables: set[Node] = set()
    scope, names = context.reader.scope, context.names
    steps: dict[Node, None] = {}
    modes: dict[Node, None] = {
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
                else:
                    modes[index] = None
    return list(dict.fromkeys([*steps, *context.locals])) or [0], list(modes), variables


def _indexed(context: Context, letter: int) -> list[Node]:
    """The parts of a letter that may have a step or a mode in them."""
    if letter not in context.indexed:
        nodes = subnodes(unshadow(spell_letter(context.reader, letter), context.names))
        kinds = ("var", "fold", "cols", "charcoef", "count", "table", "differs")
        context.indexed[letter] = list(dict.fromkeys(node for node in nodes if node[0] in kinds))
    return context.indexed[letter]


def fixed_modes(context: Context, atom: Node) -> Iterator[tuple[Node, int]]:
    """The modes in an atom of which only a few values are possible, and how many."""
    letters = context.ring.letters(cells(subject(context.reader, atom)))
    for mode in _indices(context, letters)[1]:
        count = plus(*context.reader.scope.modes(mode)) if isinstance(mode, tuple) else None
        if isinstance(count, int) and 1 < count <= MOST_CASES:
            yield mode, count


def _choices(
    context: Context, formula: Node, steps: list[Node], modes: list[Node], goals: list[PolyMatrix]
) -> Iterator[dict[str, Node]]:
    scope, names, options = context.reader.scope, [], []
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
            found += [as_value(context, own) for own in scope.sorts if scope.sorts[own] == sort]
        elif sort[0] == "matrix" and free_names(sort) <= context.names:
            found += _matrices(context, formula, name, sort, goals) if not found else []
        if sort[0] != "dim" or found:
            names.append(name)
            options.append(list(dict.fromkeys(found)))
    return (dict(zip(names, values, strict=True)) for values in product(*options))


def is_called(name: str, hinted: str) -> bool:
    """A bound variable may have been renamed, from z to z_1, to keep it apart."""
    return name == hinted or (name.startswith(f"{hinted}_") and name[len(hinted) + 1 :].isdigit())


def variables_of_sort(context: Context, name: str, sort: Node) -> list[Node]:
    """The variables in scope that fit, the one of the same name first."""
    sorts = context.reader.scope.sorts
    plain = [own for own in reversed(sorts) if sorts[own][0] == "matrix"]
    ordered = sorted(plain, key=lambda own: not is_called(own, name))
    return [("var", own) for own in ordered if fits(context, ((name, sort),), [("var", own)])]


def _matrices(
    context: Context, formula: Node, name: str, sort: Node, goals: list[PolyMatrix]
) -> list[Node]:
    """What the goals have in the variable's place; else variables of its shape."""
    found = list(_matches(context, formula, name, sort, goals)) if len(formula[1]) == 1 else []
    own = variables_of_sort(context, name, sort)
    return [*found, *(v for v in own if is_called(v[1], name))] or own[:3]


def _matches(
    context: Context, formula: Node, name: str, sort: Node, goals: list[PolyMatrix]
) -> Iterator[Node]:
    """Where the formula has X w and a goal has (A + B) w, try A + B for X."""
    ring, hole = context.ring, fresh_name(name, context.names)
    reader = context.reader.declare([(hole, sort)])
    variable = reader.matrix(("var", hole))
    if len(variable.rows) > 1 or len(variable.cols) > 1 or variable.rows == variable.cols == (1,):
        return
    letter = next(iter(variable.cells[0][0]))[1][0]
    atoms = list(_atoms(substitute(formula[2], {name: ("var", hole)})))
    patterns = _with_operands(context, [subject(reader, atom) for atom in atoms])
    # Outside an absolute value the sign matters, and is not tracked: both are tried.
    outside = (m for atom in atoms for p in cells(subject(reader, atom)) for m in p)
    signed = any(letter in letters_of(monomial) for monomial in outside)
    words = (w for block in patterns for m in block.cells[0][0] for w in (*m[0], m[1]))
    ways = dict.fromkeys(way for word in words for way in (word, ring.reversed(word)))
    targets = _with_operands(context, goals)
    for first, *rest in (way for way in ways if len(way) > 1 and way[0] & ~1 == letter):
        rows, inner = ring.ends(first)
        for target in (way for block in targets for way in (block, ring.transpose(block))):
            if target.rows != (rows,) or any(x & ~1 == letter for x in rest):
                continue
            terms = target.cells[0][0].items()
            firsts = (
                (next(cofactors(ring, m, ((), tuple(rest)), target), None), w) for m, w in terms
            )
            if left := collect((m, w) for m, w in firsts if m is not None):
                left = left if signed else dict(monic(left)[0])
                value = context.term(left, rows, inner)
                yield value if first == letter else context.term(ring.transposed(left), inner, rows)
                if not signed:
                    continue
                opposite = {m: -w for m, w in left.items()}
                turned = opposite if first == letter else ring.transposed(opposite)
                yield context.term(turned, *variable.rows, *variable.cols)


def _atoms(formula: Node) -> Iterator[Node]:
    formula = core(formula)
    if formula[0] in SIGNS:
        yield formula
    elif formula[0] in ("and", "implies"):
        for part in formula[1:]:
            yield from _atoms(part)


def _with_operands(context: Context, blocks: list[PolyMatrix]) -> list[PolyMatrix]:
    ring = context.ring
    inner = map(ring.operand, sorted(ring.letters(p for block in blocks for p in cells(block))))
    whole = [*blocks, *(block for block in inner if block)]
    return [cell_of(block, i, j) for block in whole for i, j in places(block)]
