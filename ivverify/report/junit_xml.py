"""JUnit XML, which CI services show as a list of tests. It keeps to Jenkins's junit-10 schema."""

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ivverify.report.blocks import printable
from ivverify.report.text import explain
from ivverify.results import Result, Results

_OUTCOMES = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def junit_xml(results: Results, changes: Mapping[str, str]) -> str:
    """One suite for each paper, and one for what concerns no claim of this run."""
    suites = []
    for paper, claims in results.by_paper().items():
        name = printable(paper.name or "claims")
        cases = (_case(r, name, changes.get(r.id), results.complete) for r in claims)
        suites.append(_suite(name, cases))
    others = [_trouble(id, "failure", told) for id, told in changes.items() if id not in results]
    if not results.complete:
        others.append(_trouble("run", "error", "The run was interrupted."))
    return _document([*suites, _suite("ivverify", others)] if others else suites)


def junit_error(message: str) -> str:
    """For a run that has no results, so that CI does not read those of an earlier one."""
    return _document([_suite("ivverify", [_trouble("run", "error", message)])])


def _document(suites: list[Element]) -> str:
    root = Element("testsuites", name="ivverify")
    root.extend(suites)
    _count(root, "failures", "errors")
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _suite(name: str, cases: Iterable[Element]) -> Element:
    suite = Element("testsuite", name=name)
    suite.extend(cases)
    _count(suite, *_OUTCOMES)
    return suite


def _count(element: Element, *totals: str) -> None:
    for total, tag in {"tests": "testcase", **{key: _OUTCOMES[key] for key in totals}}.items():
        element.set(total, str(sum(1 for _ in element.iter(tag))))


def _trouble(name: str, outcome: str, message: str) -> Element:
    case = Element("testcase", name=printable(name), classname="ivverify")
    SubElement(case, outcome, message=printable(message))
    return case


def _case(result: Result, suite: str, change: str | None, complete: bool) -> Element:
    """An error is a claim that is undecided since an engine broke or the run was stopped."""
    case = Element("testcase", name=printable(result.id), classname=suite)
    story = "\n".join([result.verdict, result.claim.source, *result.lines, explain(result)])
    story = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in story)
    broke = any(attempt.fault for attempt in result.attempts) or not (complete or result.attempts)
    if not result.as_expected and result.verdict == "undecided" and broke:
        SubElement(case, "error", message=printable(result.reason), type="undecided").text = story
    elif not result.as_expected or change:
        unexpected = f"{result.verdict}, but expected {result.expected}"
        message = "; ".join(filter(None, ["" if result.as_expected else unexpected, change]))
        SubElement(case, "failure", message=message, type=result.verdict).text = story
    elif result.verdict == "undecided":
        SubElement(case, "skipped", message=printable(result.reason or "undecided"))
    else:
        SubElement(case, "system-out").text = story
    return case
