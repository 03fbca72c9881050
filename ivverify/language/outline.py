"""A certificate's proof as numbered steps with their reasons, for a person to read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from ivverify.checker.display import show, sort_text
from ivverify.checker.proofs.derived import BUILT_IN
from ivverify.checker.proofs.goals import goal
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    BINDERS,
    Declarations,
    FormulaNode,
    Sort,
    TermNode,
    from_json,
    is_leaf,
)

_EXPANDING = "by expanding"


@dataclass(frozen=True)
class Line:
    number: str
    depth: int
    kind: Literal["lemma", "let", "assume", "step"]
    formula: FormulaNode = ("and",)
    declarations: Declarations = ()
    reason: str = ""
    identity: str | None = None  # for a combination: what the step's matrix is, from earlier ones
    combination: TermNode | None = None  # the identity as a term
    values: tuple[TermNode, ...] = ()  # the terms that the reason names
    rule: str = ""
    premises: int = 0  # how many steps it follows from
    within: tuple[str, ...] = ()  # the numbers of the passing assumptions under which it holds
    quotes: bool = False  # whether it uses a lemma or a cited result


@dataclass(frozen=True)
class _Known:
    label: str
    formula: FormulaNode
    evident: bool = False  # it holds by expanding alone


def outline(certificate: Mapping[str, Any]) -> list[Line]:
    """The lemmas and then the proof. A step that only repeats part of another is left out."""
    evidence, lines = certificate["evidence"], []
    for lemma in evidence["lemmas"]:
        lines.append(Line("", 0, "lemma", reason=lemma["id"]))
        lines += _Reader().proof(lemma["statement"], lemma["steps"], 1)
    return [*lines, *_Reader().proof(certificate["statement"], evidence["steps"], 0)]


def as_text(lines: Sequence[Line]) -> str:
    sorts: dict[str, Sort] = {}
    texts = []
    for line in lines:
        sorts.update(line.declarations)
        texts.append(f"{line.number:>5}  {'  ' * line.depth}{_text(line, sorts)}")
    return "\n".join(texts)


def _text(line: Line, sorts: Mapping[str, Sort]) -> str:
    declared = ", ".join(sort_text(*declaration) for declaration in line.declarations)
    if line.kind == "lemma":
        return f"lemma {line.reason}"
    if line.kind == "let":
        return f"let {declared}" + (f"    [{line.reason}]" if line.reason else "")
    if line.kind == "assume":
        return f"assume {show(line.formula, sorts=sorts)}"
    reason = f"{line.reason}: {subject(line)} {line.identity}" if line.identity else line.reason
    return f"{show(line.formula, sorts=sorts)}    [{reason}]"


def subject(line: Line) -> str:
    """The words before a step's identity. Its sign is plain from the steps that it is made of."""
    if len(line.formula) == 2:
        return "minus the matrix is" if line.formula[0] in ("nsd", "negdef") else "the matrix is"
    return "left minus right is" if line.formula[0] in ("eq", "ge", "gt") else "right minus left is"


class _Reader:
    def __init__(self) -> None:
        self.count = 0
        self.assumed: tuple[str, ...] = ()

    def proof(self, stated: Any, steps: Any, depth: int) -> Iterator[Line]:
        statement = Statement.from_json(stated)
        known: list[_Known] = []
        if depth:
            yield Line("", depth, "let", declarations=statement.variables)
        for hypothesis in goal(statement)[0]:
            yield self._numbered(known, Line("", depth, "assume", hypothesis))
        yield from self._block(steps, known, depth)

    def _numbered(self, known: list[_Known], line: Line) -> Line:
        self.count += 1
        known.append(_Known(f"({self.count})", line.formula, line.reason == _EXPANDING))
        return replace(line, number=str(self.count), within=self.assumed)

    def _block(self, steps: Any, known: list[_Known], depth: int) -> Iterator[Line]:
        for step in steps:
            rule, formula = step["rule"], from_json(step["formula"])
            premises = [known[number] for number in step["from"]]
            if (
                rule == "collect"
                and len(premises) == 1
                and _is_part(formula, premises[0].formula)
                and (step is not steps[-1] or premises[0] is known[-1])
            ):
                known.append(replace(premises[0], formula=formula))
                continue
            spelled, reason = None, _reason(step, premises)
            if rule == "assume":
                first, inner, outer = self.count + 1, list(known), self.assumed
                if declared := from_json(step["variables"]):
                    yield Line("", depth + 1, "let", declarations=declared)
                for hypothesis in from_json(step["hypotheses"]):
                    yield self._numbered(inner, Line("", depth + 1, "assume", hypothesis))
                self.assumed += tuple(each.label for each in inner[len(known) :])
                yield from self._block(step["steps"], inner, depth + 1)
                self.assumed = outer
                reason = (
                    f"by ({first}) to ({self.count})"
                    if first < self.count
                    else f"by {inner[-1].label}"
                )
            elif rule == "obtain":
                yield Line("", depth, "let", declarations=premises[0].formula[1], reason=reason)
            elif rule == "combine" and premises:
                spelled = _spelled(from_json(step["combination"]), known.__getitem__)
            identity, values = (
                spelled and show(_ungrouped(spelled)),
                from_json(step.get("values", [])),
            )
            line = Line("", depth, "step", formula, (), reason, identity, spelled, values, rule)
            fact = BUILT_IN.get(step["name"]) if rule == "theorem" else None
            quotes = rule == "theorem" and (fact is None or bool(fact.source))
            yield self._numbered(known, replace(line, premises=len(premises), quotes=quotes))


