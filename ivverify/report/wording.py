"""What each verdict and each weight means, and the answer to "is this paper right?"."""

from collections import Counter
from collections.abc import Sequence

from ivverify.report.blocks import counted
from ivverify.results import Paper, Result, Results

FAILING = ("refuted", "ill-formed")

# Every verdict has a sign as well as a colour.
SIGNS = {
    "proved": "✓",
    "refuted": "✗",
    "ill-formed": "!",
    "consistent": "≈",
    "bounded": "≤",
    "tested": "∼",
    "undecided": "?",
}
MEANINGS = {
    "proved": "True as stated, for every size, run length, switching signal and rounding that the"
    " statement leaves open. The checker has accepted a certificate.",
    "refuted": "False as stated. The checker has confirmed this in exact arithmetic, from a"
    " certificate.",
    "ill-formed": "Neither true nor false: shapes do not fit, a definiteness test gets a matrix"
    " that is not symmetric, or a term has no value in a case that the hypotheses allow. The"
    " checker has confirmed this.",
    "consistent": "True for some values that round to the printed numbers, which the checker has"
    " confirmed. It is not shown for all such values.",
    "bounded": "Not proved. A solver found no counterexample at the sizes listed. There is no"
    " certificate: this verdict trusts z3 or SymPy, and says nothing about larger sizes.",
    "tested": "Not proved. No counterexample turned up among the cases tried. There is no"
    " certificate, and other cases may fail.",
    "undecided": "Neither proved nor refuted. This counts neither for the claim nor against it.",
}
WEIGHTS = {
    "main-result": "A main result fails",
    "hypothesis": "A hypothesis is missing",
    "slip": "A slip",
    "extraction": "Perhaps an error of extraction",
    None: "Not weighed",
}
_LESSER = {
    "hypothesis": ("missing hypothesis", "missing hypotheses"),
    "slip": ("slip", "slips"),
    "extraction": ("possible error of extraction", "possible errors of extraction"),
    None: ("finding that is not weighed", "findings that are not weighed"),
}
EXTRACTION = (
    "The fault may lie in the copy of the text that was audited, and not with the authors."
    " Compare it with the published paper."
)
RESTORED = "The copy of the text that was audited may differ here from the published paper."
TRUST = (
    "A verdict is about the statement shown with it. Whether that statement says what the paper"
    " says is for the reader to judge: titles, readings, notes and weights are the words of"
    " whoever wrote the claim, and no program has checked them."
)
INCOMPLETE = "The run was interrupted. Claims that it did not reach are shown as undecided."


def is_finding(result: Result) -> bool:
    return result.verdict in FAILING


def may_be_extraction(result: Result) -> bool:
    return result.claim.extraction or result.claim.weight == "extraction"


def findings_by_weight(results: Sequence[Result]) -> dict[str, list[Result]]:
    """The claims that fail, the gravest first, under the heading for their weight."""
    groups = {
        heading: [r for r in results if is_finding(r) and r.claim.weight == weight]
        for weight, heading in WEIGHTS.items()
    }
    return {heading: group for heading, group in groups.items() if group}


def lesser_findings(claims: Sequence[Result]) -> str:
    """The findings below a main result, counted."""
    found = Counter(result.claim.weight for result in claims if is_finding(result))
    return ", ".join(counted(found[key], *nouns) for key, nouns in _LESSER.items() if found[key])


def repairs_of(result: Result, results: Sequence[Result]) -> list[Result]:
    return [other for other in results if result.id in other.claim.repairs]


def answer(claims: Sequence[Result], results: Sequence[Result]) -> tuple[str, str]:
    """A headline about one paper's claims, and a sentence or two behind it."""
    findings = [result for result in claims if is_finding(result)]
    proved = sum(result.verdict == "proved" for result in claims)
    weaker = len(claims) - len(findings) - proved
    if not findings and not weaker:
        return "Every claim is proved." if claims else "There are no claims.", ""
    rest = f"{_be(proved)} proved" + (
        f" and {weaker} {_have(weaker)} a weaker verdict." if weaker else "."
    )
    if not findings:
        return "No fault was found.", f"Of {counted(len(claims), 'claim')}, {rest}"
    main = sum(result.claim.weight == "main-result" for result in findings)
    mended = sum(any(r.verdict == "proved" for r in repairs_of(f, results)) for f in findings)
    verb = "fails" if len(findings) == 1 else "fail"
    headline = f"{len(findings)} of {counted(len(claims), 'claim')} {verb} as stated"
    if main:
        headline += f", {main} of them in a main result" if findings[1:] else ", in a main result"
    sentences = [f"A repair is proved for {mended} of these."] if mended else []
    sentences += [f"Of the other claims, {rest}"] if proved + weaker else []
    return f"{headline}.", " ".join(sentences)


def _be(count: int) -> str:
    return f"{count or 'none'} {'are' if count > 1 else 'is'}"


def _have(count: int) -> str:
    return "has" if count == 1 else "have"


def heading(result: Result) -> str:
    """Where the claim is in its paper, or else its id."""
    return result.claim.where or result.id


def anchor(result: Result) -> str:
    return f"claim/{result.stem}"


def counts(claims: Sequence[Result]) -> dict[str, int]:
    found = Counter(result.verdict for result in claims)
    return {verdict: found[verdict] for verdict in MEANINGS if found[verdict]}


def paper_name(paper: Paper) -> str:
    """A folder called after an author takes the capital that the citation gives the name."""
    spelled = paper.name.capitalize()
    return (spelled if spelled in paper.citation else paper.name) or "Other claims"


def title(results: Results) -> str:
    names = [paper_name(paper) if paper.name else "" for paper in results.by_paper()]
    if len(names) > 1:
        return f"Audit of {len(names)} papers"
    return f"Audit of {names[0] if names and names[0] else counted(len(results), 'claim')}"
