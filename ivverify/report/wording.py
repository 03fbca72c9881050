"""What each verdict and each weight means, and the answer to "is this paper right?"."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ivverify.faults import FAILING, Fault
from ivverify.report.blocks import counted
from ivverify.results import PASSING, Paper, Result, Results

ROUNDING = (
    "Each consistent claim picks its own values, within half a unit of the last printed digit."
    " Ties count, so 0.5 and 0.6 may both be 0.55, and -0.0000 may have either sign."
)


class Standing(NamedTuple):
    """A verdict as the report shows it. It has a sign as well as a colour."""

    sign: str
    meaning: str


STANDINGS = {
    "proved": Standing(
        "✓",
        "True as stated, for every size, run length, switching signal and rounding that the"
        " statement leaves open. The checker has accepted a certificate.",
    ),
    "proved in part": Standing(
        "◐", "The statement shown is proved, but the paper's result says more, and that is not."
    ),
    "cited": Standing(
        "†", "A result from the literature. It is taken on trust here, and is not proved again."
    ),
    "refuted": Standing(
        "✗",
        "False as stated. The checker has confirmed this in exact arithmetic, from a certificate.",
    ),
    "ill-formed": Standing(
        "!",
        "Neither true nor false: shapes do not fit, a definiteness test gets a matrix that is not"
        " symmetric, or a term has no value in a case that the hypotheses allow. The checker has"
        " confirmed this.",
    ),
    "question": Standing(
        "¿",
        "The statement shown fails, as the checker has confirmed, but the paper does not claim it."
        " It is a question to the authors, and no fault.",
    ),
    "consistent": Standing(
        "≈",
        "True for some values that round to the printed numbers, which the checker has confirmed."
        f" It is not shown for all such values. {ROUNDING}",
    ),
    "bounded": Standing(
        "≤",
        "Not proved. A solver found no counterexample at the sizes listed. There is no"
        " certificate: this verdict trusts z3 or SymPy, and says nothing about larger sizes.",
    ),
    "tested": Standing(
        "∼",
        "Not proved. No counterexample turned up among the cases tried. There is no certificate,"
        " and other cases may fail.",
    ),
    "undecided": Standing(
        "?", "Neither proved nor refuted. This counts neither for the claim nor against it."
    ),
}


class Weight(NamedTuple):
    heading: str
    nouns: tuple[str, str]
    meaning: str


WEIGHTS = {
    "main-result": Weight(
        "A main result fails",
        ("fault in a main result", "faults in main results"),
        "A theorem or an algorithm that the paper offers as its contribution is false as stated."
        " It needs another statement, proof or method.",
    ),
    "hypothesis": Weight(
        "A hypothesis is missing",
        ("missing hypothesis", "missing hypotheses"),
        "A result needs a condition that the paper does not state. With it, the result may stand.",
    ),
    "example": Weight(
        "An example fails",
        ("fault in an example", "faults in examples"),
        "The numbers of an example do not do what the text says of them. The theory is not at"
        " stake.",
    ),
    "slip": Weight(
        "A slip",
        ("slip", "slips"),
        "A misprint or a corner case. A local change mends it, and nothing later depends on it.",
    ),
    None: Weight(
        "Not weighed",
        ("fault that is not weighed", "faults that are not weighed"),
        "Whoever wrote the claim has not said how much its failure matters.",
    ),
    "extraction": Weight(
        "Perhaps an error of extraction",
        ("possible error of extraction", "possible errors of extraction"),
        "The copy of the text that was audited may differ from the paper. It is not counted as a"
        " fault.",
    ),
    "question": Weight(
        "A question",
        ("question", "questions"),
        "The paper does not claim this, but a reader might assume it. It is not counted as a"
        " fault.",
    ),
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

_BOOKKEEPING = ("assume", "collect", "expand", "induction", "instance", "theorem")


def is_finding(result: Result) -> bool:
    return result.verdict in FAILING


def may_be_extraction(result: Result) -> bool:
    return result.claim.extraction or result.claim.weight == "extraction"


def fault_of(result: Result, results: Results) -> Fault | None:
    faults = results.faults_by_paper.get(result.paper, ())
    return next((fault for fault in faults if result.id in fault.claims), None)


def standing(result: Result, results: Results) -> str:
    """The verdict, or the word that keeps it from saying too much: a key of `STANDINGS`."""
    if is_finding(result):
        fault = fault_of(result, results)
        asks = "question" in (result.claim.weight, fault and fault.weight)
        return "question" if asks else result.verdict
    if _is_cited(result):
        return "cited"
    return (
        "proved in part" if result.verdict == "proved" and result.claim.partial else result.verdict
    )


def label(result: Result, results: Results) -> str:
    """The standing, and "in part" after any pass of a statement that says less than the paper."""
    word = standing(result, results)
    return f"{word} in part" if word in PASSING and result.claim.partial else word


def _is_cited(result: Result) -> bool:
    """Whether it is marked so and has no proof of its own, or its proof only quotes one result."""
    if not (result.checked and result.certificate):
        return bool(result.claim.cited)
    if not result.checked.cites:
        return False
    evidence = result.certificate["evidence"]
    rules = Counter(_rules(evidence.get("steps", ())))
    quotes = rules["theorem"] == 1 and rules.keys() <= {*_BOOKKEEPING} and not evidence["lemmas"]
    return bool(result.claim.cited) or quotes


def _rules(steps: Any) -> Iterator[str]:
    for step in steps:
        yield "expand" if step["rule"] == "combine" and not step["from"] else step["rule"]
        yield from _rules(step.get("steps", ()))


def counts(claims: Sequence[Result], results: Results) -> dict[str, int]:
    found = Counter(standing(result, results) for result in claims)
    return {word: found[word] for word in STANDINGS if found[word]}


def counted_faults(faults: Sequence[Fault]) -> str:
    """How many there are of each weight."""
    found = Counter(fault.weight for fault in faults)
    return ", ".join(counted(found[key], *w.nouns) for key, w in WEIGHTS.items() if found[key])


def repairs_of(ids: Sequence[str], results: Results) -> list[Result]:
    return [other for other in results if {*ids} & {*other.claim.repairs}]


def answer(results: Results, paper: Paper | None = None) -> tuple[str, str]:
    """A headline about one paper or about all, and a few sentences behind it."""
    claims = [result for result in results if paper in (None, result.paper)]
    if not claims:
        return "There are no claims.", ""
    everything = results.faults if paper is None else results.faults_by_paper[paper]
    faults = [fault for fault in everything if fault.counts]
    left_out = sum(paper in (None, own) for _, own in results.left_out)
    words = counts(claims, results)
    sentences = []
    if faults:
        headline = _faults_found(faults)
        mended = sum(
            any(standing(r, results) == "proved" for r in repairs_of(fault.claims, results))
            for fault in faults
        )
        which = f"{mended} of them" if mended < len(faults) else "each" if faults[1:] else "it"
        sentences += [f"A repair is proved for {which}."] if mended else []
    elif words.keys() == {"undecided"}:
        headline = "No claim was settled."
    elif left_out or "undecided" in words:
        settled = len(claims) - words.get("undecided", 0)
        headline = (
            f"{settled} of {counted(len(claims) + left_out, 'claim')} {_were(settled)} checked,"
            f" and {'it shows' if settled == 1 else 'these show'} no fault."
        )
    elif words.keys() == {"proved"}:
        return "Every claim is proved.", ""
    else:
        headline = "No fault was found."
    if others := counted_faults([fault for fault in everything if not fault.counts]):
        sentences.append(f"Not counted: {others}.")
    proved = words.get("proved", 0)
    sentences.append(
        f"Of {counted(len(claims), 'claim')}, {proved or 'none'} {'are' if proved > 1 else 'is'}"
        " proved."
    )
    if left_out:
        sentences.append(
            f"{counted(left_out, 'more claim')} {_were(left_out)} left out of this run."
        )
    return headline, " ".join(sentences)


def _faults_found(faults: Sequence[Fault]) -> str:
    main = sum(fault.weight == "main-result" for fault in faults)
    found = f"{counted(len(faults), 'fault')} {_were(len(faults))} found"
    if not main:
        return f"{found}."
    return (
        f"{found}, {main} of them in a main result."
        if faults[1:]
        else f"{found}, in a main result."
    )


def _were(count: int) -> str:
    return "was" if count == 1 else "were"


def heading(result: Result) -> str:
    """Where the claim is in its paper, or else its id."""
    return result.claim.where or result.id


def anchor(result: Result) -> str:
    return f"claim/{result.stem}"


def paper_name(paper: Paper) -> str:
    """A folder called after an author takes the capital that the citation gives the name."""
    spelled = paper.name.capitalize()
    return (spelled if spelled in paper.citation else paper.name) or "Other claims"


def title(results: Results) -> str:
    names = [paper_name(paper) if paper.name else "" for paper in results.by_paper()]
    if len(names) > 1:
        return f"Audit of {len(names)} papers"
    return f"Audit of {names[0] if names and names[0] else counted(len(results), 'claim')}"
