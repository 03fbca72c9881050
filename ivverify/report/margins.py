"""For a claim about numbers: its margins, its optimum, and whether rounding matters."""

from collections.abc import Sequence
from fractions import Fraction

from ivverify.checker.rationals import parse_rational
from ivverify.checker.terms import (
    ATOMS,
    TermOrFormula,
    operands,
    to_json,
)
from ivverify.language.latex import notation_of
from ivverify.report import values
from ivverify.report.atoms import Atoms, capitalized, closeness
from ivverify.report.blocks import (
    Block,
    Display,
    Fold,
    Inline,
    Paragraph,
    Row,
    Rows,
    counted,
)
from ivverify.report.replay import Part, Replay, Seen, count_boxes
from ivverify.results import PASSING, Result

MOST_MARGINS = 24


def why_none(seen: Seen) -> str:
    """How the certificate shows that no values meet some conditions."""
    proof = seen.advice.get("none") if seen.advice else None
    if not proof:
        return "The checker has gone through every case."
    while "then" in proof:
        proof = proof["then"]
    if "lyapunov" in proof:
        return (
            "The conditions would make a matrix stable, and the certificate shows that it is not."
        )
    opening = "The certificate adds" if "weights" in proof else "Case by case, the certificate adds"
    return f"{opening} up the conditions with exact weights, and the result is a contradiction."


def margins(result: Result, again: Replay) -> list[Block]:
    """For numbers that hold: each condition with its margin, and the values that were found."""
    atoms, told = Atoms(again, notation_of(again.statement)), list[Block]()
    if result.verdict == "consistent":
        top = again.evaluator.top
        shown = [
            values.equation(atoms.term(("var", name)), top.values[name], digits=9)
            for name, _ in again.statement.variables
        ]
        told.append(Fold("The values that round to the printed ones", [Display(shown)]))
    # The first line of a bracket only repeats the conditions of the second.
    parts = again.parts[1:] if result.bounds.get("upper") else again.parts
    rows = margin_rows(atoms, parts)
    witnessed = [seen for part in parts for seen in part.seen if seen.witness]
    unknowns = [shown for seen in witnessed[-4:] for shown in atoms.witness(seen)]
    if unknowns:
        told.append(Fold("The values found for the unknowns", [Display(unknowns[:40])]))
    heading = Paragraph(["At the values found:"] if told else [], "Margins.")
    return [heading, Rows(rows), *told] if rows else told


def margin_rows(atoms: Atoms, parts: Sequence[Part]) -> list[Row]:
    by_atom: dict[TermOrFormula, list[Seen]] = {}
    denials = []
    for seen in (seen for part in parts for seen in part.seen):
        if seen.node[0] in ATOMS:
            by_atom.setdefault(seen.node, []).append(seen)
        elif seen.truth.status == "false" and seen.advice:
            denials.append(Row("holds", [atoms.term(("not", seen.node))], [why_none(seen)]))
    rows = [*(_margin(atoms, each) for each in by_atom.values()), *denials]
    if left_out := len(rows[MOST_MARGINS:]):
        return [*rows[:MOST_MARGINS], Row("", [f"and {counted(left_out, 'more condition')}"])]
    return rows


def _margin(atoms: Atoms, each: Sequence[Seen]) -> Row:
    seen = min(each, key=closeness)
    place = atoms.place(seen.node, seen.frame)
    told: list[Inline] = ["closest at ", *place, ": "] if place and each[1:] else []
    for side in operands(seen.node):
        found = seen.values.get(id(side))
        if found and side[0] != "number" and len(found) == len(found[0]) == 1 and seen.node[2:]:
            low, high = values.interval(found[0][0])
            exact = isinstance(found[0][0], Fraction)
            between = [low, " to ", high] if not exact else [values.number(found[0][0])]
            told += [f"the {'left' if side is seen.node[1] else 'right'} side is ", *between, "; "]
    label = {"true": "holds", "false": "false"}.get(seen.truth.status, "open")
    return Row(label, [atoms.term(seen.node)], capitalized([*told, *atoms.margin(seen), "."]))


def rounding(result: Result) -> list[Block]:
    evidence = result.certificate["evidence"] if result.certificate else {}
    if not (printed := result.statement.printed):
        numeric = evidence.get("kind") == "evaluation" or not result.statement.variables
        numeric = numeric and not (result.statement.states or result.statement.flows)
        exact = "All numbers in the statement are taken as exact."
        return [Paragraph([exact], "Rounding.")] if numeric else []
    if result.verdict == "consistent":
        told = "The certificate shows this for one choice of the digits that were not printed."
        if all(evidence["case"]["values"][p.name] == to_json(p.center) for p in printed):
            told = "This holds at the printed values, but is not shown for all that round to them."
        return [Paragraph([told], "Rounding may matter.")]
    if result.verdict == "proved":
        lead, told = "Rounding does not matter.", "The claim holds"
    else:
        lead, told = "Rounding does not explain this.", "It is so"
    told += " for all values that round to the printed ones."
    if (boxes := count_boxes(evidence.get("cases", {}))) > 1:
        told += (
            f" The certificate cuts their range into {boxes:,} parts; the figures here are for the"
            " part that holds the printed values."
        )
    return [Paragraph([told], lead)]


def optimum(result: Result) -> list[Block]:
    bounds = result.bounds
    if bounds.get("infeasible"):
        return [Paragraph([f"The {bounds['infeasible']} problem has no solution."], "Optimum.")]
    ends: list[Inline] = []
    for key, words in (("lower", "at least "), ("upper", "at most ")):
        if (end := bounds.get(key)) is not None:
            ends += [" and "] * bool(ends) + [
                words,
                values.decimal(parse_rational(end), 10, "down" if key == "lower" else "up"),
            ]
    if bounds and not ends and result.verdict in PASSING:
        return [Paragraph(["The conditions can be met, but no bound was certified."], "Optimum.")]
    return [Paragraph(["The infimum is ", *ends, "."], "Optimum.")] if ends else []
