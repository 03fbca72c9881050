"""JUnit XML, which CI services show as a list of tests."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ivverify.report.blocks import printable
from ivverify.report.text import explain
from ivverify.results import PASSING, Result, Results


def junit_xml(results: Results) -> str:
    """One suite for each paper. A claim fails if its verdict is not the expected one."""
    root = Element("testsuites", {"name": "ivverify", **_totals(results.results)})
    for paper, claims in results.by_paper().items():
        name = printable(paper.name or "claims")
        suite = SubElement(root, "testsuite", {"name": name, **_totals(claims)})
        suite.extend(_case(result, name) for result in claims)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _totals(claims: Sequence[Result]) -> dict[str, str]:
    failures = sum(not result.as_expected for result in claims)
    counts = {"tests": len(claims), "failures": failures, "errors": 0}
    counts["skipped"] = sum(map(_is_skipped, claims))
    return {key: str(count) for key, count in counts.items()}


def _is_skipped(result: Result) -> bool:
    return result.as_expected and result.verdict == "undecided"


def _case(result: Result, suite: str) -> Element:
    case = Element("testcase", name=printable(result.id), classname=suite)
    file, _, line = result.claim.source.rpartition(":")
    if file and line.isdecimal():
        case.attrib.update(file=printable(file), line=line)
    story = f"{result.verdict}\n{result.statement.text()}\n{explain(result)}"
    story = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in story)
    if not result.as_expected:
        expected = result.claim.expect or " or ".join(PASSING)
        message = f"{result.verdict}, but expected {expected}"
        SubElement(case, "failure", message=message, type=result.verdict).text = story
    elif _is_skipped(result):
        SubElement(case, "skipped", message=printable(result.reason or "undecided"))
    else:
        SubElement(case, "system-out").text = story
    return case
