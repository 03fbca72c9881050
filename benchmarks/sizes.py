"""Numerical claims at real sizes: CPU seconds to search and to check, and the peak memory.

    python benchmarks/sizes.py [--models FOLDER] [WORD ...]

Each problem runs in a process of its own, on one thread, if its name has one of the words. An LMI
is also solved without a certificate, by cvxpy with Clarabel, and "ratio" is the search and the
check together over that. FOLDER holds building.mat and heli_v73.mat, whose H-infinity norms are
then bracketed.
"""

import argparse
import json
import os
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import scipy.linalg

from ivverify.checker.certificate import check, make_certificate
from ivverify.formats import read_matrix
from ivverify.language import worksheet
from ivverify.search import numeric
from ivverify.search.engine import Budget

LYAPUNOV = ["posdef(P)", "negdef(A'*P*A - P)"]
random = np.random.default_rng(0)


def stable(n: int, radius: float = 0.9) -> np.ndarray:
    a = random.standard_normal((n, n))
    return (a * radius / abs(np.linalg.eigvals(a)).max()).round(4)


def sheet(formula, exact=None, printed=None, unknown=None, style=".4f") -> str:
    def text(matrix) -> str:
        return "[" + "; ".join(" ".join(format(x, style) for x in row) for row in matrix) + "]"

    tables = {
        "exact": {name: text(matrix) for name, matrix in (exact or {}).items()},
        "printed": {name: text(matrix) for name, matrix in (printed or {}).items()},
        "unknown": unknown or {},
        "check": {"claim": formula},
    }
    return "\n".join(
        line
        for title, table in tables.items()
        for line in (f"[{title}]", *(f"{key} = {json.dumps(x)}" for key, x in table.items()))
    )


def printed_form(n: int):
    a = stable(n)
    p = scipy.linalg.solve_discrete_lyapunov(a.T, np.eye(n))
    return sheet(LYAPUNOV, {"A": a}, {"P": (p + p.T) / 2}), None


def observer(modes: int, n: int = 20, outputs: int = 4):
    c = random.standard_normal((outputs, n)).round(4)
    members = [
        (stable(n, 0.6) + random.standard_normal((n, outputs)) @ c / 8).round(4)
        for _ in range(modes)
    ]

    def uncertified() -> None:
        import cvxpy

        p, constraints = cvxpy.Variable((n, n), symmetric=True), []
        for a in members:
            g = p @ a - cvxpy.Variable((n, outputs)) @ c
            constraints.append(cvxpy.bmat([[p, g.T], [g, p]]) >> np.eye(2 * n))
        cvxpy.Problem(cvxpy.Minimize(0), constraints).solve(solver="CLARABEL", max_threads=1)

    conditions = [f"posdef([P, (P*A{i} - W{i}*C)'; *, P])" for i in range(modes)]
    unknown = {"P": f"symmetric {n}"} | {f"W{i}": f"{n}x{outputs}" for i in range(modes)}
    data = {"C": c} | {f"A{i}": a for i, a in enumerate(members)}
    return sheet(conditions, data, unknown=unknown), uncertified


def model(path: Path, has_output: bool):
    names = "ABC" if has_output else "AB"
    data = {x: np.array(read_matrix(path, x).values, dtype=float).tolist() for x in names}
    output = "C" if has_output else f"eye({len(data['A'])})"
    return sheet(f"norm(ss(A, B, {output}, 0), Inf) > 0", data, style=""), None


def plain(formula, printed: bool, unknown=None, **makers):
    data = {name: make() for name, make in makers.items()}
    return sheet(formula, *((None, data) if printed else (data, None)), unknown), None


def hurwitz(n: int) -> np.ndarray:
    return stable(n) - np.eye(n)


PROBLEMS: dict[str, Callable] = {
    "rho, printed, 100": partial(plain, "rho(A) < 1", True, A=partial(stable, 100)),
    "hurwitz, printed, 100": partial(plain, "hurwitz(A)", True, A=partial(hurwitz, 100)),
    "rho, exact, 270": partial(plain, "rho(A) < 1", False, A=partial(stable, 270)),
    "hurwitz, exact, 270": partial(plain, "hurwitz(A)", False, A=partial(hurwitz, 270)),
    "printed P, 50": partial(printed_form, 50),
    "Lyapunov LMI, printed A, 50": partial(
        plain, LYAPUNOV, True, {"P": "symmetric 50"}, A=partial(stable, 50)
    ),
    "jsr, 20": partial(
        plain, "jsr(A, B) < 1", False, **dict.fromkeys("AB", partial(stable, 20, 0.75))
    ),
    "Sylvester, 50": partial(
        plain, "A*X + X*B == C", False, {"X": "50x50"}, **dict.fromkeys("ABC", partial(stable, 50))
    ),
    **{f"observer, 20, {modes} modes": partial(observer, modes) for modes in (2, 4, 8)},
}


def measure(name: str, make: Callable) -> str:
    text, uncertified = make()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sheet.toml").write_text(text)
        [claim] = worksheet.load(Path(folder, "sheet.toml"))
    import ivverify.search.numeric.verdicts  # noqa: F401  (loaded before the clock starts)

    start = time.process_time()
    finding = numeric.search(claim, Budget())
    if finding.evidence is None:
        return f"{name:28} {finding.verdict}: {finding.reason}"
    certificate = make_certificate(name, finding.verdict, claim.statement, finding.evidence)
    written, found = json.dumps(certificate), time.process_time()
    check(json.loads(written))
    checked, memory = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    line = f"{name:28} {finding.verdict:8} {found - start:7.2f} {checked - found:7.2f}"
    line += f" {checked - start:7.2f} {memory / 1024:6.0f}"
    if uncertified:
        import cvxpy  # noqa: F401

        before = time.process_time()
        uncertified()
        solving = time.process_time() - before
        line += f" {solving:7.2f} {(checked - start) / solving:6.2f}"
    for ends in finding.details.get("norms", ()):
        line += "  from {:.9g} to {:.9g}".format(*(float(Fraction(end)) for end in ends))
    return line


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--models", type=Path)
    parser.add_argument("words", nargs="*")
    arguments, problems = parser.parse_args(), dict(PROBLEMS)
    if folder := arguments.models:
        problems["H-infinity, building, 48"] = partial(model, folder / "building.mat", True)
        problems["H-infinity, helicopter, 28"] = partial(model, folder / "heli_v73.mat", False)
    print(f"{'problem':28} verdict   search   check    both     MB   solve  ratio", flush=True)
    for name, make in problems.items():
        if any(word in name for word in arguments.words or [""]):
            with ProcessPoolExecutor(1) as pool:
                print(pool.submit(measure, name, make).result(), flush=True)


if __name__ == "__main__":
    main()
