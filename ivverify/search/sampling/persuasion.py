"""Counterexamples that an author cannot shrug off: generic ones, and those on given numbers."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, count
from typing import Any

import numpy as np

from ivverify.checker import linalg
from ivverify.checker.errors import Rejected
from ivverify.checker.statement import Statement
from ivverify.language.claims import Numbers
from ivverify.search.engine import Budget
from ivverify.search.ground.circuit import Circuit, TooLarge
from ivverify.search.ground.formulas import Formula, all_of
from ivverify.search.ground.goals import false_conclusion
from ivverify.search.ground.grounding import Grounding, Sizes
from ivverify.search.ground.unknowns import Point, Slot, Unknown
from ivverify.search.margins import shortfall
from ivverify.search.sampling.ascent import MOST_ENTRIES, ascend
from ivverify.search.sampling.branches import in_proportion
from ivverify.search.sampling.descent import Descent, Room
from ivverify.search.sampling.explorer import Candidate, Explorer
from ivverify.search.sampling.faults import Fault
from ivverify.search.sampling.floats import is_denial
from ivverify.search.sampling.rounding import as_array, rationalise
from ivverify.search.sampling.starts import draw_modes
from ivverify.search.sampling.work import Exhausted

Try = tuple[Sizes, Mapping[Slot, int] | None]  # sizes, and switching signals unless any will do

WIDE = 0.2  # the share by which a conclusion is missed, beyond which nobody asks for more
_WORK = 1_200_000
_NUMBERS = tuple(map(Fraction, "1/2 -1/2 1 -1 1/5 -1/5 3/10 2/5 -2/5 4/5 2".split()))  # noqa: SIM905
_RUNS = (3, 7, 5, 7, 10)


@np.errstate(all="ignore")
def generic(statement: Statement, smallest: Any, budget: Budget) -> Any:
    """A case with fewer degenerate matrices than the smallest, or a wider margin; or None."""
    explorer = Explorer(statement, budget, _WORK * budget.effort)
    extent = explorer.extent
    least = extent.of_case(smallest)

    def flaws(case: Any) -> tuple[int, int, float]:
        missed = min(WIDE, shortfall(statement, case, budget))
        return degeneracy(statement, case), len(extent.lacking(extent.of_case(case))), -missed

    def tries() -> Iterator[Try]:
        for turn in count():
            roomy = {n: max(least[n], size) for n, size in extent.uniform(2, 2, 2).items()}
            yield least | ({} if turn % 3 == 2 else roomy) | extent.course(turn, 2), None

    best, to_beat = None, flaws(smallest)
    for fault in _faults(explorer, tries(), 1.5 * WIDE) if to_beat > (0, 0, -WIDE) else ():
        if (found := flaws(fault.judgement.case)) < to_beat:
            best, to_beat = fault.judgement.case, found
        if to_beat == (0, 0, -WIDE):
            break
    return best


@np.errstate(all="ignore")
def on_numbers(statement: Statement, numbers: Numbers, budget: Budget) -> Any:
    """The case with these values that misses the conclusion by most, or None. Every other try
    changes a mode or two in the best switching signal so far.
    """
    explorer = Explorer(statement, budget, 2 * _WORK * budget.effort, dict(numbers.values))
    fixed, best, widest = numbers.sizes(statement), None, 0.0

    def tries() -> Iterator[Try]:
        for turn in range(120):
            if best and turn % 2 and (modes := dict(best.candidate.grounding.chosen)):
                for slot in modes:
                    if explorer.rng.random() * len(modes) < 1.5:
                        modes[slot] = modes[slot] % slot.modes + 1
                yield best.candidate.grounding.sizes, modes
            else:
                steps, extent = _RUNS[turn % len(_RUNS)], explorer.extent
                yield extent.uniform(2, 2, steps) | fixed | extent.course(turn // 2, steps), None

    for fault in _faults(explorer, tries(), 1.0):
        if (missed := shortfall(statement, fault.judgement.case, budget)) > widest + 0.005 * bool(
            best
        ):
            best, widest = fault, missed
    return best and best.judgement.case


def degeneracy(statement: Statement, case: Any) -> int:
    """How many constant matrices lack full rank, and how many pairs of modes are alike."""
    total = 0
    for name, sort in statement.variables:
        by_mode = sort[0] == "family" and [index[0] for index in sort[2:]] == ["mode"]
        if (sort[1] if by_mode else sort)[0] != "matrix" or name not in case["values"]:
            continue
        members = case["values"][name] if by_mode else [case["values"][name]]
        for member in members:
            rows = [list(map(Fraction, row)) for row in member]
            lacks = linalg.rank(rows) < min(len(rows), len(rows[0]))
            total += lacks * (3 if sort[0] == "family" or sort[2] != 1 else 1)
        total += sum(a == b for a, b in combinations(members, 2))
    return total


def _faults(explorer: Explorer, tries: Iterator[Try], enough: float) -> Iterator[Fault]:
    """Counterexamples from dense starts, each pushed until it is missed by `enough`."""
    with suppress(Exhausted):
        for turn, (size, modes) in enumerate(tries):
            explorer.work.spend(5000)
            found: list[Fault] = []
            with explorer.work.attempt(), suppress(TooLarge, Rejected):
                slots = list(explorer.ground(size).chosen)
                grounding = explorer.ground(size, modes or draw_modes(slots, explorer.pick))
                start = _dense(grounding.circuit, explorer.rng)
                regular = _regular(grounding, explorer.rng, share=1.0 if turn % 2 == 0 else 0.7)
                if met := explorer.reach(grounding, all_of([grounding.assumed, *regular]), start):
                    start = met.point
                goal = all_of([false_conclusion(grounding), *regular])
                candidate = explorer.reach(grounding, goal, start)
                for option in (
                    (_widened(explorer, candidate, enough), candidate) if candidate else ()
                ):
                    judged = option and explorer.judge(option)
                    if option and judged and Fault(option, judged).verdict == "refuted":
                        found.append(Fault(option, judged))
                        break
            yield from found


def _dense(circuit: Circuit, rng: np.random.Generator) -> Point:
    point = {}
    for gate, entry in circuit.inputs.items():
        x = _NUMBERS[rng.integers(len(_NUMBERS))]
        point[gate] = 1 + abs(x) if entry.structure != "full" and entry.row == entry.column else x
    return point


def _regular(grounding: Grounding, rng: np.random.Generator, share: float) -> list[Formula]:
    """Conditions for full rank. With a `share` below 1 some are dropped, as a claim may need."""
    conditions = []
    for name, _ in grounding.statement.variables:
        unknown = grounding.variables[name]
        if not isinstance(unknown, Unknown) or not unknown.shape[1:] or None in unknown.ranges:
            continue
        for member in list(unknown.members.values()):
            side = min(unknown.shape)
            minor = grounding.adjugate([row[:side] for row in member[:side]])[1]
            if minor.constant is None and rng.random() < share:
                conditions.append(grounding.compare("ne", minor))
    return conditions


def _widened(explorer: Explorer, candidate: Candidate, enough: float) -> Candidate | None:
    """Maximise the violation as a share of the two sides, and round with most of it kept."""
    circuit, work = candidate.grounding.circuit, explorer.work
    branch = in_proportion(candidate.branch, circuit)
    if branch.universals or not any(is_denial(literal[0]) for literal in branch.literals):
        return None
    descent = Descent(circuit, branch, work)
    x = as_array(candidate.point, descent.program.inputs)
    if not 0 < len(x) <= MOST_ENTRIES:
        return None
    x, reached = ascend(descent, x, np.ones(len(x), bool), Room(0, 0.05, 0, 0), enough=enough)
    if reached < 1e-3:
        return None
    kept = circuit.number(Fraction(round(900 * reached), 1000))
    literals = tuple(
        (op, (circuit.wire(gates[0]) + kept).gate) if op in ("lt", "le") else (op, *gates)
        for op, *gates in branch.literals
    )
    wide = Descent(circuit, replace(branch, literals=literals), work)
    inputs = wide.program.inputs
    x = as_array(dict(zip(descent.program.inputs, x.tolist(), strict=True)), inputs)
    point = rationalise(circuit, wide, x, explorer.rng)
    return None if point is None else replace(candidate, point={**candidate.point, **point})
