"""Formulas as Python source.

A script cannot search, so each formula is written for the truth that it must show, `wanted`.
Where evidence is lacking it gives the other truth, and so it never confirms too much.
"""

import re
from collections.abc import Sequence
from contextlib import suppress

from ivverify.checker.display import show
from ivverify.checker.numbers.cases import rounding_box
from ivverify.checker.numbers.evaluate import conjuncts
from ivverify.checker.numbers.intervals import terms_of
from ivverify.checker.rationals import parse_rational
from ivverify.checker.terms import (
    ATOMS,
    COMPARISONS,
    SPAN,
    STEP,
    FormulaNode,
    TermNode,
    TermOrFormula,
    free_names,
    from_json,
    operands,
    subnodes,
)
from ivverify.language.words_latex import long_run
from ivverify.report.replay import WORDS, Part, Replay, Seen
from ivverify.report.scripts.duals import conditions, dual
from ivverify.report.scripts.terms import BeyondScript, Terms, holds_any, literal
from ivverify.report.values import members

_SIGNS = {"le": "<=", "lt": "<", "eq": "==", "gt": ">", "ge": ">="}
_NEGATIVE = {"nsd": "psd", "negdef": "posdef"}
_INEXACT = r"\b(sqrt|log|expm?|tanh|sin|cos|rho|norm\w*|jsr\w*)\("  # and so may miss a tie
FIRST_STEPS = 12  # of a run that never ends, which a script checks itself


