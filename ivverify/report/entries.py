"""Everything that a report says about one claim."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ivverify.language.latex import aligned, notation_of, statement_rows
from ivverify.language.layout import flat
from ivverify.report import wording
from ivverify.report.blocks import Block, Inline, Link, Math, Paragraph, Row, Rows, labelled, series
from ivverify.report.evidence import account
from ivverify.report.proofs import grounds, proof_blocks
from ivverify.report.scripts import scripts
from ivverify.results import Result, Results

MOST_CHANGES = 4  # lines; a repair that changes more is better read whole


@dataclass(frozen=True)
class Entry:
    statement: Rows
    latex: str  # the statement again, as one block
    reading: Sequence[Block]
    remarks: Sequence[Block]  # the words of whoever wrote the claim
    repairs: Sequence[Block]
    evidence: Sequence[Block]
    proof: Sequence[Block]
    brief: Sequence[Block]  # the evidence in a few lines
    files: Sequence[Inline]
    written: Mapping[str, str]  # the files that the report adds for this claim


def entry_of(result: Result, results: Results) -> Entry:
    rows = statement_rows(result.statement, notation_of(result.statement))
    told = account(result)
    written = scripts(result, told.replay) if told.replay and wording.is_finding(result) else {}
    repairs = wording.repairs_of(result, results.results)
    return Entry(
        statement=labelled(rows),
        latex=aligned(rows),
        reading=[Paragraph([result.claim.reading], "Reading.")] if result.claim.reading else [],
        remarks=_remarks(result, results),
        repairs=[block for repair in repairs for block in _repair(result, repair)],
        evidence=[*told.full, *grounds(result, results)],
        proof=proof_blocks(result, results),
        brief=told.brief,
        files=_files(result, written),
        written=written,
    )


def _remarks(result: Result, results: Results) -> list[Block]:
    claim, remarks = result.claim, list[Block]()
    if wording.is_finding(result) and (claim.note or claim.weight):
        lead = f"{wording.WEIGHTS[claim.weight]}." if claim.weight else "Note."
        remarks.append(Paragraph([claim.note], lead))
    elif claim.note:
        unconfirmed = claim.expect in wording.FAILING
        remarks.append(Paragraph([claim.note], "Note, not confirmed." if unconfirmed else "Note."))
    if wording.may_be_extraction(result):
        remarks.append(
            Paragraph([wording.EXTRACTION if wording.is_finding(result) else wording.RESTORED])
        )
    if claim.repairs:
        mended: list[Inline] = [
            Link(id, f"#{wording.anchor(results[id])}") if id in results else id
            for id in claim.repairs
        ]
        remarks.append(Paragraph(["This is a repair of ", *series(mended), "."]))
    return remarks


def _repair(result: Result, repair: Result) -> list[Block]:
    link = Link(repair.claim.title or repair.id, f"#{wording.anchor(repair)}")
    lead = "Repair, proved." if repair.verdict == "proved" else f"Repair ({repair.verdict})."
    before, after = (
        {
            flat(doc): doc
            for label, doc in statement_rows(r.statement, notation_of(r.statement), False)
            if label != "for all"
        }
        for r in (result, repair)
    )
    changes = [
        Row(label, [Math(doc, "")])
        for label, own, other in (("drops", before, after), ("adds", after, before))
        for line, doc in own.items()
        if line not in other
    ]
    sentences = re.split(r"(?<=\.) (?=[A-Z(])", repair.claim.reading)
    new = [f" {sentence}" for sentence in sentences if sentence not in result.claim.reading]
    told: list[Block] = [Paragraph([link, *new], lead)]
    return [*told, Rows(changes)] if 0 < len(changes) <= MOST_CHANGES else told


def _files(result: Result, written: Mapping[str, str]) -> list[Inline]:
    links = [Link("certificate", result.certificate_path)] if result.certificate_path else []
    for path in written:
        links.append(Link("Python script" if path.endswith(".py") else "MATLAB data", path))
    links += [Link(path.rpartition("/")[2], path) for path in sorted(result.files)]
    return ["Files: ", *series(links, ", "), "."] if links else []
