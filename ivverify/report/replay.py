"""Running a checked certificate again, to see the numbers that the checker saw."""

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import cases
from ivverify.checker.numbers.evaluate import Truth
from ivverify.checker.numbers.flows import FlowEvaluator
from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.numbers.intervals import Form, is_bounded
from ivverify.checker.rationals import parse_rational
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    ATOMS,
    STEP,
    Declarations,
    FormulaNode,
    Natural,
    TermNode,
    TermOrFormula,
    free_names,
    operands,
)
from ivverify.language.latex import conjuncts
from ivverify.results import Result

MOST_WORK = 2_000_000  # for a claim that holds: a larger evaluation is not worth repeating
_STEPS_TRIED = 100
_TIMES_TRIED = [Fraction(2) ** power for power in (*range(7), *range(-1, -7, -1))]
WORDS = ("holds", "in", "eventually", "iss")  # formulas that stand for others
_CELLS = {"steps", "cuts", "large", "any"}  # advice that makes a variable a symbol


@dataclass
class Seen:
    """One atom, one `exists` or one of WORDS, as it was evaluated."""

    node: FormulaNode
    frame: Frame
    truth: Truth = field(default_factory=lambda: Truth("unknown"))
    values: dict[int, Matrix] = field(default_factory=dict)  # of an atom's terms, by their `id`
    advice: Any = None  # of an `exists`
    unknowns: int = 0  # how many the evaluation had numbered before it
    witness: Frame | None = None  # with the values that the advice gives
    opened: FormulaNode | None = None  # of a word: the formula that it stood for
    within: "Seen | None" = None  # the outermost word that it is part of

    @property
    def symbolic(self) -> bool:
        """Whether it was evaluated at a symbol, which stands for many steps or times at once."""
        frames = (self.frame, self.witness or self.frame)
        return any(_holds_symbol(value) for frame in frames for value in frame.values.values())

    @property
    def covers(self) -> bool:
        """Whether it is an `exists` that was decided on cells, each a symbol."""
        return isinstance(self.advice, dict) and bool(_CELLS & self.advice.keys())


def _holds_symbol(value: Any) -> bool:
    if isinstance(value, list):
        return any(map(_holds_symbol, value))
    return isinstance(value, Form) and not is_bounded([[value]])


@dataclass(frozen=True)
class Part:
    """A hypothesis, or one line of the conclusion."""

    formula: FormulaNode
    frame: Frame
    truth: Truth
    seen: list[Seen]  # but for those at a symbol
    words: list[Seen]
    endless: bool  # some were at a symbol

    @property
    def word(self) -> Seen | None:
        """The outermost word at which a formula that fails was settled, if there is one."""
        place = self.truth.node, id(self.truth.frame)
        outermost = (word for word in self.words if word.within is None)
        return next((w for w in outermost if (w.truth.node, id(w.truth.frame)) == place), None)

    @property
    def deciding(self) -> Seen:
        """The atom, or the `exists` with no solution, at which a formula that fails was settled."""
        place = self.truth.node, id(self.truth.frame)
        matching = (
            seen
            for seen in self.seen
            if (seen.truth.node, id(seen.truth.frame)) == place
            if seen.node[0] in ATOMS or seen.node == self.truth.node
        )
        whole = Seen(self.formula, self.frame, self.truth)
        return next(matching, None) or (self.seen[-1] if self.seen and not self.endless else whole)


@dataclass(frozen=True)
class Replay:
    statement: Statement
    evaluator: "Watcher"
    hypotheses: list[Part]
    conclusions: list[Part]  # up to the first that is false
    boxes: int  # into how many parts the certificate cuts the box of roundings

    @property
    def parts(self) -> list[Part]:
        return [*self.hypotheses, *self.conclusions]

    @property
    def fault(self) -> Part:
        """The part that makes the claim false or ill-formed."""
        statuses = ("false", "undefined")
        return next(
            part for status in statuses for part in self.parts if part.truth.status == status
        )


class _TooLong(Exception):
    pass