class Formulas:
    def __init__(self, again: Replay, terms: Terms) -> None:
        self.again, self.terms, self.names = again, terms, terms.names
        self.data: list[str] = []  # witnesses and weights, as assignments
        self.complete = True  # no step is left to the checker
        self._seen: Sequence[Seen] = ()
        self._raises = False

    def line(self, part: Part, wanted: bool, raises: bool = False) -> str:
        """With `raises`, a term that has no value is the thing to show."""
        self._seen, self._raises = [*part.seen, *part.words], raises
        return self._code(part.formula, wanted)

    def unchecked(self, node: TermOrFormula, wanted: bool) -> str:
        self.complete = False
        return f"unchecked({show(node)[:200]!a}, {wanted})"

    def _code(self, node: TermOrFormula, wanted: bool) -> str:
        match node:
            case ("and" | "or" as op, *parts):
                joined = f" {op} ".join(self._code(part, wanted) for part in parts)
                return f"({joined or op == 'and'})"
            case ("not", inner):
                return f"(not {self._code(inner, not wanted)})"
            case ("implies", a, b):
                return self._code(("or", ("not", a), b), wanted)
            case ("iff", a, b):
                return self._code(("and", ("implies", a, b), ("implies", b, a)), wanted)
            case ("always", ((step, _),), body, gap, last):
                end = self.terms.code(last) + {0: " + 1", 1: ""}.get(gap, f" - {gap - 1}")
                return f"all({self._code(body, wanted)} for {self.names[step]} in range({end}))"
            case ("forall" | "exists" as op, bound, body) if all(s[0] == "mode" for _, s in bound):
                loops = " ".join(f"for {self.names[n]} in {self.terms.modes(s)}" for n, s in bound)
                return f"{'all' if op == 'forall' else 'any'}({self._code(body, wanted)} {loops})"
            case ("forall", bound, body):
                code = self._code(("not", ("exists", bound, ("not", body))), wanted)
                if wanted and bound[0][1] == STEP and not bound[1:] and self._is_plain(body):
                    steps = f"for {self.names[bound[0][0]]} in range({FIRST_STEPS})"
                    return f"(all({self._code(body, True)} {steps}) and {code})"
                return code
            case (op, *_) if op in WORDS:
                return self._word(node, wanted)
            case ("exists", _, _):
                return self._exists(node, wanted)
        return self._guarded(node, wanted)

    def _is_plain(self, formula: FormulaNode) -> bool:
        """Whether it needs no evidence, and can be computed exactly at any step."""
        if formula[0] in ("and", "or") or (
            formula[0] == "forall" and formula[1][0][1][0] == "mode"
        ):
            return all(
                map(self._is_plain, [formula[2]] if formula[0] == "forall" else operands(formula))
            )
        try:
            return formula[0] in ATOMS and not re.search(_INEXACT, self._atom(formula, True))
        except BeyondScript:
            return False

    def _word(self, node: TermOrFormula, wanted: bool) -> str:
        """What the word stood for, at each step or mode where the checker opened it."""
        seen = [each for each in self._seen if each.node == node]
        if (
            node[0] == "in"
            and node[2][0] == "var"
            and node[2][1] in dict(self.again.statement.variables)
        ):
            with suppress(BeyondScript):
                return f"({self.side(node[1])} in {self.side(node[2])})"
        if node[0] in ("eventually", "iss") or long_run(node) or node[2:] == (("var", SPAN),):
            return self._taken(node, wanted)
        keys = self._keys(seen[0]) if seen else []
        opened = {tuple(s.frame.values[key] for key in keys): s.opened for s in seen if s.opened}
        if not opened:
            return self._taken(node, wanted)
        if len({*opened.values()}) == 1 and not self._reads_set_state(node):
            return self._code(opened.popitem()[1], wanted)
        code = str(not wanted)
        for place, formula in opened.items():
            chosen = self._code(formula, wanted)
            code = f"({chosen} if {self._key_code(keys)} == {place} else {code})"
        return code

    def _reads_set_state(self, node: TermOrFormula) -> bool:
        return bool(free_names(node) & self.again.statement.set_states())

    def _exists(self, node: TermOrFormula, wanted: bool) -> str:
        _, bound, body = node
        for position, (name, sort) in enumerate(bound):
            if sort[0] == "dim":
                break
            is_unit = ("unit", ("var", name)) in conjuncts(body) and sort[3:] == ("full",)
            if sort[0] == "mode" or is_unit:
                rest = bound[:position] + bound[position + 1 :]
                inner = self._code(("exists", rest, body) if rest else body, wanted)
                every = f"units({self.terms.code(sort[1])})" if is_unit else self.terms.modes(sort)
                return f"any({inner} for {self.names[name]} in {every})"
        seen = [each for each in self._seen if each.node == node]
        listed = ", ".join(self.names[name] for name, _ in bound)
        witnessed = [each for each in seen if each.witness and (wanted or self._raises)]
        refuted = [each for each in seen if each.truth.status == "false" and not wanted]
        if any(each.covers for each in seen):
            return self._taken(node, wanted)
        if holds_any(body, "eq", "in") and any(map(self._is_irrational, witnessed)):
            return self._taken(node, True)  # an approximation would miss the equation
        if witnessed:
            table = self._table("witnesses", witnessed, list(map(_witness, witnessed)))
            return f"any({self._code(body, True)} for [{listed}] in {table})"
        if not refuted:
            return self._taken(node, wanted)
        try:
            system = conditions(body, self.terms)
            found = [dual(each, self.again.evaluator) for each in refuted]
        except BeyondScript:
            return self._taken(node, False)
        proof = self.names.fresh("proof")
        table = self._table("proofs", refuted, [f"[{', '.join([*u, p])}]" for u, p in found])
        test = f"impossible(lambda: {system}, {proof})"
        return f"(not any({test} for [{listed}, {proof}] in {table}))"

    def _is_irrational(self, seen: Seen) -> bool:
        """Whether a witness is written in enclosures other than those of the printed numbers."""
        printed = len(rounding_box(self.again.statement))
        values = seen.witness.values if seen.witness else {}
        found = (a for name, sort in seen.node[1] for _, a in members(sort, values[name]))
        entries = (x for a in found if not isinstance(a, int) for row in a for x in row)
        return any(max(monomial, default=0) > printed for x in entries for monomial in terms_of(x))

    def _keys(self, seen: Seen) -> list[str]:
        """The quantified steps, modes and sizes on which a formula depends."""
        bound = free_names(seen.node) - dict(self.again.statement.variables).keys()
        return sorted(name for name in bound if isinstance(seen.frame.values.get(name), int))

    def _key_code(self, keys: Sequence[str]) -> str:
        return f"({''.join(f'{self.names[key]},' for key in keys)})"

    def _taken(self, node: TermOrFormula, truth: bool) -> str:
        """The certificate's word for a formula, at just those steps and modes where it gives it."""
        status = "true" if truth else "false"
        shown = [each for each in self._seen if each.node == node and each.truth.status == status]
        if not shown:
            return str(not truth)
        code, keys = self.unchecked(node, truth), self._keys(shown[0])
        places = sorted({tuple(each.frame.values[key] for key in keys) for each in shown})
        return f"({code} if {self._key_code(keys)} in {places} else {not truth})" if keys else code

    def _table(self, kind: str, seen: Sequence[Seen], items: Sequence[str]) -> str:
        """Evidence for a quantifier, by the steps and modes at which it was needed."""
        keys = self._keys(seen[0])
        by_key: dict[tuple[int, ...], list[str]] = {}
        for each, item in zip(seen, items, strict=True):
            by_key.setdefault(tuple(each.frame.values[key] for key in keys), []).append(item)
        name = self.names.fresh(kind)
        if not keys:
            self.data.append(f"{name} = [{', '.join(items)}]")
            return name
        rows = "".join(f"    {key}: [{', '.join(found)}],\n" for key, found in by_key.items())
        self.data.append(f"{name} = {{\n{rows}}}")
        return f"{name}.get({self._key_code(keys)}, [])"

    def _guarded(self, node: TermOrFormula, wanted: bool) -> str:
        statuses = {each.truth.status for each in self._seen if each.node == node}
        try:
            code = self._atom(node, wanted)
        except BeyondScript:
            return self._taken(node, wanted)
        if "undefined" in statuses and not self._raises:
            return f"unless_undefined(lambda: {code}, {not wanted})"
        return code

    def _atom(self, node: TermOrFormula, wanted: bool) -> str:
        op = node[0]
        if op in COMPARISONS:
            left_is_bounded = None if op == "eq" else (op in ("le", "lt")) == wanted
            right_is_bounded = None if op == "eq" else not left_is_bounded
            left, right = self.side(node[1], left_is_bounded), self.side(node[2], right_is_bounded)
            return f"{left} {_SIGNS[op]} {right}"
        if op in _NEGATIVE:
            return f"{_NEGATIVE[op]}({self.side(('minus', node[1]))})"
        return f"{op}({self.side(node[1])})"

    def side(self, term: TermNode, from_above: bool | None = None) -> str:
        """A term. A joint spectral radius gives way to a bound, on the side that is needed."""
        while term[0] == "named" and term[2][0] in ("named", "jsr"):
            term = term[2]
        joint = [node for node in subnodes(term) if node[0] == "jsr" and not self._is_single(node)]
        if not joint:
            return self.terms.code(term)
        evaluator = self.again.evaluator
        if joint != [term] or from_above is None or free_names(term) - evaluator.top.values.keys():
            raise BeyondScript
        modes = evaluator.modes(term[1][0][1], evaluator.top)
        found = (evaluator.matrix(term[2], evaluator.top.bind(term[1], [i])) for i in modes)
        advice = evaluator.radii.get(tuple(tuple(map(tuple, a)) for a in found))
        if advice is None:
            raise BeyondScript
        bound = literal(("matrix",), [[parse_rational(advice["upper" if from_above else "lower"])]])
        if from_above:
            proof = advice["above"].get("transposed", advice["above"])
            flipped: TermNode = ("jsr", term[1], ("transpose", term[2]))
            listed = self.terms.members(term if proof is advice["above"] else flipped)
            norm = proof.get("vector") or proof.get("form")
            if norm is None or any(isinstance(x, list) for row in norm for x in row):
                raise BeyondScript
            shown = literal(("matrix",), from_json(["const", norm])[1])
            return f"jsr_from_above({listed}, {shown}, {bound})"
        if not parse_rational(advice["lower"]):
            return bound
        word = list(map(int, advice["below"]["word"]))
        return f"jsr_from_below({self.terms.members(term)}, {word}, {bound})"

    def _is_single(self, jsr: TermNode) -> bool:
        count, evaluator = jsr[1][0][1][1], self.again.evaluator
        known = free_names(count) <= evaluator.top.values.keys()
        return known and evaluator.natural(count, evaluator.top) == 1


def _witness(seen: Seen) -> str:
    found = seen.witness.values if seen.witness else {}
    return f"[{', '.join(literal(sort, found[name]) for name, sort in seen.node[1])}]"
