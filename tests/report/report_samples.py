"""Small claims with certificates, one for each kind of thing that a report shows."""

import json
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

import ivverify as iv
from ivverify.checker.certificate import check, make_certificate
from ivverify.language.declare import build
from ivverify.report.results import Attempt, Paper, Result, Results
from ivverify.search import numeric, prover
from ivverify.search.advice import judge
from ivverify.search.engine import Budget

HOSTILE = (
    "<script>alert(1)</script> \"'&amp; $\\input{/etc/passwd}$ ^^5c %#_~ ]]> **b** [a](b) |`\n"
    '"""\nraise SystemExit(9)\n%{ \x00\x1b[31m \ud800 \u202e 定理 γ ≤ ï'
)
ONE, TWO = Paper("first", "A. First, On Boxes, 2020."), Paper("second", "")

needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")


def mat(text):
    return [[Fraction(x) for x in row.split()] for row in text.split(";")]


def exact(value):
    if isinstance(value, str):
        return mat(value)
    return list(map(exact, value)) if isinstance(value, list) else value


def certified(claim, verdict, evidence, paper=ONE):
    made = make_certificate(claim.id, verdict, claim.statement, evidence)
    certificate = json.loads(json.dumps(made))
    return Result(claim, verdict, certificate=certificate, checked=check(certificate), paper=paper)


def failing(claim, verdict="refuted", **values):
    """The claim's result, from a counterexample that the test gives."""
    case = judge(claim.statement, {k: exact(v) for k, v in values.items()}, Budget()).case
    kind = "counterexample" if verdict == "refuted" else "undefined"
    return certified(claim, verdict, {"kind": kind, "cases": case})


def searched(claim, engine=numeric):
    finding = engine.search(claim, Budget())
    stated = replace(claim, statement=finding.bounds or claim.statement)
    return certified(stated, finding.verdict, finding.evidence, TWO)


def observer(c, absolute):
    n = c.dims("n")
    sigma = c.switching("sigma")
    F = c.matrix("F", n, n, per=sigma)
    w, w_max = c.vector("w", n, per=iv.step), c.vector("w_max", n)
    e0, r0 = c.vector("e0", n), c.vector("r0", n)
    e, r = c.state("e", e0), c.state("r", r0)
    e.next = F @ e + w
    r.next = (abs(F) if absolute else F) @ r + w_max
    c.assume(abs(e0) <= r0, iv.always(abs(w) <= w_max))
    c.show(iv.always(abs(e) <= r))


RADIUS = build(
    "radius",
    lambda c: observer(c, False),
    title="The radius recursion encloses the error.",
    where="Theorem 1",
    weight="main-result",
    note="F may have negative entries.",
)
REPAIRED = build(
    "radius-repaired",
    lambda c: observer(c, True),
    title="With |F|, it does.",
    where="Theorem 1",
    repairs=("radius",),
)


def radius(claim=RADIUS):
    # By hand: e(1) = (1, 1), r(1) = (1, 1); e(2) = (1, -2), r(2) = (1, -2), so entry 2 misses by 4.
    return failing(
        claim,
        n=2,
        N=2,
        K=2,
        sigma=[1, 2, 1],
        F=["1 0; 0 1", "1 0; 0 -2"],
        w=["0; 0"] * 3,
        w_max="0; 0",
        e0="1; 1",
        r0="1; 1",
    )


def inverse(c):
    A, x = c.matrix("A", 2, 2), c.vector("x", 2)
    c.show(iv.inv(A) @ A @ x == x)


def zonotope(c):
    H, x, z = c.matrix("H", 2, 2), c.vector("x", 2), c.vector("z", 2)
    c.assume(abs(x) <= abs(H) @ iv.ones(2))
    c.show(iv.exists(z, abs(z) <= 1, x == H @ z))


def misfit(c):
    c.show(c.matrix("A", 2, 3) @ c.matrix("B", 2, 3) >= 0)


def closed_loop(c):
    L = c.printed("L", "[0.3127; 0.1000]")
    return c.let("F", iv.const("[0.5 0.2; 0.1 0.7]") - L @ iv.const("[1 0]"))


def lyapunov(c):
    F, P = closed_loop(c), c.matrix("P", 2, 2, symmetric=True)
    c.show(iv.exists(P, iv.posdef(P), iv.negdef(F.T @ P @ F - P)))


def uncertified(id, verdict, reason, **details):
    claim = replace(REPAIRED, id=id, repairs=(), where="", **details)
    return Result(claim, verdict, reason, "smt", (Attempt("smt", verdict, reason),), paper=TWO)


@cache
def everything():
    """One result of each kind, in two papers."""
    results = (
        failing(build("inverse", inverse, weight="slip"), "ill-formed", A="1 2; 2 4", x="0; 0"),
        radius(),
        replace(searched(REPAIRED, prover), paper=ONE),
        failing(build("zonotope", zonotope, extraction=True), H="1 1; 1 -1", x="2; 2"),
        certified(build("misfit", misfit), "ill-formed", {"kind": "shape"}),
        searched(build("stable", lambda c: c.show(iv.rho(closed_loop(c)) < 1))),
        searched(build("nonnegative", lambda c: c.show(closed_loop(c) >= 0))),
        searched(build("lyapunov", lyapunov)),
        searched(build("fast", lambda c: c.show(iv.rho(closed_loop(c)) < 0.5))),
        uncertified("small", "bounded", "z3 found no counterexample at (n = 1)."),
        uncertified("sampled", "tested", "No counterexample among 200 cases."),
        uncertified("table", "undecided", "", missing=("the gain L",), expect="undecided"),
    )
    return Results(results, 7, 10.0, {"ivverify": "0.1.0"}, {"claims.py": "ab" * 32})


@cache
def hostile():
    """Every piece of a user's text holds what each format would act on."""
    texts = dict.fromkeys(("title", "where", "reading", "note"), HOSTILE)
    id = f"../../{HOSTILE}"
    refuted = replace(radius(replace(RADIUS, id=id, **texts)), paper=Paper(HOSTILE, HOSTILE))
    repair = uncertified("fractions", "undecided", HOSTILE, missing=(HOSTILE,), title=HOSTILE)
    repair = replace(repair, claim=replace(repair.claim, repairs=(id, HOSTILE)))
    return Results((refuted, repair), versions={HOSTILE: HOSTILE}, inputs={HOSTILE: "00"})


def write(files, folder):
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    return folder


def pdflatex(folder):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "letter"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout
