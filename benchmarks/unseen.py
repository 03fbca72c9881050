"""How many of the textbook claims in unseen.iv the prover proves, with no hints.

A proof counts only if the checker accepts it. Needs a POSIX system, for the timer on CPU time.
"""

import json
import signal
import statistics
import time
from pathlib import Path
from types import FrameType

from ivverify import Claim
from ivverify.checker.certificate import check, make_certificate
from ivverify.language.paper import load
from ivverify.search.engine import Budget
from ivverify.search.prover import search

CPU_SECONDS = 6.0


class OutOfTime(BaseException):
    """Not an `Exception`, so that no handler in the search takes it for a failed attempt."""


def interrupt(number: int, frame: FrameType | None) -> None:
    raise OutOfTime


def attempt(claim: Claim) -> str:
    """The outcome of one search. Its limit is on CPU time, so other load does not change it."""
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
    try:
        finding = search(claim, Budget(0))
    except OutOfTime:
        return "out of time"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    if finding.verdict != "proved":
        return "no proof"
    certificate = make_certificate(claim.id, "proved", claim.statement, finding.evidence)
    return check(json.loads(json.dumps(certificate))).verdict


def main() -> None:
    signal.signal(signal.SIGPROF, interrupt)
    claims = load(Path(__file__).with_suffix(".iv"))
    proved = []
    for claim in claims:
        start = time.process_time()
        outcome = attempt(claim)
        seconds = time.process_time() - start
        print(f"{claim.id:34}{outcome:13}{seconds:5.2f} s", flush=True)
        if outcome == "proved":
            proved.append(seconds)
    print(f"{len(proved)} of {len(claims)} proved")
    if proved:
        print(f"median {statistics.median(proved):.2f} s, slowest {max(proved):.2f} s")


if __name__ == "__main__":
    main()