class Watcher(FlowEvaluator):
    """The checker's evaluator, keeping what it computes."""

    def __init__(self, statement: Statement, advice: Any, most_work: float) -> None:
        super().__init__(statement, {}, advice)
        self.most_work = most_work
        self.seen: list[Seen] = []
        self.labelled: dict[tuple[str, tuple[Any, ...]], tuple[TermOrFormula, Matrix]] = {}
        self.radii: dict[Any, Any] = {}
        self._atom: Seen | None = None
        self._asked: Seen | None = None
        self.words: list[Seen] = []
        self._open: list[Seen] = []

    def part(self, formula: FormulaNode) -> Part:
        self.seen, self.words = [], []
        return self.ended(formula, self.truth(formula, self.top))

    def ended(self, formula: FormulaNode, truth: Truth) -> Part:
        seen, words = ([s for s in each if not s.symbolic] for each in (self.seen, self.words))
        return Part(formula, self.top, truth, seen, words, len(seen) < len(self.seen))

    @property
    def tails(self) -> dict[str, Any]:
        """The closed forms of states that the evaluation confirmed."""
        return dict(self.arithmetic.known.get("tails", {}))

    def spend(self, work: int) -> None:
        super().spend(work)
        if self.work > self.most_work:
            raise _TooLong

    def truth(self, node: FormulaNode, frame: Frame) -> Truth:
        asked = self._asked
        if asked and "witness" in (asked.advice or ()):  # this is its body, at the witness
            asked.witness, self._asked = frame, None
        if self._open and self._open[-1].opened is None:
            self._open[-1].opened = node
        if node[0] not in WORDS:
            return super().truth(node, frame)
        word = self._begun(node, frame)
        self.words.append(word)
        self._open.append(word)
        try:
            word.truth = super().truth(node, frame)
        finally:
            self._open.pop()
        return word.truth

    def _begun(self, node: FormulaNode, frame: Frame) -> Seen:
        return Seen(node, frame, within=next(iter(self._open), None))

    def atom(self, node: FormulaNode, frame: Frame) -> Truth:
        seen = self._atom = self._begun(node, frame)
        seen.truth = super().atom(node, frame)
        self._atom = None
        self.seen.append(seen)
        return seen.truth

    def matrix(self, node: TermNode, frame: Frame) -> Matrix:
        value = super().matrix(node, frame)
        if self._atom and frame is self._atom.frame:
            self._atom.values[id(node)] = value
        if node[0] == "named":
            indices = tuple(self._whole(index, frame) for index in operands(node)[2:])
            if None not in indices and is_bounded(value):
                self.labelled[node[1], indices] = node, value
        return value

    def _whole(self, index: Natural, frame: Frame) -> int | None:
        """The value of a step or a mode, but not of a time or of a symbol."""
        if isinstance(index, int):
            return index
        sort: Any = frame.sorts.get(index[1], ("matrix",)) if index[0] == "var" else (index[0],)
        kinds = ("step", "mode", "dim", "plus", "monus", "nth")
        if (sort[1] if sort[0] == "family" else sort)[0] not in kinds:
            return None
        symbols = any(_holds_symbol(frame.values.get(name)) for name in free_names(index))
        return None if symbols else self.natural(index, frame)

    def exists(self, declarations: Declarations, body: FormulaNode, frame: Frame) -> Truth:
        seen = self._asked = self._begun(("exists", declarations, body), frame)
        self.seen.append(seen)
        seen.unknowns = self.arithmetic.unknowns
        seen.truth = super().exists(declarations, body, frame)
        self._asked = None
        if seen.truth.status not in ("true", "undefined"):
            seen.witness = None
        return seen.truth

    def advice(self, kind: str, *question: Any) -> Any:
        given = super().advice(kind, *question)
        if kind == "exists" and self._asked:
            self._asked.advice = given
        if kind == "radius" and given:
            self.radii[tuple(tuple(map(tuple, a)) for a in question[0])] = given
        return given


def replay(result: Result) -> Replay | None:
    """The evaluation in a certificate, on the part of the box that holds the printed numbers.

    There is none for a proof by rules or by a dual, for a misfit of shapes, or for a vast problem.
    """
    evidence = result.certificate["evidence"] if result.certificate and result.checked else {}
    statement = result.statement
    most_work = MOST_WORK if result.verdict in ("proved", "consistent") else float("inf")
    try:
        if "case" in evidence:
            loaded = cases.load_case(statement, evidence["case"])
            watcher = Watcher(statement, (), most_work)
            vars(watcher).update(vars(loaded))
            watcher.arithmetic.advice = watcher.advice
            return _run(watcher, 1)
        if "cases" not in evidence:
            return None
        box, case = _printed_leaf(statement, evidence["cases"])
        if "values" not in case:
            return None
        watcher = Watcher(statement, case["advice"], most_work)
        cases.enter_box(watcher, box)
        watcher.top = watcher.read(cases.open_variables(statement), case["values"], watcher.top)
        watcher.solve(case.get("solution"))
        return _run(watcher, count_boxes(evidence["cases"]))
    except _TooLong:
        return None


def count_boxes(tree: Any) -> int:
    count, waiting = 0, [tree]
    while waiting:
        node = waiting.pop()
        waiting += [node["below"], node["above"]] if "cut" in node else []
        count += "cut" not in node
    return count


def _printed_leaf(statement: Statement, tree: Any) -> tuple[cases.Box, Any]:
    whole = cases.rounding_box(statement)
    box = dict(whole)
    while "cut" in tree:
        place, at = tuple(tree["cut"]), parse_rational(tree["at"])
        below = sum(whole[place]) <= 2 * at
        box[place] = (box[place][0], at) if below else (at, box[place][1])
        tree = tree["below" if below else "above"]
    return box, tree


def _at_an_instant(watcher: Watcher, part: Part) -> Part:
    """A certificate may show that a claim fails at all late times. A reader wants one of them."""
    formula = part.formula
    if formula[0] != "forall" or formula[1][1:] or not any(seen.covers for seen in part.seen[:1]):
        return part
    _, bound, body = formula
    instants = range(_STEPS_TRIED) if bound[0][1] == STEP else ([[t]] for t in _TIMES_TRIED)
    with suppress(ArithmeticError, Rejected):
        for instant in instants:
            frame = watcher.top.bind(bound, [instant])
            found = Seen(
                ("exists", bound, ("not", body)), watcher.top, Truth("true"), witness=frame
            )
            watcher.seen, watcher.words = [found], []
            if (truth := watcher.truth(body, frame)).status == "false":
                return watcher.ended(formula, truth)
    return part


def _run(watcher: Watcher, boxes: int) -> Replay:
    statement = watcher.statement
    hypotheses = [watcher.part(hypothesis) for hypothesis in statement.hypotheses]
    conclusions: list[Part] = []
    for formula in conjuncts(statement.conclusion):
        conclusions.append(watcher.part(formula))
        if conclusions[-1].truth.status == "false":
            conclusions[-1] = _at_an_instant(watcher, conclusions[-1])
            break
    statuses = {part.truth.status for part in conclusions}
    if statement.printed and "unknown" in statuses and "false" not in statuses:
        watcher.seen, watcher.words = (
            [],
            [],
        )  # no one line fails under every rounding, but they never hold together
        if (jointly := watcher.exists((), statement.conclusion, watcher.top)).status == "false":
            conclusions = [watcher.ended(statement.conclusion, jointly)]
    return Replay(statement, watcher, hypotheses, conclusions, boxes)
