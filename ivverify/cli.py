"""The command line. Each command imports what it needs, so that `check` loads no solver."""

import re
import shlex
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Exit, Option

from ivverify.audit.stages import DEFAULT_BUDGET
from ivverify.checker import __main__ as checker
from ivverify.formats.errors import InputError

__all__ = ["main"]

UNEXPECTED, UNUSABLE, INTERRUPTED = 1, 2, 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"ivverify {version('ivverify')}")
        raise Exit


@app.callback()
def _program(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Prove or refute the claims of control-theory papers, with certificates anyone can check."""


@app.command()
def verify(
    paths: Annotated[
        list[Path] | None,
        Argument(
            metavar="PATH",
            help="Claim files (.py), worksheets (.toml), SDPA files (.dat-s) and folders."
            " With none, the five bundled papers.",
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The output folder.")] = Path("ivverify-out"),
    only: Annotated[
        list[str] | None, Option(metavar="GLOB", help="Only the ids that match. May be repeated.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="One seed gives one result.")] = 0,
    budget: Annotated[
        float, Option(metavar="SECONDS", help="The hard limit for each claim.")
    ] = DEFAULT_BUDGET,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Worker processes; by default, one for each core.")
    ] = None,
    hunt: Annotated[
        int, Option(metavar="N", help="Try N more seeds on each claim left without a certificate.")
    ] = 0,
    dask: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None,
    show_proofs: Annotated[
        bool, Option("--show-proofs", help="Print each proof, or the goal where it stopped.")
    ] = False,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    against: Annotated[
        Path | None,
        Option(metavar="PATH", help="Fail if a verdict differs from this results.json."),
    ] = None,
    strict: Annotated[
        bool, Option("--strict", help="Count only a certificate as a pass, not bounded or tested.")
    ] = False,
    paper: Annotated[
        str | None, Option(metavar="CITATION", help="Report all the claims as those of this paper.")
    ] = None,
    scripts: Annotated[
        list[str] | None,
        Option(metavar="GLOB", help="Write counterexample scripts only for the ids that match."),
    ] = None,
) -> None:
    """Decide claims, and write their certificates and a report.

    Exits 0 if every verdict is the expected one, 1 if not, and 2 if the input cannot be used.
    A .py claim file is code, and this runs it.
    """
    from ivverify import report
    from ivverify.audit import baseline, executors, junit_file, output, run, terminal

    try:
        with _errors_explained(), junit_file.recording_errors(junit) if junit else nullcontext():
            stored = baseline.stored_verdicts(against, only or ()) if against else None
            cluster = executors.dask_executor(dask) if dask else nullcontext()
            with cluster as executor, terminal.showing_progress() as progress:
                results = run.verify(
                    *paths or (),
                    out=out,
                    only=only or (),
                    seed=seed,
                    budget=budget,
                    jobs=jobs,
                    hunt=hunt,
                    executor=executor,
                    progress=progress,
                    strict=strict,
                    paper=paper,
                    scripts=scripts or (),
                )
    except run.Interrupted as stop:
        results = stop.results
    except KeyboardInterrupt as stop:
        _complain(" ".join(["Interrupted.", *getattr(stop, "__notes__", ())]))
        raise Exit(INTERRUPTED) from None
    changes = baseline.differences(stored, results) if stored and results.complete else {}
    if results.complete:
        terminal.print_results(results, proofs=show_proofs)
    if junit:
        with _errors_explained():
            output.write_atomically(junit, report.junit(results, changes))
    if not results.complete:
        resume = f"Interrupted. What was finished is kept in {out}; run again to resume."
        _complain(*results.notes, resume)
        raise Exit(INTERRUPTED)
    if against:
        _say(f"Verdicts that differ from {against}: {len(changes) or 'none'}")
        for id, change in changes.items():
            _say(f"{id}: {change}")
    _say(*results.notes, f"Report: {out / 'report.html'}")
    _say(f"Re-check: ivverify check {_quoted(out)}")
    raise Exit(0 if results.ok and not changes else UNEXPECTED)


@app.command()
def check(
    path: Annotated[Path, Argument(metavar="PATH", help="A certificate, or an output folder.")],
    patient: Annotated[bool, Option("--patient", help="Allow large or slow certificates.")] = False,
) -> None:
    """Re-check certificates, and print the statements checked.

    In a folder, results.json must agree with them. Exits 0 only if all hold.
    """
    raise Exit(checker.main([*["--patient"] * patient, "--", str(path)]))


@app.command()
def compare(
    file: Annotated[Path, Argument(metavar="FILE", help="A worksheet with a [system] table.")],
    out: Annotated[Path, Option(metavar="DIR", help="The output folder.")] = Path(
        "ivverify-out/compare"
    ),
    exact: Annotated[bool, Option("--exact", help="Compute with rationals.")] = False,
    estimator: Annotated[
        list[str] | None,
        Option(
            metavar="FILE:NAME",
            help="An estimator of yours, as mine.py:zkf or observer.m. Repeatable.",
        ),
    ] = None,
) -> None:
    """Run your estimators and the field's on one system, and say which is tightest."""
    from ivverify.audit import compare as comparing

    with _errors_explained():
        comparison = comparing.compare(file, out, exact=exact, estimators=estimator or ())
    _say(*comparison.summary().split("\n"))
    raise Exit(0 if comparison.ok else UNEXPECTED)


@app.command()
def new(
    file: Annotated[Path, Argument(metavar="FILE", help="A name that ends in .iv, .toml or .py.")],
    source: Annotated[
        Path | None,
        Option("--from", metavar="PAPER", help="Draft a paper file from a .tex, .pdf or .m file."),
    ] = None,
) -> None:
    """Write a commented paper file, worksheet or claim file to start from."""
    from ivverify.audit.drafting import write_draft
    from ivverify.audit.starter import write_starter

    with _errors_explained():
        if source:
            _say(*write_draft(file, source))
        else:
            write_starter(file)
    _say(f"Wrote {file}. Run it with: ivverify verify {_quoted(file)}")


@contextmanager
def _errors_explained() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        _complain(*(f"error: {error}".split("\n")))
        raise Exit(UNUSABLE) from None


def _quoted(path: Path) -> str:
    """The path as this system's shell reads it. cmd.exe does not know single quotes."""
    if sys.platform == "win32":
        return f'"{path}"' if re.search(r"[^\w.:\\/~-]", str(path)) else str(path)
    return shlex.quote(str(path))


def _say(*lines: str) -> None:
    print(*map(checker.printable, lines), sep="\n")


def _complain(*lines: str) -> None:
    print(*map(checker.printable, lines), sep="\n", file=sys.stderr)


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a CI timeout keeps results too
    app(prog_name="ivverify")
