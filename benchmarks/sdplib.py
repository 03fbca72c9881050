"""Certified bounds on SDPLIB problems, and the time for certifying beside the time for solving.

    python benchmarks/sdplib.py FOLDER [NAME ...]

"solve" goes from the statement to a floating-point answer; "solver" is the part of it after the
matrices are assembled. "certify" is all that the engine does beyond that, and "ratio" is certify
over solve. "check" is the checker on the certificate. All are CPU seconds in this run.
"""

import json
import sys
import time
from fractions import Fraction
from pathlib import Path

from ivverify.checker.certificate import check, make_certificate
from ivverify.checker.numbers.optimum import bracket
from ivverify.language import sdpa
from ivverify.search import numeric
from ivverify.search.engine import Budget
from ivverify.search.numeric.optimum import Minimizer


def measure(path: Path) -> str:
    [claim] = sdpa.load(path)
    start = time.process_time()
    minimizer = Minimizer(claim.statement, claim.objective, Budget(), throughout=False)
    assembled = time.process_time()
    minimizer.estimate()
    solved = time.process_time()
    finding = numeric.search(claim, Budget())
    found = time.process_time()
    if finding.evidence is None:
        return f"{claim.id:9} undecided: {finding.reason}"
    statement = finding.bounds or claim.statement
    text = json.dumps(make_certificate(claim.id, finding.verdict, statement, finding.evidence))
    checked = check(json.loads(text))
    checking = time.process_time() - found
    shown = bracket(checked.statement, checked.verdict)
    lower, upper = (Fraction(x) if x else None for x in (shown["lower"], shown["upper"]))
    figures = [f"{float(x):.10g}" if x is not None else "-" for x in (lower, upper)]
    gap = "-"
    if lower is not None and upper is not None:
        gap = f"{float((upper - lower) / max(abs(upper), abs(lower), Fraction(1, 10**12))):.1e}"
    solving = solved - start
    certifying = found - solved - solving
    return (
        f"{claim.id:9} {figures[0]:>14} {figures[1]:>14} {gap:>8} {shown['infeasible'] or '-':>10}"
        f" {solving:7.3f} {solved - assembled:7.3f} {certifying:8.3f} {certifying / solving:6.1f}"
        f" {checking:7.3f}"
    )


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    folder, names = Path(sys.argv[1]), sys.argv[2:]
    paths = [folder / f"{name}.dat-s" for name in names] or sorted(folder.glob("*.dat-s"))
    measure(min(paths, key=lambda path: path.stat().st_size))  # loads the libraries
    print(
        f"{'problem':9} {'lower':>14} {'upper':>14} {'gap':>8} {'infeasible':>10}"
        f" {'solve':>7} {'solver':>7} {'certify':>8} {'ratio':>6} {'check':>7}"
    )
    for path in paths:
        print(measure(path), flush=True)


if __name__ == "__main__":
    main()
