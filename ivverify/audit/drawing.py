"""Sharing the drawing of a large report among processes."""

import pickle
from contextlib import suppress

from ivverify.audit.executors import local_executor, own_worker
from ivverify.audit.worker import START_SECONDS, Crash, Overrun
from ivverify.report.page import Drawn, draw
from ivverify.results import Results

CLAIMS_FOR_A_PROCESS = 40  # fewer are drawn in the time that a process needs to start
MOST_PROCESSES = 4
LONGEST_WAIT = 1e6  # seconds; the timers of some systems overflow not far above


def drawn_in_parallel(results: Results, jobs: int) -> dict[str, Drawn]:
    """The claims that could be drawn so. Any others are left to `render`."""
    count = min(jobs, len(results) // CLAIMS_FOR_A_PROCESS, MOST_PROCESSES)
    if count < 2:
        return {}
    own, *shares = ([result.id for result in results][first::count] for first in range(count))
    packed = pickle.dumps(results)  # now, before drawing adds to what the results have cached
    seconds = min(START_SECONDS + sum(result.allowance for result in results), LONGEST_WAIT)
    with local_executor(len(shares)) as executor:
        futures = [executor.submit(_in_a_worker, seconds, packed, share) for share in shares]
        drawn = draw(results, own)
        for future in futures:
            with suppress(Crash, Overrun):
                drawn |= future.result()
    return drawn


def _in_a_worker(seconds: float, packed: bytes, ids: list[str]) -> dict[str, Drawn]:
    return own_worker().call(seconds, _draw, packed, ids)


def _draw(packed: bytes, ids: list[str]) -> dict[str, Drawn]:
    return draw(pickle.loads(packed), ids)
