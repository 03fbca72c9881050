"""Each fault once: where it is, what is wrong, what follows from it, and its repairs."""

from collections.abc import Sequence
from dataclasses import dataclass

from ivverify.faults import Fault
from ivverify.report import wording
from ivverify.report.blocks import Inline, Link, series
from ivverify.report.prose import prose
from ivverify.results import Paper, Result, Results


@dataclass(frozen=True)
class Finding:
    fault: Fault
    lead: Result
    consequences: Sequence[Result]  # the other claims that fail through it
    support: Sequence[Result]  # the other claims that show it by being true
    repairs: Sequence[Result]

    @property
    def summary(self) -> list[Inline]:
        """What is wrong, in the writer's one line, or else by quoting the claim."""
        claim = self.lead.claim
        if claim.summary:
            return prose(claim.summary)
        if not claim.title:
            return []
        verbs = {"refuted": "False: ", "ill-formed": "Not well defined: ", "proved": "Proved: "}
        verb = (
            verbs[self.lead.verdict] if self.fault.weight != "question" else "It does not follow: "
        )
        return [verb, *quoted(claim.title)]

    def asides(self, results: Results) -> list[Inline]:
        told: list[Inline] = []
        if wording.may_be_extraction(self.lead) and self.fault.weight != "extraction":
            told.append(" Perhaps an error of extraction.")
        if self.consequences:
            told += [" It also shows in ", *links(self.consequences, [self.lead]), "."]
        if self.support:
            told += [" See also ", *links(self.support, [self.lead]), "."]
        for position, repair in enumerate(r for r in self.repairs if r.verdict == "proved"):
            which = "Another repair" if position else "Repair"
            told += [" ", link(repair, f"{which} {wording.label(repair, results)}"), "."]
        return told


def findings(results: Results, paper: Paper) -> list[Finding]:
    return [finding_of(fault, results) for fault in results.faults_by_paper[paper]]


def finding_of(fault: Fault, results: Results) -> Finding:
    lead, *others = (results[id] for id in fault.claims)
    return Finding(
        fault,
        lead,
        [other for other in others if wording.is_finding(other)],
        [other for other in others if not wording.is_finding(other)],
        wording.repairs_of(fault.claims, results),
    )


def by_weight(results: Results, paper: Paper) -> dict[str | None, list[Finding]]:
    groups: dict[str | None, list[Finding]] = {}
    for finding in findings(results, paper):
        groups.setdefault(finding.fault.weight, []).append(finding)
    return groups


def link(result: Result, label: str = "") -> Link:
    return Link(label or wording.heading(result), f"#{wording.anchor(result)}")


def links(claims: Sequence[Result], beside: Sequence[Result] = ()) -> list[Inline]:
    """Each by its place in the paper, or by its id where two have one place."""
    places = [wording.heading(result) for result in (*claims, *beside)]
    return series([link(r, r.id * (places.count(wording.heading(r)) > 1)) for r in claims])


def quoted(title: str) -> list[Inline]:
    return ["“", *prose(title), "”"]
