"""Certified bounds on SDPLIB problems, and the time for certifying beside the time for solving.

    python benchmarks/sdplib.py FOLDER [NAME ...]

"solve" is cvxpy with Clarabel on the file's sparse matrices, with no certificate. "search" and
"check" are ivverify's, and "ratio" is their sum over "solve". All are CPU seconds in this run.
"""

import json
import sys
import time
import warnings
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import cvxpy
import scipy.sparse

from ivverify.checker.certificate import check, make_certificate
from ivverify.checker.numbers.optimum import bracket
from ivverify.formats.sdpa import read_sdpa
from ivverify.language import sdpa
from ivverify.search import numeric
from ivverify.search.engine import Budget


def solve_uncertified(problem) -> None:
    x, constraints = cvxpy.Variable(len(problem.cost)), []
    for block in problem.blocks:
        n = block.size
        data = scipy.sparse.dok_array((n * n, len(problem.cost) + 1))
        for k, matrix in block.matrices.items():
            for (i, j), value in matrix.items():
                data[i * n + j, k] = data[j * n + i, k] = float(value)
        data = data.tocsc()
        entries = data[:, 1:] @ x - data[:, [0]].toarray().ravel()
        square = cvxpy.reshape(entries, (n, n), order="C")
        constraints.append(entries[:: n + 1] >= 0 if block.diagonal else square >> 0)
    cost = cvxpy.Minimize([float(c) for c in problem.cost] @ x)
    with warnings.catch_warnings(action="ignore"), suppress(cvxpy.SolverError):
        cvxpy.Problem(cost, constraints).solve(solver="CLARABEL", max_threads=1)


def measure(path: Path) -> str:
    [claim], problem = sdpa.load(path), read_sdpa(path)
    start = time.process_time()
    solve_uncertified(problem)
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
    solving, searching = solved - start, found - solved
    return (
        f"{claim.id:9} {figures[0]:>14} {figures[1]:>14} {gap:>8} {shown['infeasible'] or '-':>10}"
        f" {solving:7.3f} {searching:7.3f} {checking:7.3f} {(searching + checking) / solving:6.1f}"
    )


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    folder, names = Path(sys.argv[1]), sys.argv[2:]
    paths = [folder / f"{name}.dat-s" for name in names] or sorted(folder.glob("*.dat-s"))
    measure(min(paths, key=lambda path: path.stat().st_size))  # loads the libraries
    print(
        f"{'problem':9} {'lower':>14} {'upper':>14} {'gap':>8} {'infeasible':>10}"
        f" {'solve':>7} {'search':>7} {'check':>7} {'ratio':>6}"
    )
    for path in paths:
        print(measure(path), flush=True)


if __name__ == "__main__":
    main()
