"""Handing tasks to an executor, and keeping each outcome as it comes back."""

import math
import pickle
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from contextlib import closing, suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue

from ivverify.audit.journal import Journal
from ivverify.audit.stages import STAGES, hunt_stages
from ivverify.audit.tasks import Outcome, Task, perform, recheck
from ivverify.audit.verdicts import conclude, with_hunt
from ivverify.language.claims import Claim
from ivverify.results import Attempt, Paper, Result


@dataclass(frozen=True)
class Progress:
    """One more task is done. A hunt's rounds are counted apart, after the first pass."""

    result: Result
    done: int
    total: int
    hunting: bool = False
    resumed: bool = False


@dataclass
class Case:
    """A claim with its outcomes so far, by round. Round 0 is the first pass."""

    claim: Claim
    paper: Paper
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    settled: float = math.inf  # the first round that has given a certificate

    def keep(self, round: int, outcome: Outcome) -> None:
        self.outcomes[round] = outcome
        if outcome.checked:
            self.settled = min(self.settled, round)

    def result(self, seed: int) -> Result:
        rounds = {seed + r: outcome for r, outcome in self.outcomes.items() if r}
        outcome = with_hunt(self.outcomes[0], rounds) if 0 in self.outcomes else None
        return conclude(self.claim, self.paper, outcome)


@dataclass(frozen=True)
class _Job:
    case: Case
    round: int
    task: Task

    @property
    def needless(self) -> bool:
        return self.case.settled < self.round


@dataclass
class Schedule:
    executor: Executor
    remote: bool  # the executor is the caller's, so its certificates are checked again here
    seed: int
    budget: float
    journal: Journal | None
    notify: Callable[[Progress], None]
    lost_tasks: int = 0

    def run(self, cases: list[Case], rounds: Iterable[int]) -> None:
        packed = [(case, pickle.dumps(case.claim)) for case in cases]
        jobs = [self._job(case, data, round) for round in rounds for case, data in packed]
        with closing(self._finish(jobs)) as finished:
            for done, (job, resumed) in enumerate(finished, 1):
                if not job.needless:
                    result = job.case.result(self.seed)
                    self.notify(Progress(result, done, len(jobs), job.round > 0, resumed))

    def _job(self, case: Case, packed: bytes, round: int) -> _Job:
        stages = () if case.claim.unstated else hunt_stages(round) if round else STAGES
        return _Job(case, round, Task(packed, stages, self.seed + round, self.budget))

    def _finish(self, jobs: list[_Job]) -> Generator[tuple[_Job, bool], None, None]:
        """Each job once it is over, and whether an earlier run had done it."""
        running: dict[Future[Outcome], _Job] = {}
        finished: SimpleQueue[Future[Outcome]] = SimpleQueue()
        try:
            for job in jobs:
                if job.needless or self._recall(job):
                    yield job, True
                else:
                    future = self.executor.submit(perform, job.task)
                    running[future] = job
                    future.add_done_callback(finished.put)
            while running:
                future = _next_of(finished)
                job = running.pop(future)
                if not job.needless and self._keep(job, future).checked and job.round:
                    _cancel(f for f, other in running.items() if other.needless)
                yield job, False
        finally:
            _cancel(running)

    def _recall(self, job: _Job) -> bool:
        outcome = self.journal.recall(job.task, job.case.claim) if self.journal else None
        if outcome:
            job.case.keep(job.round, outcome)
        return bool(outcome)

    def _keep(self, job: _Job, future: Future[Outcome]) -> Outcome:
        try:
            outcome = future.result()
        except Exception as error:  # a cluster can lose a task with its machine
            self.lost_tasks += 1
            lost = f"The task was lost: {type(error).__name__}: {str(error)[:300]}"
            outcome = Outcome([Attempt("executor", "undecided", lost, fault=True)])
        else:
            outcome = recheck(outcome, job.case.claim) if self.remote else outcome
            if self.journal:
                self.journal.record(job.task, outcome)
        job.case.keep(job.round, outcome)
        return outcome


def _next_of(finished: SimpleQueue[Future[Outcome]]) -> Future[Outcome]:
    """On Windows, Ctrl-C does not end a wait that has no timeout."""
    while True:
        with suppress(Empty):
            return finished.get(timeout=0.2)


def _cancel(futures: Iterable[Future[Outcome]]) -> None:
    for future in futures:
        future.cancel()