def _is_part(formula: FormulaNode, whole: FormulaNode) -> bool:
    return formula == whole or (whole[0] == "and" and any(_is_part(formula, f) for f in whole[1:]))


def main_steps(lines: Sequence[Line], most: int = 5) -> list[Line]:
    """The few steps that carry a proof, in its order: inductions, choices, quoted results, and
    the identities that join the most of what is known."""

    def weight(line: Line) -> int:
        if line.quotes:
            return 8 if line.reason.startswith("lemma") else 11
        if line.rule == "combine":
            return min(line.premises, 7) if line.premises > 1 else 0
        return {"induction": 10, "witness": 9, "cases": 6}.get(line.rule, 0)

    steps = {line.formula: line for line in reversed(lines) if weight(line)}.values()
    return sorted(sorted(steps, key=weight, reverse=True)[:most], key=lambda line: int(line.number))


def _reason(step: Any, premises: list[_Known]) -> str:
    labels = list(dict.fromkeys(premise.label for premise in premises))
    ordered = sorted(labels, key=lambda label: int(label.strip("()")))
    listed = " and ".join(filter(None, [", ".join(ordered[:-1]), *ordered[-1:]]))
    values = [show(value) for value in from_json(step.get("values", []))]
    match step["rule"]:
        case "theorem":
            fact = BUILT_IN.get(step["name"])
            name = fact.meaning if fact else f"lemma {step['name']}"
            cited = f" (cited: {fact.source})" if fact and fact.source else ""
            return f"{name}{cited}" + (f", with {listed}" if listed else "")
        case "instance":
            at = f" at {', '.join(values)}" if values else ""
            given = ", ".join(labels[1:])
            return f"by {labels[0]}{at}" + (f", with {given}" if given else "")
        case "combine":
            return f"by {listed}" if listed else _EXPANDING
        case "witness":
            return f"take {', '.join(values)}, by {listed}"
        case "obtain":
            return f"as in {listed}"
        case "induction":
            return f"by induction, from {listed}"
        case "cases":
            return f"by cases, from {listed}"
        case "absurd":
            return f"since {listed} is absurd"
        case "collect" if len(premises) == 1:
            # The checker sees normal forms, in which all identities are the one equation 0 = 0.
            return _EXPANDING if premises[0].evident else f"by {listed}, once both are expanded"
        case "integrate":
            return "continuous by its form" + (f", given {listed}" if listed else "")
        case "uniform":
            return f"one exponential bound serves every run, by {listed}"
        case "rewrite":
            return f"by putting equals for equals, from {labels[0]}"
    return f"by {listed}" if listed else "trivially"


def _spelled(combination: Any, known: Callable[[int], _Known]) -> Any:
    """A combination as a term, in which each known step stands as the matrix that it is about."""
    op, *parts = combination
    if op == "term":
        return parts[0]
    if op == "known":
        return _matrix(known(parts[0]).formula)
    if op == "congruence":
        return ("mul", ("mul", ("transpose", parts[0]), _spelled(parts[1], known)), parts[0])
    if op == "cell":
        return ("block_of", _spelled(parts[0], known), parts[1] + 1, parts[2] + 1)
    terms = [_spelled(part, known) for part in parts]
    if op not in ("add", "mul"):
        return (op, *terms)
    # In a sum, brackets keep together what one known step speaks of.
    terms = [("group", t) if op == "add" and t[0] in ("add", "sub") else t for t in terms]
    total = terms[0]
    for term in terms[1:]:
        total = (op, total, term)
    return total


def _ungrouped(term: Any) -> Any:
    if term[0] == "group":
        return _ungrouped(term[1])
    if is_leaf(term) or term[0] in BINDERS:
        return term
    return tuple(_ungrouped(part) if isinstance(part, tuple) else part for part in term)


def _matrix(atom: FormulaNode) -> Any:
    if len(atom) == 2:
        return ("minus", atom[1]) if atom[0] in ("nsd", "negdef") else atom[1]
    op, left, right = atom
    larger, smaller = (right, left) if op in ("le", "lt") else (left, right)
    if smaller == ("number", 0):
        return larger
    if smaller[0] == "minus":
        return ("add", larger, smaller[1])
    return ("minus", smaller) if larger == ("number", 0) else ("sub", larger, smaller)
