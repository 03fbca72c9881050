"""Everything that a report says about one claim."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ivverify.faults import FAILING
from ivverify.language.latex import Row as StatementRow
from ivverify.language.latex import notation_of, statement_rows
from ivverify.language.layout import flat
from ivverify.report import wording
from ivverify.report.allowance import Allowance
from ivverify.report.blocks import (
    Block,
    Code,
    Fold,
    Inline,
    Link,
    Math,
    Paragraph,
    Row,
    Rows,
    labelled,
    series,
)
from ivverify.report.evidence import accounts, misfit_of
from ivverify.report.findings import link, links, quoted
from ivverify.report.proofs import grounds, proof_blocks
from ivverify.report.prose import prose
from ivverify.report.scripts import scripts
from ivverify.results import Result, Results

MOST_CHANGES = 4  # lines; a repair that changes more is better read whole
LONGEST_PLAIN_LINE = 300


@dataclass(frozen=True)
class Repair:
    result: Result
    reading: Sequence[Inline]  # the sentences of its reading that are new
    changes: Sequence[StatementRow]  # the lines that it drops and adds, if they are few


@dataclass(frozen=True)
class Entry:
    rows: Sequence[StatementRow]  # the statement, if it can be typeset
    statement: Sequence[Block]
    reading: Sequence[Block]
    remarks: Sequence[Block]  # the words of whoever wrote the claim
    repairs: Sequence[Repair]
    beside: Sequence[Block]  # the repairs, as a page shows them
    evidence: Sequence[Block]
    proof: Sequence[Block]
    brief: Sequence[Block]  # the evidence in a few lines, for a letter
    files: Sequence[Inline]
    written: Mapping[str, str] = field(default_factory=dict)  # what the report adds to the folder


def entry_of(result: Result, results: Results) -> Entry:
    allowance = Allowance(result)
    rows: list[StatementRow] = []
    statement = allowance.attempt(
        lambda: _statement(result, rows), lambda why: _plain_statement(result, why)
    )
    told = accounts(result, allowance)
    written: dict[str, str] = {}
    for stem, (shown, account) in told.items():
        if (again := account.replay) and wording.is_finding(shown) and results.has_script(result):
            written |= allowance.attempt(
                lambda: scripts(shown, again, stem),  # noqa: B023
                lambda why: {},
            )
    smallest, *further = (account for _, account in told.values())
    evidence = [block for account in further for block in account.full]
    evidence += [Fold("The smallest counterexample", smallest.full)] if further else smallest.full
    proof = allowance.attempt(lambda: proof_blocks(result, results), _sentence)
    repairs = [
        _repair(result, repair, allowance) for repair in wording.repairs_of([result.id], results)
    ]
    return Entry(
        rows=rows,
        statement=statement,
        reading=_reading(result),
        remarks=_remarks(result, results),
        repairs=repairs,
        beside=[block for repair in repairs for block in _repair_blocks(repair, results)],
        evidence=[*evidence, *grounds(result, results)],
        proof=proof,
        brief=[block for account in further or [smallest] for block in account.brief],
        files=_files(result, written),
        written=written,
    )


def _sentence(text: str) -> list[Block]:
    return [Paragraph([text])]


def _statement(result: Result, rows: list[StatementRow]) -> list[Block]:
    """Past a misfit of shapes nothing was read, so the statement stops before it."""
    if result.claim.unstated and result.statement.conclusion == ("and",):
        return []
    found = statement_rows(result.statement, notation_of(result.statement))
    if misfit_of(result):
        found = [row for row in found if row[0] not in ("then", "claim")]
    rows += found
    return [labelled(found)] if found else []


def _plain_statement(result: Result, why: str) -> list[Block]:
    cut = (re.sub(f"(?<=^.{{{LONGEST_PLAIN_LINE}}}).+", " ...", line) for line in result.lines)
    return [Rows([Row("", [Code(line)]) for line in cut]), Paragraph([why])]


def _reading(result: Result) -> list[Block]:
    claim = result.claim
    told = (
        ("Reading.", claim.reading),
        ("Left out of the statement.", claim.partial),
        ("Source.", claim.cited),
        *(("Check the data.", doubt) for doubt in claim.doubts),
    )
    return [Paragraph(prose(text), lead) for lead, text in told if text]


def _remarks(result: Result, results: Results) -> list[Block]:
    claim, remarks = result.claim, list[Block]()
    fault = wording.fault_of(result, results)
    if fault and fault.claims[0] == result.id:
        told = prose(" ".join(filter(None, (claim.summary, claim.note))))
        if told or fault.weight:
            lead = wording.WEIGHTS[fault.weight].heading if fault.weight else "Note"
            remarks.append(Paragraph(told, f"{lead}."))
    elif fault:
        main = links([results[fault.claims[0]]], [result])
        how = "follows from" if wording.is_finding(result) else "is evidence for"
        told = [f"This {how} what is found in ", *main, ", and is not counted again. "]
        remarks.append(Paragraph([*told, *prose(claim.note)]))
    elif claim.note:
        unconfirmed = claim.expect in FAILING or claim.supports
        lead = "Note, not confirmed." if unconfirmed else "Note."
        remarks.append(Paragraph(prose(claim.note), lead))
    if wording.may_be_extraction(result):
        remarks += _sentence(wording.EXTRACTION if wording.is_finding(result) else wording.RESTORED)
    if claim.repairs:
        mended = [link(results[id], id) if id in results else id for id in claim.repairs]
        remarks.append(Paragraph(["This is a repair of ", *series(mended), "."]))
    return remarks


def _repair(result: Result, repair: Result, allowance: Allowance) -> Repair:
    sentences = re.split(r"(?<=\.) (?=[A-Z($])", repair.claim.reading)
    new = " ".join(sentence for sentence in sentences if sentence not in result.claim.reading)
    return Repair(repair, prose(new), allowance.attempt(lambda: _changes(result, repair), _none))


def _none(why: str) -> list[StatementRow]:
    return []


def _changes(result: Result, repair: Result) -> list[StatementRow]:
    before, after = (
        {
            flat(doc): doc
            for label, doc in statement_rows(r.statement, notation_of(r.statement), False)
            if label != "for all"
        }
        for r in (result, repair)
    )
    changes = [
        (label, doc)
        for label, own, other in (("drops", before, after), ("adds", after, before))
        for line, doc in own.items()
        if line not in other
    ]
    return changes if len(changes) <= MOST_CHANGES and not misfit_of(result) else []


def _repair_blocks(repair: Repair, results: Results) -> list[Block]:
    result, word = repair.result, wording.label(repair.result, results)
    lead = f"Repair, {word}." if result.verdict == "proved" else f"Repair ({word})."
    title = prose(result.claim.title or result.id)
    named: list[Inline] = [link(result, str(title[0]))]
    if not all(isinstance(part, str) for part in title):
        named = [*quoted(result.claim.title), " (", link(result, result.id), ")"]
    rows = [Row(label, [Math(doc, "")]) for label, doc in repair.changes]
    return [Paragraph([*named, " ", *repair.reading], lead), *([Rows(rows)] if rows else [])]


def _files(result: Result, written: Mapping[str, str]) -> list[Inline]:
    found = [Link("certificate", result.certificate_path)] if result.certificate_path else []
    for example in result.examples:
        found.append(Link(f"certificate ({example.kind})", result.example_path(example)))
    for path in written:
        kind = "".join(f" ({e.kind})" for e in result.examples if f"~{e.kind}." in path)
        found.append(
            Link(("Python script" if path.endswith(".py") else "MATLAB data") + kind, path)
        )
    found += [Link(path.rpartition("/")[2], path) for path in sorted(result.files)]
    return ["Files: ", *series(found, ", "), "."] if found else []
