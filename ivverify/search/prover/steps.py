"""Steps as the prover makes them, and the list of them that a certificate holds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ivverify.checker.terms import FormulaNode, is_leaf, to_json

Combination = tuple[Any, ...]  # as in `checker.proofs.cones`, with each known step as a `Step`


class Stuck(Exception):
    """The prover found no way to `goal`, where `assumed` holds besides the hypotheses."""

    def __init__(
        self, goal: FormulaNode | None, assumed: tuple[FormulaNode, ...] = (), remark: str = ""
    ) -> None:
        super().__init__(remark)
        self.goal, self.assumed, self.remark = goal, assumed, remark
        self.advice = ""  # the kind of hint that is likely to help
        self.out_of_time = False  # the clock, and not the search's own limits, ended it


class Exhausted(Exception):
    """The budget is spent."""


@dataclass(eq=False)
class Step:
    """One use of a rule. A hypothesis has the rule "given"."""

    rule: str
    formula: FormulaNode
    premises: tuple[Step, ...] = ()
    data: dict[str, Any] = field(default_factory=dict)
    block: Subproof | None = None


@dataclass
class Subproof:
    given: list[Step]
    steps: list[Step]
    result: Step


def steps_within(combination: Any) -> Iterator[Step]:
    if isinstance(combination, Step):
        yield combination
    elif not is_leaf(combination):
        for part in combination:
            yield from steps_within(part)


def written(proof: Subproof) -> list[dict[str, Any]]:
    """The steps that the result rests on, numbered as the checker counts them."""
    needed: set[Step] = set()
    waiting = _roots(proof)
    while waiting:
        if (step := waiting.pop()) not in needed:
            needed.add(step)
            waiting += [*step.premises, *(_roots(step.block) if step.block else ())]
    return _write(proof, needed, {})


def _roots(proof: Subproof) -> list[Step]:
    # An obtained name may be used where its formula is not.
    return [proof.result, *(step for step in proof.steps if step.rule == "obtain")]


def _write(proof: Subproof, needed: set[Step], outer: dict[Step, int]) -> list[dict[str, Any]]:
    numbers = outer | {step: len(outer) + n for n, step in enumerate(proof.given)}
    kept = [step for step in proof.steps if step in needed]
    if not kept or kept[-1] is not proof.result:
        kept.append(Step("collect", proof.result.formula, (proof.result,)))
    lines = []
    for step in kept:
        line = {"rule": step.rule, "formula": to_json(step.formula)}
        line["from"] = [numbers[premise] for premise in step.premises]
        line |= {key: to_json(_numbered(value, numbers)) for key, value in step.data.items()}
        if step.block:
            line["steps"] = _write(step.block, needed, numbers)
        lines.append(line)
        numbers[step] = len(numbers)
    return lines


def _numbered(node: Any, numbers: dict[Step, int]) -> Any:
    if isinstance(node, Step):
        return numbers[node]
    return (
        tuple(_numbered(part, numbers) for part in node) if isinstance(node, tuple | list) else node
    )
