"""`verify`: from claims to results, and to the output folder."""

import json
import os
import re
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from ivverify import report
from ivverify import results as data
from ivverify.audit.drawing import drawn_in_parallel
from ivverify.audit.executors import cores, local_executor
from ivverify.audit.journal import Journal
from ivverify.audit.loading import Inputs, Source, load
from ivverify.audit.output import publish, require_free, reserved
from ivverify.audit.provenance import checker_archive, versions
from ivverify.audit.schedule import Case, Progress, Schedule
from ivverify.audit.stages import DEFAULT_BUDGET
from ivverify.audit.steps import certificate_text
from ivverify.audit.together import with_conflicts
from ivverify.formats.errors import InputError
from ivverify.language.claims import Claim
from ivverify.report.results import Result, Results
from ivverify.results import Paper, file_stem

__all__ = ["Interrupted", "Progress", "verify"]

_LONGEST_BUDGET = 1_000_000  # seconds; the timers of some systems overflow not far above
_JOINT_BUDGET = 20.0  # seconds, for asking whether several checks hold under one rounding
_ALWAYS_WRITTEN = ("results.json", "report.md", "report.html", "letter.tex", "check.pyz")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the results that were finished by then."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self.results = results


def verify(
    *sources: Source,
    out: str | os.PathLike[str] | None = None,
    only: str | Sequence[str] = (),
    seed: int = 0,
    budget: float = DEFAULT_BUDGET,
    jobs: int | None = None,
    hunt: int = 0,
    executor: Executor | None = None,
    progress: Callable[[Progress], None] = lambda progress: None,
    strict: bool = False,
    paper: str | None = None,
    scripts: str | Sequence[str] = (),
) -> Results:
    """Decide claims, given as objects, files or folders; with none, those of the bundled papers.

    The options are those of `ivverify verify`, but nothing is written unless `out` names a
    folder. An `executor`, such as Dask's `client.get_executor()`, takes the place of `jobs`.
    Raises `InputError` if the input cannot be used or the output cannot be written.
    """
    _check_options(seed, budget, jobs, hunt)
    inputs = load(sources, _listed(only), budget)
    inputs = inputs if paper is None else _as_one_paper(inputs, paper)
    cases = [Case(claim, own) for claim, own in inputs.claims]
    folder = None if out is None else Path(out)

    def shown(result: data.Result) -> Result:
        return Result.of(replace(result, strict=strict, budget=budget))

    def tell(made: Progress) -> None:
        progress(replace(made, result=shown(made.result)))

    with reserved(folder) if folder else nullcontext():
        if folder:
            certificates = (f"certificates/{file_stem(case.claim.id)}.json" for case in cases)
            require_free(folder, [*_ALWAYS_WRITTEN, *certificates])
        journal, complete = Journal(folder) if folder else None, True
        decided: list[data.Result] = []
        workers = min(jobs or cores(), len(cases) * max(hunt, 1))
        try:
            with nullcontext(executor) if executor else local_executor(workers) as chosen:
                schedule = Schedule(chosen, bool(executor), seed, float(budget), journal, tell)
                schedule.run(cases, [0])
                schedule.run([case for case in cases if case.settled > 0], range(1, hunt + 1))
                extra = Schedule(
                    chosen, bool(executor), seed, min(budget, _JOINT_BUDGET), None, _ignore
                )
                decided = with_conflicts(
                    [case.result(seed) for case in cases], partial(_decide, extra, seed)
                )
        except KeyboardInterrupt:
            complete = False
        found = tuple(map(shown, decided or [case.result(seed) for case in cases]))
        results = Results(found, seed, float(budget), versions(), inputs.hashes, hunt, complete)
        results = replace(results, left_out=tuple(inputs.left_out), scripts=_listed(scripts))
        if folder and any(case.outcomes for case in cases):
            results = replace(results, notes=tuple(_write(results, folder, workers)))
        if not complete:
            raise Interrupted(results)
        if journal and not schedule.lost_tasks:  # or a rerun does just those
            journal.discard()
    return results


def _ignore(progress: Progress) -> None:
    pass


def _decide(schedule: Schedule, seed: int, claims: list[Claim]) -> list[data.Result]:
    cases = [Case(claim, Paper()) for claim in claims]
    schedule.run(cases, [0])
    return [case.result(seed) for case in cases]


def _listed(globs: str | Sequence[str]) -> tuple[str, ...]:
    return (globs,) if isinstance(globs, str) else tuple(globs)


def _as_one_paper(inputs: Inputs, citation: str) -> Inputs:
    """The paper is named by the citation's words up to the first comma or colon."""
    one = Paper(re.split("[,:]", citation)[0].strip(), citation)
    chosen, left_out = ([(c, one) for c, _ in each] for each in (inputs.claims, inputs.left_out))
    return Inputs(chosen, inputs.hashes, left_out)


def _check_options(seed: int, budget: float, jobs: int | None, hunt: int) -> None:
    if not 0 < budget <= _LONGEST_BUDGET:
        raise InputError(f"the budget is {budget}; give seconds above 0, up to {_LONGEST_BUDGET}")
    counts = (("seed", seed, 0), ("jobs", 1 if jobs is None else jobs, 1), ("hunt", hunt, 0))
    for name, value, least in counts:
        if not isinstance(value, int) or value < least:
            raise InputError(f"{name} is {value!r}; give a whole number from {least}")


def _write(results: Results, folder: Path, jobs: int) -> list[str]:
    files: dict[str, str | bytes] = {
        "results.json": json.dumps(results.to_json(), indent=1) + "\n",
        "check.pyz": checker_archive(),
    }
    for result in results:
        files.update(result.files)
        if result.certificate_path:
            files[result.certificate_path] = certificate_text(result.certificate)
        for example in result.examples:
            files[result.example_path(example)] = certificate_text(example.certificate)
    try:
        files = {**report.render(results, drawn_in_parallel(results, jobs)), **files}
    except Exception:
        publish(folder, files)  # a fault in drawing must not cost the verdicts
        raise
    return publish(folder, files)
