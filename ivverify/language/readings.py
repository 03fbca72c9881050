"""Where a Python claim leaves a quantifier over modes or steps unsaid.

It is put in where there is one place for it. Otherwise the claim is refused, with both readings.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ivverify.checker.display import show
from ivverify.checker.terms import (
    DIM,
    STEP,
    FormulaNode,
    TermNode,
    Tree,
    free_names,
    plus,
    subnodes,
)
from ivverify.language.context import HORIZON, NOW, ClaimError, scope
from ivverify.language.rewriting import Naming, Read, active_modes, for_all_modes, is_timed, reads

Recursions = Mapping[str, tuple[TermNode, TermNode]]  # each state's initial value and update


def for_every_mode(formula: FormulaNode) -> FormulaNode:
    """Outside `always`, a comparison that reads the active mode is meant for every mode.

    That quantifier might stand round the comparison or round the whole formula. Under `and` and
    `forall` the two agree. Under `exists` it stands inside, so that one value serves all modes.
    """
    modes = active_modes(formula, scope())
    if not modes:
        return formula
    match formula:
        case ("and", *parts):
            return ("and", *map(for_every_mode, parts))
        case ("forall" | "exists", bound, body):
            for signal in sorted({mode[1] for mode in modes} & dict(bound).keys()):
                raise ClaimError(
                    f"a quantifier over {signal} chooses a whole switching signal. For one mode,"
                    f' declare i = c.modes("i", {signal}), quantify over i, and write A[i]'
                )
            return (formula[0], bound, for_every_mode(body))
        case ("not", ("eq", _, _)):  # a != b
            pass
        case ("implies", premise, _) if _is_about_modes(premise):  # "for all i != j"
            if not any(part[0] == "exists" and is_timed(part) for part in subnodes(formula)):
                return for_all_modes(formula, scope())
            raise _two_readings(formula)
        case ("not" | "or" | "implies" | "iff" as connective, *parts):
            unsaid = [position for position, part in enumerate(parts) if _leaves_modes_open(part)]
            harmless = {"or": ([0], [1]), "implies": ([1],)}.get(connective, ())
            if unsaid and unsaid not in harmless:
                raise _two_readings(formula)
            return (connective, *map(for_every_mode, parts))
    return for_all_modes(formula, scope())


def _leaves_modes_open(formula: FormulaNode) -> bool:
    """Whether a comparison reads the active mode with no `exists` round it."""
    match formula:
        case ("exists", *_):
            return False
        case ("forall", _, body):
            return _leaves_modes_open(body)
        case ("and" | "or" | "not" | "implies" | "iff", *parts):
            return any(map(_leaves_modes_open, parts))
    return bool(active_modes(formula, scope()))


def _is_about_modes(formula: FormulaNode) -> bool:
    """Whether the formula only says which modes are active, as `sigma != iv.next(sigma)` does."""
    signals = {mode[1] for mode in active_modes(formula, scope())}
    compares = any(part[0] == "differs" and is_timed(part) for part in subnodes(formula))
    others = free_names(formula) - signals - {NOW[1]}
    return compares and all(scope().sorts[name][0] == "mode" for name in others)


def _two_readings(formula: FormulaNode) -> ClaimError:
    signal = active_modes(formula, scope())[0][1]
    apart: FormulaNode = (formula[0], *(for_all_modes(part, scope()) for part in formula[1:]))
    return ClaimError(
        f"`{_text(formula)}` has two readings:\n"
        f"  {_text(for_all_modes(formula, scope()))}\n"
        f"  {_text(apart)}\n"
        f'Declare i, j = c.modes("i j", {signal}), write A[i] for the active mode and A[j] for'
        " the next, and put iv.forall([i, j], ...) where it is meant"
    )


def require_quantified_modes(
    hypotheses: Sequence[FormulaNode], conclusion: FormulaNode, recursions: Recursions
) -> None:
    """A mode variable that only the hypotheses mention would mean "for some mode"."""
    for name in sorted(_needs(hypotheses, recursions) - _needs([conclusion], recursions)):
        if scope().sorts.get(name, DIM)[0] == "mode":
            raise ClaimError(
                f"the mode {name} is in a hypothesis and not in the conclusion, so it might mean"
                f" every mode or some mode: write iv.forall({name}, ...) or iv.exists({name}, ...)"
            )


def is_run(node: Any) -> bool:
    """Whether this is an `always` over the whole run, finite or not."""
    if node[0] == "always":
        return bool(node[4] == HORIZON)
    return bool(node[0] == "forall" and node[1][0][0] == NOW[1])


def require_no_inner_run(node: Tree, outer: str) -> None:
    """An `always` starts at step 0 wherever it stands. In temporal logic it starts there."""
    for part in subnodes(node):
        if is_run(part):
            raise ClaimError(
                f"inside {outer}, `{_text(part)}` might start at step 0 or at the step reached."
                " For the first, take it outside, or give it until=iv.step for the steps so far."
                " For the second, quantify over q = c.integer(...) and use iv.at(..., iv.step + q)"
            )


def require_steps_in_run(
    hypotheses: Sequence[FormulaNode], conclusion: FormulaNode, recursions: Recursions
) -> None:
    """What is assumed `always` says nothing past the run's last step, which may be step 0.

    So the conclusion may not read a later one, unless the claim itself compares the two.
    """
    parts = (part for formula in (*hypotheses, conclusion) for part in subnodes(formula))
    if any(part[0] == "count" and HORIZON[1] in free_names(part) for part in parts):
        return
    runs = (part for formula in hypotheses for part in subnodes(formula) if part[0] == "always")
    for run in filter(is_run, runs):
        assumed = {read.name for read in _steps(run) if HORIZON in read.symbols}
        for read in (*_steps(conclusion), *_steps_behind(conclusion, recursions)):
            # A state is fixed by the step before it.
            slack = read.name in recursions and not (run[3] or assumed & recursions.keys())
            inside = read.symbols in ((), (HORIZON,)) and read.offset <= slack
            if not inside and assumed & _needs([("var", read.name)], recursions):
                step = _text(plus(*read.symbols, read.offset))
                raise ClaimError(
                    f"the conclusion reads {read.name} at step {step}, but `{_text(run)}` is"
                    " assumed only during the run, which may end sooner. Assume that the run is"
                    " long enough, as in c.assume(iv.horizon >= 3), or give iv.always an until="
                )


def _steps_behind(formula: FormulaNode, recursions: Recursions) -> Iterator[Read]:
    """What the states read of the signals, on the way to the last step."""
    for name in sorted(_needs([formula], recursions) & recursions.keys()):
        for read in _steps(recursions[name][1]):
            if NOW in read.symbols and read.name not in recursions:
                others = tuple(symbol for symbol in read.symbols if symbol != NOW)
                yield read._replace(symbols=(HORIZON, *others), offset=read.offset - 1)


def _steps(formula: FormulaNode | TermNode) -> Iterator[Read]:
    return (read for read in reads(formula) if scope().sorts[read.name][2 + read.position] == STEP)


def _needs(roots: Iterable[Tree], recursions: Recursions) -> set[str]:
    """The names in the roots, and those that their states depend on."""
    names, waiting = set[str](), list(roots)
    while waiting:
        for name in free_names(waiting.pop()) - names:
            names.add(name)
            waiting += recursions.get(name, ())
    return names


def _text(node: Tree) -> str:
    return show(Naming(set(scope().sorts)).node(node))
