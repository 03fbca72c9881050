"""From claims that fail to the faults of a paper. Several claims may show one fault."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ivverify.language.claims import WEIGHTS, Claim

FAILING = ("refuted", "ill-formed")
UNCOUNTED = ("extraction", "question")  # weights that lay nothing at the authors' door


@dataclass(frozen=True)
class Fault:
    """`claims` are the ids of those that show it. The first of them speaks for it."""

    id: str
    paper: str
    weight: str | None
    claims: tuple[str, ...]

    @property
    def counts(self) -> bool:
        """Whether it is held against the paper."""
        return self.weight not in UNCOUNTED


def faults_of(paper: str, claims: Sequence[Claim], verdicts: Mapping[str, str]) -> list[Fault]:
    """The faults that one paper's verdicts show, the gravest first.

    A claim that was not run has no verdict. Every claim that fails is in exactly one fault. A
    fault that no claim is to show by failing stands only if all that support it are proved.
    """
    by_id = {claim.id: claim for claim in claims}
    groups: dict[str, list[Claim]] = {}
    for claim in claims:
        groups.setdefault(_fault_id(claim, paper, by_id), []).append(claim)
    faults = []
    for id, group in groups.items():
        supporters = [claim for claim in group if claim.supports]
        proved = [claim for claim in supporters if verdicts.get(claim.id) == "proved"]
        failing = [claim for claim in group if verdicts.get(claim.id) in FAILING]
        # A supporting claim that fails is no evidence for this fault, but one of its own.
        faults += [Fault(_own_id(c, id), paper, None, (c.id,)) for c in failing if c.supports]
        shown = [claim for claim in failing if not claim.supports]
        if shown or len(proved) == len(group):
            members = sorted([*shown, *proved], key=lambda claim: claim.id != id)
            faults.append(Fault(id, paper, _weight(members, id), tuple(c.id for c in members)))
    return sorted(faults, key=lambda fault: gravity(fault.weight))


def gravity(weight: str | None) -> int:
    """A key that sorts the gravest first, and what is not weighed before what is not counted."""
    counted = [each for each in WEIGHTS if each not in UNCOUNTED]
    return [*counted, None, *UNCOUNTED].index(weight)


def _own_id(claim: Claim, supported: str) -> str:
    return f"{claim.id}~fails" if claim.id == supported else claim.id


def _weight(members: Sequence[Claim], id: str) -> str | None:
    if members[0].id == id and members[0].weight:
        return members[0].weight
    return min((claim.weight for claim in members if claim.weight), key=gravity, default=None)


def _fault_id(claim: Claim, paper: str, by_id: Mapping[str, Claim]) -> str:
    """Follow the names from claim to claim, to a main claim or to a name that is no claim's."""
    passed = [claim.id]
    while name := claim.fault or claim.supports:
        main = next((by_id[id] for id in _readings(name, claim.id) if id in by_id), None)
        if main is None:
            return name if not paper or name.startswith(f"{paper}/") else f"{paper}/{name}"
        if main.id in passed:
            return min(passed[passed.index(main.id) :])
        claim = main
        passed.append(claim.id)
    return claim.id


def _readings(name: str, id: str) -> Iterator[str]:
    """The ids that `name` may stand for in the claim `id`, the nearest first."""
    parts = id.split("/")
    return ("/".join([*parts[:length], name]) for length in reversed(range(len(parts))))
