"""Finished tasks, kept on disk until their run is complete, so that a rerun can resume."""

import hashlib
import json
import re
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ivverify.audit.output import MANIFEST_PREFIX, write_atomically
from ivverify.audit.provenance import program_digest
from ivverify.audit.tasks import Outcome, Task, recheck
from ivverify.checker.certificate import CERTIFIED, read_json
from ivverify.checker.errors import Rejected
from ivverify.language.claims import Claim
from ivverify.results import Attempt

_OURS = re.compile(r"[0-9a-f]{64}\.json|\.[0-9a-f]{16}\.tmp")


class Journal:
    """An entry is found again only for the same claim, options and program."""

    def __init__(self, out: Path) -> None:
        self._folder = out / f"{MANIFEST_PREFIX}unfinished"
        self._program = program_digest()

    def record(self, task: Task, outcome: Outcome) -> None:
        entry = {
            "attempts": [asdict(attempt) for attempt in outcome.attempts],
            "files": outcome.files,
            "certificate": outcome.certificate,
            "examples": {kind: text for kind, (text, _) in outcome.examples.items()},
        }
        write_atomically(self._path(task), json.dumps(entry))

    def recall(self, task: Task, claim: Claim) -> Outcome | None:
        """A file is no authority: its certificate is checked again, and a damaged one is redone."""
        with suppress(Rejected, LookupError, TypeError, ValueError):
            entry = read_json(self._path(task))
            attempts = [Attempt(**attempt) for attempt in entry["attempts"]]
            stored = Outcome(attempts, dict(entry["files"]), entry["certificate"])
            outcome = recheck(stored, claim, entry["examples"])
            if bool(outcome.checked) == any(attempt.verdict in CERTIFIED for attempt in attempts):
                return outcome
        return None

    def discard(self) -> None:
        with suppress(OSError):
            for path in self._folder.iterdir():
                if _OURS.fullmatch(path.name):
                    path.unlink()
            self._folder.rmdir()

    def _path(self, task: Task) -> Path:
        options = repr((self._program, task.stages, task.seed, task.seconds)).encode()
        return self._folder / f"{hashlib.sha256(options + task.packed).hexdigest()}.json"
