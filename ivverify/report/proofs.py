"""A proof as numbered steps, with the lemmas and the cited results that it rests on."""

from typing import Any

from ivverify.checker.display import show
from ivverify.checker.proofs.facts import FACTS
from ivverify.checker.statement import Statement
from ivverify.checker.terms import subnodes
from ivverify.language.latex import notation_of, statement_rows
from ivverify.language.layout import width, wrap
from ivverify.language.notation import Notation
from ivverify.language.outline import Line, main_steps, outline, subject
from ivverify.report import values, wording
from ivverify.report.blocks import (
    Block,
    Fold,
    Inline,
    Link,
    Math,
    Paragraph,
    Row,
    Rows,
    counted,
    labelled,
    series,
)
from ivverify.results import Result, Results

LONGEST_IDENTITY = 240  # in digits; no one checks a longer one by eye
SHORT_PROOF = 6  # steps; a longer one leads with its main steps
FEW_LEMMAS = 4  # more are folded away together


def has_steps(result: Result) -> bool:
    return bool(result.checked and result.certificate and "steps" in result.certificate["evidence"])


def cited_results(result: Result) -> list[str]:
    """Each result that a certificate takes on trust, with its source."""
    facts = (FACTS[name] for name in (result.checked.cites if result.checked else ()))
    return [f"{fact.meaning} ({fact.citation})" for fact in facts]


def grounds(result: Result, results: Results) -> list[Block]:
    """What a proof rests on."""
    if not (result.checked and (has_steps(result) or result.checked.cites)):
        return []
    lemmas = [_lemma_name(lemma, result, results) for lemma in _lemmas(result)]
    told: list[Inline] = ["no cited result."]
    if result.checked.cites:
        told = [f"{counted(len(result.checked.cites), 'textbook result')}, cited:"]
    if lemmas:
        these = "the lemmas " if lemmas[1:] else "the lemma "
        named = [these, *series(lemmas)] if len(lemmas) <= FEW_LEMMAS else [f"{len(lemmas)} lemmas"]
        told = [*named, ", which the certificate proves, and ", *told]
    cited = [_cited(name) for name in result.checked.cites]
    return [Paragraph(told, "Rests on"), *([Rows(cited)] if cited else [])]


def proof_blocks(result: Result, results: Results) -> list[Block]:
    """The steps, folded. A lemma is shown once: as a claim, or else where it is first used."""
    if not (has_steps(result) and result.certificate):
        return []
    evidence, told = result.certificate["evidence"], list[Block]()
    for lemma in evidence["lemmas"]:
        if isinstance(_lemma_name(lemma, result, results), str):
            statement = Statement.from_json(lemma["statement"])
            stated = labelled(statement_rows(statement, notation_of(statement)))
            _, steps = _steps(lemma["statement"], lemma["steps"])
            told.append(Fold(f"Lemma {lemma['id']}, and its proof", [stated, steps]))
    main, steps = _steps(result.certificate["statement"], evidence["steps"])
    count = sum(bool(row.label) for row in steps.rows)
    whole: list[Block] = [steps]
    if count > SHORT_PROOF and main.rows:
        whole = [Paragraph([], "The main steps."), main, Paragraph([], "Every step."), steps]
    if len(lemmas := evidence["lemmas"]) > FEW_LEMMAS:
        names = series([_lemma_name(lemma, result, results) for lemma in lemmas])
        told = [Fold(f"Its {len(lemmas)} lemmas", [Paragraph([*names, "."]), *told])]
    return [Fold(f"The proof, in {counted(count, 'step')}", whole), *told]


def _lemma_name(lemma: Any, result: Result, results: Results) -> Inline:
    """A link to where the report proves that very statement, or else its bare id."""
    id = str(lemma["id"])
    users = (other for other in results if any(_same(lemma, own) for own in _lemmas(other)))
    homes = [other for other in results if has_steps(other) and _same(lemma, other.certificate)]
    home = next(iter(homes), None) or next(users, result)
    return id if home.id == result.id else Link(id, f"#{wording.anchor(home)}")


def _lemmas(result: Result) -> list[Any]:
    return result.certificate["evidence"].get("lemmas", []) if result.certificate else []


def _same(lemma: Any, other: Any) -> bool:
    return all(lemma[key] == other[key] for key in ("id", "statement"))


def _cited(name: str) -> Row:
    fact = FACTS[name]
    shown = values.sentence(fact.formula, Notation(subnodes(fact.formula)))
    return Row(
        "cited", [f"{fact.meaning[0].upper()}{fact.meaning[1:]} ({fact.citation})."], [shown]
    )


def _steps(stated: Any, steps: Any) -> tuple[Rows, Rows]:
    """The main steps, and all of them."""
    lines = outline({"statement": stated, "evidence": {"lemmas": [], "steps": steps}})
    nodes: list[Any] = [node for line in lines for node in (line.formula, *line.values)]
    nodes += [line.combination for line in lines if line.combination]
    nodes += [("forall", line.declarations, ("and",)) for line in lines]
    notation = notation_of(Statement.from_json(stated), nodes)
    main = [_main_row(line, notation) for line in main_steps(lines)]
    return Rows(main), Rows([_row(line, notation) for line in lines])


def _main_row(line: Line, notation: Notation) -> Row:
    row = _row(line, notation)
    assuming: list[Inline] = ["assuming ", *series(line.within), ", "] if line.within else []
    return Row(row.label, row.parts, [*assuming, *row.remark])


def _row(line: Line, notation: Notation) -> Row:
    label = f"({line.number})" if line.number else ""
    if line.kind == "let":
        declared = Math(wrap(r"\text{let } ", notation.declarations(line.declarations)), "")
        return Row(label, [declared], [line.reason] if line.reason else [], line.depth)
    formula = Math(notation.sentence(line.formula), "")
    if line.kind == "assume":
        return Row(label, [formula], ["assumed" if line.depth else "given"], line.depth)
    return Row(label, [formula], _reason(line, notation), line.depth)


def _reason(line: Line, notation: Notation) -> list[Inline]:
    listed = ", ".join(map(show, line.values))
    told: list[Inline] = [line.reason]
    for opening in (" at ", "take "):
        before, found, after = line.reason.partition(opening + listed)
        if listed and found:
            terms = [values.term(value, notation) for value in line.values]
            told = [before + opening, *series(terms, ", "), after]
    if line.combination and width(doc := notation.doc(line.combination)) <= LONGEST_IDENTITY:
        told += [f": {subject(line)} ", Math(doc, "")]
    return told
