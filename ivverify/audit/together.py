"""Whether the `consistent` checks of one sheet can all have the same rounding of its numbers."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations

from ivverify.audit.steps import certificate_text
from ivverify.checker.errors import Rejected
from ivverify.checker.statement import Statement
from ivverify.language.claims import Claim
from ivverify.results import Result

MOST_PAIRS = 12
Decide = Callable[[list[Claim]], list[Result]]


def with_conflicts(results: Sequence[Result], decide: Decide) -> list[Result]:
    """The results, where each that conflicts with others says so, and carries the certificate."""
    groups = [group for group in _groups(results) if len(group) > 1]
    refuted = _refuted(groups, decide)
    pairs = [
        pair
        for group, _ in refuted
        if len(group) > 2
        for pair in [p for p in combinations(group, 2) if _shared(p)][:MOST_PAIRS]
    ]
    smallest = _refuted(pairs, decide)
    blamed = {result.id for pair, _ in smallest for result in pair}
    smallest += [(group, joint) for group, joint in refuted if not blamed & {r.id for r in group}]
    noted = {result.id: result for result in results}
    for number, (group, joint) in enumerate(smallest, 1):
        for member in group:
            result = noted[member.id]
            others = " and ".join(f"`{other.id}`" for other in group if other is not member)
            sentence = (
                f"It needs another rounding of {', '.join(_shared(group))} than {others}:"
                " no one rounding makes them all true."
            )
            files = {
                f"evidence/{result.stem}/together-{number}.json": certificate_text(
                    joint.certificate
                )
            }
            noted[member.id] = replace(
                result, reason=f"{result.reason} {sentence}", files={**result.files, **files}
            )
    return [noted[result.id] for result in results]


def _groups(results: Sequence[Result]) -> list[list[Result]]:
    """Those of one sheet or example that are linked by printed numbers."""
    sheets: dict[tuple[str, str], list[list[Result]]] = defaultdict(list)
    for result in results:
        statement = result.claim.statement
        closed = len(statement.variables) == len(statement.printed)
        plain = not (statement.hypotheses or statement.states or statement.flows)
        if result.verdict == "consistent" and closed and plain:
            place = result.claim.source.rpartition(":")[0], result.id.rpartition("/")[0]
            linked = [g for g in sheets[place] if any(_shared((r, result)) for r in g)]
            sheets[place] = [
                group for group in sheets[place] if not any(group is g for g in linked)
            ]
            sheets[place].append([*(r for group in linked for r in group), result])
    return [group for groups in sheets.values() for group in groups]


def _shared(group: Sequence[Result]) -> list[str]:
    listed = [printed for result in group for printed in result.claim.statement.printed]
    return sorted({p.name for k, p in enumerate(listed) if p in listed[:k]})


def _refuted(
    groups: Sequence[Sequence[Result]], decide: Decide
) -> list[tuple[Sequence[Result], Result]]:
    joined = [(group, claim) for group in groups if (claim := _joined(group))]
    found = decide([claim for _, claim in joined]) if joined else []
    pairs = zip(joined, found, strict=True)
    return [(group, joint) for (group, _), joint in pairs if joint.verdict == "refuted"]


def _joined(group: Sequence[Result]) -> Claim | None:
    """None if one name has two meanings among them."""
    parts = [result.claim.statement for result in group]
    statement = Statement(
        tuple(dict.fromkeys(variable for part in parts for variable in part.variables)),
        (),
        ("and", *(part.conclusion for part in parts)),
        printed=tuple(dict.fromkeys(printed for part in parts for printed in part.printed)),
    )
    try:
        statement.scope()
    except Rejected:
        return None
    return Claim(" & ".join(result.id for result in group), statement)
