"""Carry the doubts about ambiguous data to the claims that rest on it."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace

from ivverify.formats import InputError, PrintedMatrix
from ivverify.formats.doubts import collecting
from ivverify.language.claims import Claim
from ivverify.search.shapes import misfit

_MOST_TRIALS = 8


def load_noting_doubts(read: Callable[[], list[Claim]], *, repeatable: bool) -> list[Claim]:
    """The claims of one file, each with the notes on its data.

    A misfit of shapes that another reading would cure is an input error, and no finding. If the
    file is not `repeatable`, as code is not, any misfit of doubtful data counts as curable.
    """
    with collecting() as matrices:
        try:
            claims = read()
        except InputError as error:
            notes = [f"Note: {d.note}" for m in matrices for d in m.doubts if not d.quiet]
            raise InputError("\n".join([str(error), *dict.fromkeys(notes)])) from None
    if not matrices:
        return claims
    users = [(matrix, _users(matrix, claims)) for matrix in matrices]
    misfits = {claim.id: claim for claim in claims if misfit(claim)}
    suspects = {
        doubt.note: ids & misfits.keys()
        for matrix, ids in users
        for doubt in matrix.doubts
        if doubt.other and ids & misfits.keys()
    }
    trials = [[note] for note in suspects][:_MOST_TRIALS] + [list(suspects)] * (len(suspects) > 1)
    for notes in trials:
        cured = set().union(*(suspects[note] for note in notes))
        cured &= _fitting(read, notes) if repeatable else cured
        if cured:
            claim = misfits[min(cured)]
            cause = f"the shapes of {claim.id} do not fit as its data was read ({misfit(claim)})"
            raise InputError("\n".join([f"{claim.source}: {cause}", *notes]))
    return [_noted(claim, users) for claim in claims]


def _users(matrix: PrintedMatrix, claims: list[Claim]) -> set[str]:
    """The claims that hold these numbers. If none does, code has changed them, and any may."""
    constant = ("const", matrix.values)
    found = {
        claim.id
        for claim in claims
        if any(printed.center == matrix.values for printed in claim.statement.printed)
        or any(node[0] == "const" and node == constant for node in claim.statement.nodes())
    }
    return found or {claim.id for claim in claims}


def _noted(claim: Claim, users: list[tuple[PrintedMatrix, set[str]]]) -> Claim:
    notes = [d.note for m, ids in users if claim.id in ids for d in m.doubts if not d.quiet]
    return replace(claim, doubts=tuple(dict.fromkeys([*claim.doubts, *notes]))) if notes else claim


def _fitting(read: Callable[[], list[Claim]], other_readings: Collection[str]) -> set[str]:
    with collecting(other_readings), suppress(InputError):
        return {claim.id for claim in read() if not misfit(claim)}
    return set()
