"""What `ivverify verify` prints: progress on standard error, and results on standard output."""

import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, TimeElapsedColumn
from rich.progress import Progress as ProgressBar
from rich.text import Text

from ivverify.audit.schedule import Progress
from ivverify.checker.__main__ import printable
from ivverify.checker.rationals import parse_rational
from ivverify.numerics.formatting import digits_text
from ivverify.report import text, wording
from ivverify.report.evidence import caveat, misfit_of
from ivverify.report.proofs import has_steps
from ivverify.results import PASSING, Result, Results

_STYLES = {
    "proved": "green",
    "refuted": "red",
    "ill-formed": "red",
    "consistent": "cyan",
    "bounded": "cyan",
    "tested": "cyan",
    "undecided": "yellow",
}
_PROSE_WIDTH = 96
_LONGEST_LINE = 600  # the data of a semidefinite programme would fill the screen
_WIDEST_ID = 48
_HUNT_LINES = 20


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    """A bar on a terminal; in a log, a line for each claim."""
    console = Console(stderr=True, soft_wrap=True)
    if not console.is_terminal:
        yield lambda progress: _log(console, progress)
        return
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), "{task.description}")
    with ProgressBar(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("verifying", total=None)

        def update(progress: Progress) -> None:
            phase = "hunting" if progress.hunting else "verifying"
            bar.update(task, completed=progress.done, total=progress.total, description=phase)
            if not progress.hunting or progress.result.certificate:
                _log(console, progress)

        yield update


def _log(console: Console, progress: Progress) -> None:
    result = progress.result
    count = f"[{progress.done:>{len(str(progress.total))}}/{progress.total}]"
    if progress.hunting and not result.certificate:
        if progress.done % max(progress.total // _HUNT_LINES, 1) == 0:
            console.print(Text(f"{count} hunting"))
        return
    resumed = " (resumed)" if progress.resumed else ""
    console.print(Text.assemble(f"{count} ", _verdict(result), printable(f" {result.id}{resumed}")))


def print_results(results: Results, *, proofs: bool = False) -> None:
    """The details first, so that the table is what stays on the screen."""
    console = Console(soft_wrap=True)
    for result in results:
        reached = results.complete or result.attempts
        if reached and (lines := _details(result, proofs)):
            heading = Text.assemble((printable(result.id), "bold"), ": ", _verdict(result, 0))
            console.print(heading, *(Text(_indented(line)) for line in lines), sep="\n")
            console.print()
    width = min(max(len("claim"), *(len(result.id) for result in results)), _WIDEST_ID)
    console.print(Text(f"{'claim':<{width}}  {'verdict':<10}  by", style="bold"))
    for result in results:
        console.print(_row(result, width, wording.label(result, results)))
    notes = [f"Check the data. {doubt}" for result in results for doubt in result.claim.doubts]
    notes += [wording.ROUNDING] * any(result.verdict == "consistent" for result in results)
    for note in dict.fromkeys(notes):
        console.print(Text("\n".join(["", *map(printable, _prose(note))]), style="yellow"))
    counts = ", ".join(f"{count} {verdict}" for verdict, count in results.counts().items())
    unexpected = sum(not result.as_expected for result in results)
    ending = f"{unexpected} not as expected" if unexpected else "all as expected"
    console.print(Text(f"\n{counts}; {ending}."))
    if faults := wording.counted_faults(results.faults):
        console.print(Text(f"Found: {faults}."))
    if results.left_out:
        console.print(Text(f"Left out by --only: {len(results.left_out)}."))


def _indented(line: str) -> str:
    short = line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]} ..."
    return printable(f"  {short}".rstrip())


def _verdict(result: Result, width: int = 10) -> Text:
    return Text.assemble((f"{result.verdict:<{width}}", _STYLES[result.verdict]))


def _row(result: Result, width: int, standing: str) -> Text:
    row = Text.assemble(f"{printable(result.id):<{width}}  ", _verdict(result))
    row.append(f"  {result.engine or '-':<14}")
    if bounds := _bounds(result):
        row.append(f"  {bounds}")
    if standing != result.verdict:
        row.append(f"  ({standing})")
    if result.covered:
        row.append(f"  at {printable(result.covered)}")
    if not result.as_expected:
        told = result.claim.expect or (result.strict and result.verdict in PASSING)
        row.append(f"  <- expected {result.expected}" if told else "  <- not a pass", "bold")
    row.rstrip()
    return row


def _bounds(result: Result) -> str:
    bounds = result.bounds
    if bounds.get("infeasible"):
        return f"{bounds['infeasible']} infeasible"
    lower, upper = bounds.get("lower"), bounds.get("upper")
    below = f"{digits_text(parse_rational(lower), 10, 'down')} <= " if lower else ""
    above = f" <= {digits_text(parse_rational(upper), 10, 'up')}" if upper else ""
    return f"{below}optimum{above}" if lower or upper else _no_bound(result)


def _no_bound(result: Result) -> str:
    return "no bound on the optimum" if result.bounds and result.verdict in PASSING else ""


def _details(result: Result, proofs: bool) -> list[str]:
    claim = result.claim
    about = _prose(": ".join(filter(None, (claim.where, claim.title))))
    faults = [f"{a.engine}: {a.reason}" for a in result.attempts if a.fault]
    if result.verdict in ("refuted", "ill-formed"):
        body = [*text.explain(result).split("\n"), *_prose(claim.summary, claim.note)]
    elif result.certificate and proofs:
        body = (text.proof(result) or text.explain(result)).split("\n")
        body += _prose(caveat(result)) if has_steps(result) else []
    elif claim.unstated:
        return [*about, *_prose(result.reason)]
    elif not result.certificate and (proofs or faults or not result.as_expected):
        told = (f"{a.engine}: {a.reason}" for a in result.attempts if a.reason)
        body = _prose(*told) or _prose(result.reason)
        if any(attempt.details.get("out_of_time") for attempt in result.attempts):
            body.append("The clock cut the search short: a larger --budget may go further.")
        if result.goal and not any(result.goal in attempt.reason for attempt in result.attempts):
            body += [
                "The prover had this goal left:",
                *textwrap.indent(result.goal, "  ").split("\n"),
            ]
        faults = []
    else:
        return _prose(caveat(result), *faults)
    # Past a misfit of shapes nothing was read: the last line is only the place of the misfit.
    lines = result.lines[:-1] if misfit_of(result) else result.lines
    return [*about, *lines, "", *body, *_prose(*faults)]


def _prose(*paragraphs: str) -> list[str]:
    return [line for prose in paragraphs for line in textwrap.wrap(prose, _PROSE_WIDTH)]
