"""Comparing a run's verdicts with those of a stored `results.json`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ivverify.checker.certificate import read_json
from ivverify.checker.errors import Rejected
from ivverify.checker.folder import entries
from ivverify.formats.errors import InputError
from ivverify.results import Results, is_selected


def stored_verdicts(path: Path, only: Sequence[str] = ()) -> dict[str, str]:
    try:
        listed = entries(read_json(path / "results.json" if path.is_dir() else path))
    except Rejected as error:
        raise InputError(f"--against {path}: {error}") from None
    return {e["id"]: str(e["verdict"]) for e in listed if is_selected(e["id"], only)}


def differences(stored: Mapping[str, str], results: Results) -> dict[str, str]:
    """What has changed, by the id of the claim."""
    fresh = {result.id: result.verdict for result in results}
    return {
        id: f"was {stored.get(id, 'absent')}, is now {fresh.get(id, 'absent')}"
        for id in {**fresh, **stored}
        if stored.get(id) != fresh.get(id)
    }
