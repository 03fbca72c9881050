"""Evidence on runs that never end: each certificate that is accepted beside a twin that is not.

In most pairs the twin is an attempt to refute a true statement.
"""

# ruff: noqa: E501  (a table, with one case on each line)

import re
from dataclasses import replace

import pytest
from checker.writing import read, read_all, statement, twins

from ivverify.checker.certificate import check
from ivverify.checker.errors import Rejected
from ivverify.checker.statement import Flow
from ivverify.checker.terms import SPAN, to_json


def m(text):
    return [row.split() for row in str(text).split(";")]


def curve(*terms, error=None):
    """From a degree, a rate and a matrix for each term."""
    listed = [[degree, str(rate), m(c)] for degree, rate, c in terms]
    return {"terms": listed} | ({} if error is None else {"error": m(error)})


def seq(first, *cycle):
    return {
        "first": list(map(m, first)),
        "cycle": [c if isinstance(c, dict) else m(c) for c in cycle],
    }


def pieces(until, *values):
    return {
        "until": list(map(str, until)),
        "pieces": [v if isinstance(v, dict) else m(v) for v in values],
    }


def steps(start, period=1):
    return {"steps": [start, period]}


def cuts(*times):
    return {"cuts": list(map(str, times))}


def at(**values):
    return {"witness": {name: x if isinstance(x, int) else m(x) for name, x in values.items()}}


def tails(start, **cycles):
    return {"from": start, "cycles": cycles}


def solved(until=(), escape=None, **curves):
    return {"until": list(map(str, until)), "pieces": curves} | (
        {"escape": escape} if escape else {}
    )


def escape(above, rate, state="x"):
    return {"state": state, "entry": [0, 0], "above": above, "rate": rate}


def function(text):
    return to_json(read(f"function(a=scalar)({text})"))


def case(*advice, solution=None, **values):
    values = {name: m(v) if isinstance(v, str) else v for name, v in values.items()}
    return {"values": values, "advice": list(advice)} | ({"solution": solution} if solution else {})


def stated(text):
    """As `statement`, with lines `flow NAME initial, field`, and `alive(t)`."""
    text = re.sub(r"alive\((\w+)\)", rf"inside(\1, {SPAN})", text)
    flows = [
        (name, *read_all(rest)) for name, rest in re.findall(r"flow (\w+) (.*?)(?: //|$)", text)
    ]
    made = replace(statement(text), flows=tuple(Flow(n, a, "t", b) for n, a, b in flows))

    def renamed(data):
        if isinstance(data, dict):
            return {key: renamed(item) for key, item in data.items()}
        if data[:1] == ["var"] if isinstance(data, list) else False:
            real = data[1] in real_time and isinstance(data[-1], int)
            return [*data[:-1], ["number", str(data[-1])]] if real else data
        return (
            list(map(renamed, data)) if isinstance(data, list) else {"inside": "in"}.get(data, data)
        )

    real_time = {f.name for f in made.flows} | {
        n for n, sort in made.variables if ("time",) in sort
    }
    return renamed(made.to_json())


def accept(text, verdict, evidence):
    certificate = {"format": 1, "id": "a", "verdict": verdict, "evidence": evidence}
    return check(certificate | {"statement": stated(text)})


def refute(text, cases):
    return accept(text, "refuted", {"kind": "counterexample", "cases": cases})


W = "given w=family(scalar, step) // "
U = "given u=family(scalar, time) // "
X0 = "given x0=scalar // "
F = "given f=family(scalar, scalar) // "
ALL = "forall(s=scalar)(implies(alive(s), {}))"
FROM_0 = "forall(s=scalar)(implies(s >= 0, {}))"
ENDLESS = FROM_0.format("alive(s)")
SUM = "fold(j=step, Z=scalar)(Z + w[j], 0, k)"
POWER = "fold(j=step, Z=scalar)(q * Z, 1, k)"
ONE, ZERO = curve((0, 1, 1)), curve((0, 0, 0))
E = curve((0, 1, 1))  # in real time, exp(t)

# The statement and its twin, the case, the twin's case if it differs, and what the rejection says.
PAIRS = {
    "a finite list does not meet a hypothesis for ever": (W + "assume forall(k=step)(w[k] >= 0) // show w[0] < 0", case(steps(0), w=seq([], 1)), case(steps(1), w=[m(1)]), "unknown"),
    "the prefix is read": (W + "assume forall(k=step)(w[k] >= 0) // show False", case(steps(2), w=seq([1, 0], 1)), case(steps(2), w=seq([1, -1], 1)), "false"),
    "the prefix cannot be skipped": (W + "assume forall(k=step)(w[k] >= 0) // show False", case(steps(0), w=seq([], 1)), case(steps(0), w=seq([-1], 1)), "before the cycle"),
    "the last member of a cycle is read": (W + "assume forall(k=step)(w[k] >= 0) // show False", case(steps(0, 3), w=seq([], 1, 2, 0)), case(steps(0, 3), w=seq([], 1, 2, -1)), "false"),
    "a class must keep to one member": (W + "assume forall(k=step)(w[k] >= 0) // show False", case(steps(0, 4), w=seq([], 1, 2)), case(steps(0, 1), w=seq([], 1, -1)), "one class"),
    "a period of 0 covers nothing": (W + "assume forall(k=step)(w[k] >= 0) // show False", case(steps(0, 1), w=seq([], 1)), case(steps(0, 0), w=seq([], -1)), "out of range"),
    "a cycle is not empty": (W + "show False", case(w=seq([], 1)), case(w=seq([1])), "needs a value"),
    "a look ahead wraps round": (W + "assume forall(k=step)(w[k + 1] «+ w[k] == 3|>= w[k]») // show False", case(steps(0, 2), w=seq([], 1, 2)), None, "false"),
    "large steps confirm no hypothesis": (W + "assume forall(k=step)(w[k] >= 0) // show False", case(steps(1), w=seq([1], 1)), case({"large": 1}, w=seq([-1], 1)), "unknown"),
    "a ratio is positive": (W + "assume forall(k=step)(w[k] >= 0) // show False", case(steps(0), w=seq([], curve((0, 2, 1)))), case(steps(0), w=seq([], curve((0, -2, 1)))), "not positive"),
    "a signal has no error": (W + "show False", case(w=seq([], ONE)), case(w=seq([], curve((0, 1, 1), error=1))), "cannot have an error"),
    "a term is not given twice": (W + "show False", case(w=seq([], ONE)), case(w=seq([], curve((0, 1, 1), (0, 1, 2)))), "distinct terms"),
    "a degree is not negative": (W + "show False", case(w=seq([], ONE)), case(w=seq([], curve((-1, 1, 1)))), "degree"),
    "a symmetric signal stays symmetric": ("given P=family(symmetric(2), step) // show False", case(P=seq([], curve((1, 1, "0 1; 1 0")))), case(P=seq([], curve((1, 1, "0 1; 0 0")))), "not symmetric"),
    "a dip between the ends is noticed": (W + "assume forall(k=step)(w[k] >= 0) // show False", case(steps(0), w=seq([], curve((0, 1, 1), (1, 1, 3), (2, 1, 1)))), case(steps(0), w=seq([], curve((0, 1, 1), (1, 1, -3), (2, 1, 1)))), "unknown"),
    "a strict bound that is met at step 0": (W + "assume forall(k=step)(w[k] «>=|>» 0) // show False", case(steps(0), w=seq([], curve((1, 1, 1)))), None, "unknown"),
    "a doubling state stays bounded only from 0": (X0 + "state x x0, «0.5|2» * x[t] // assume forall(k=step)(abs(x[k]) <= 1) // show x0 == 0", case(steps(0), tails(0, x=[curve((0, "1/2", "1/1000"))]), x0="1/1000"), case(steps(0), tails(0, x=[curve((0, 2, "1/1000"))]), x0="1/1000"), "unknown"),
    "a closed form must follow the update": (X0 + "state x x0, «1|2» * x[t] // assume forall(k=step)(x[k] <= 1) // show False", case(steps(0), tails(0, x=[ONE]), x0="1"), None, "no closed form"),
    "a closed form must start at the state": (X0 + "state x x0, x[t] // assume forall(k=step)(x[k] <= 1) // show False", case(steps(0), tails(0, x=[ONE]), x0="1"), case(steps(0), tails(0, x=[ONE]), x0="2"), "no closed form"),
    "the last class is checked against the update": (W + "state x 1, x[t] + w[t] // assume forall(k=step)(x[k] <= 1) // show False", case(steps(0, 2), tails(0, x=[ONE, ONE]), w=seq([], 0, 0)), case(steps(0, 2), tails(0, x=[ONE, ONE]), w=seq([], 0, 1)), "no closed form"),
    "each state that is read needs a closed form": ("state z 1, z[t] // state x 1, z[t] // assume forall(k=step)(x[k] <= 1) // show False", case(steps(0), tails(0, x=[ONE], z=[ONE])), case(steps(0), tails(0, x=[ONE])), "no closed form"),
    "a closed form is not used before its start": ("state x «1|5», 1 // assume forall(k=step)(x[k] <= 1) // show False", case(steps(1), tails(1, x=[ONE])), case(steps(0), tails(1, x=[ONE])), "before the cycle"),
    "a box must be invariant": ("state x 0, «0.5|0.6» * x[t] + 0.5 // assume forall(k=step)(x[k] <= 1) // show False", case(steps(0), tails(0, x=[curve((0, 1, "1/2"), error="1/2")])), None, "no closed form"),
    "an error counts against a hypothesis": ("state x 0, 0.5 * x[t] + 0.5 // assume forall(k=step)(x[k] <= «1|0.9») // show False", case(steps(0), tails(0, x=[curve((0, 1, "1/2"), error="1/2")])), None, "unknown"),
    "an error is not negative": ("state x 1, 1 // assume forall(k=step)(x[k] <= 1) // show False", case(steps(0), tails(0, x=[curve((0, 1, 1), error=0)])), case(steps(0), tails(0, x=[curve((0, 1, 1), error=-1)])), "number from 0"),
    "a sum must follow its terms": (W + f"assume forall(k=step)({SUM} <= 1) // show False", case(steps(1), {"from": 1, "cycle": [ONE]}, w=seq([1], 0)), case(steps(1), {"from": 1, "cycle": [ONE]}, w=seq([1], "1/100")), "does not follow"),
    "a sum must start at its prefix": (W + f"assume forall(k=step)(implies(count(k) > 1, {SUM} <= 1)) // show False", case(steps(2), {"from": 1, "cycle": [ONE]}, w=seq([1], 0)), case(steps(2), {"from": 1, "cycle": [ONE]}, w=seq([2], 0)), "does not follow"),
    "a slow drift is seen in the long run": (W + "show eventually(k=step)(w[k] «<=|>=» 1000)", case(1, w=seq([], curve((1, 1, "1/1000")))), None, "true"),
    "the fastest term decides": (W + "show eventually(k=step)(w[k] «<=|>=» 0)", case(1, w=seq([], curve((9, 1, -100), (0, "1001/1000", 1)))), None, "true"),
    "eventually needs every class": (W + "assume eventually(k=step)(w[k] >= 0) // show False", case(2, w=seq([-1], 1, 0)), case(2, w=seq([-1], 1, -1)), "false"),
    "a limit holds for every epsilon": (W + "assume forall(e=scalar)(implies(e > 0, eventually(k=step)(abs(w[k]) <= e))) // show False", case(cuts(0), 1, w=seq([], curve((1, "1/2", 1)))), case(cuts(0), 1, w=seq([], curve((1, "1/2", 1), (0, 1, "1/1000000")))), "unknown"),
    "a ray passes every bound": (W + "show exists(c=scalar)(forall(k=step)(w[k] <= c))", case({"any": True}, {"large": 1}, w=seq([], curve((1, 1, 1)))), case({"any": True}, {"large": 1}, w=seq([], curve((0, 1, 1), (0, "1/2", -1)))), "unknown"),
    "a later variable may outgrow a large step": ("assume «forall(c=scalar)(eventually(k=step)(count(k) >= c))|eventually(k=step)(forall(c=scalar)(count(k) >= c))» // show False", case({"any": True}, 1), case(1, {"any": True}), "unknown"),
    "only a ratio below 1 vanishes": (f"show exists(q=scalar)(q > 0 and q «<|<=» 1 and forall(k=step)({POWER} >= 0.001))", case(cuts(0, 1), {"large": 1}, None), case(cuts(0, 1), {"large": 1}, None, {"large": 1}, None), "unknown"),
    "a ratio that changes may not vanish": ("assume eventually(k=step)(fold(j=step, Z=scalar)(«0.5|(1 - inv(count(j + 2) * count(j + 2)))» * Z, 1, k) < 0.1) // show False", case(1, None), None, "not known to vanish"),
    "a sum is no power": ("assume eventually(k=step)(fold(j=step, Z=scalar)(0.5 * Z«| + 0.25», 1, k) < 0.1) // show False", case(1, None), None, "no closed form"),
    "a power is small only at large steps": ("assume «eventually|forall»(k=step)(fold(j=step, Z=scalar)(0.5 * Z, 1, k) < 0.1) // show False", case(1, None), case(steps(0), None), "not known to vanish"),
    "a ratio is fixed before the step": (f"assume «forall(q=scalar)(implies(0 < q and q < 1, eventually(k=step)({POWER} < 0.1)))|eventually(k=step)(forall(q=scalar)(implies(0 < q and q < 1, {POWER} < 0.1)))» // show False", case(cuts(0, 1), 1, None), case(1, cuts(0, 1), None), "unknown"),
    "a vanishing power may outweigh another": (f"assume forall(q=scalar)(implies(0 < q and q < 1, eventually(k=step)({POWER} «< 1|* count(k) * count(k) < inv(count(k))»))) // show False", case(cuts(0, 1), 1, None), None, "unknown"),
    "only a falling exponential vanishes": ("assume forall(q=scalar)(implies(«q > 0|not q == 0», eventually(s=scalar)(exp(-q * s) < 0.1))) // show False", case(cuts(0)), None, "unknown"),
    "a range that grows is not taken for all steps": (W + "show forall(k=step)(always(j=step)(w[j] > 0, «0|9», k))", case(steps(1), w=seq([], 0)), case({"steps": [0, 1]}, steps(0), w=seq([], 0)), "unknown"),
    "an open sequence may differ from step to step": ("assume forall(v=family(scalar, step))(v[«0|1»] - v[0] >= 0) // show False", case({"any": True}), None, "unknown"),
    "an open sequence has no trend": ("assume forall(v=family(scalar, step))(eventually(k=step)(«v[k] * v[k]|count(k) + v[k]» >= 0)) // show False", case({"any": True}, 1), None, "unknown"),
    "the cuts themselves are read": ("assume forall(s=scalar)(s * s «>=|>» 0) // show False", case(cuts(0)), None, "false"),
    "the side below the cuts is read": ("assume forall(s=scalar)(«abs(s)|s» >= 0) // show False", case(cuts(0)), None, "false"),
    "a signal takes its new value at a jump": (U + "show u[1] «== 0|== 5»", case(u=pieces([1], 0, 5)), None, "true"),
    "a cell must keep to one piece": (U + f"assume {FROM_0.format('u[s] >= 0')} // show False", case(cuts(0, 1), u=pieces([1], 0, 1)), case(cuts(0), u=pieces([1], 0, -1)), "one piece"),
    "a signal lasts for ever": (U + "show False", case(u=pieces([1], 0, 1)), case(u=pieces([1], 0)), "for ever"),
    "pieces follow one another": (U + "show False", case(u=pieces([1, 2], 0, 1, 2)), case(u=pieces([2, 1], 0, 1, 2)), "rise from 0"),
    "an integral adds its pieces": (U + "show integral(r=scalar)(u[r], 0, 3) «< 5|== 5»", case(u=pieces([1], 1, 2)), None, "true"),
    "the ends of an integral are in order": (U + "show integral(r=scalar)(u[r], «0, 1|1, 0») == 0", case(u=pieces([], 1)), None, "out of order"),
    "a Lipschitz bound holds for all pairs": (F + "assume forall(a=scalar, b=scalar)(abs(f[a] - f[b]) <= abs(a - b)) // show False", case({"any": True}, {"any": True}, f=function("-1 * a + 3")), case({"any": True}, {"any": True}, f=function("1.01 * a")), "unknown"),
    "a function has a value everywhere": (F + "given b=scalar // show f[b] < 0", case(f=function("a + 1"), b="1"), case(f=function("inv(a)"), b="1"), "may lack a value"),
    "a function is closed": (F + "given b=scalar // show f[b] < 0", case(f=function("a"), b="1"), case(f=function("b"), b="1"), "not closed"),
    "a function has its shape": (F + "given b=scalar // show f[b] < 0", case(f=function("a"), b="1"), case(f=function("[[a], [a]]"), b="1"), "not 1 x 1"),
    "flows need a solution": ("flow x 1, x[t] // show x[0] == 0", case(solution=solved(x=[E])), case(), "goes with flows"),
    "a solution needs flows": ("show False", case(), case(solution=solved(x=[E])), "goes with flows"),
    "a solution has a piece": ("flow x 1, x[t] // show False", case(solution=solved(x=[E])), case(solution=solved(x=[])), "needs an end"),
    "a solution must solve its equation": ("flow x 1, «1|-1» * x[t] // show x[1] <= 1", case(solution=solved(x=[E])), None, "does not solve"),
    "a solution starts at the initial value": ("flow x «1|0», x[t] // show x[1] <= 1", case(solution=solved(x=[E])), None, "leaves its closed form"),
    "a solution cannot jump": ("flow x 0, 0 // show x[2] «== 1|== 0»", case(solution=solved([1], x=[ZERO, ZERO])), case(solution=solved([1], x=[ZERO, curve((0, 0, 1))])), "leaves its closed form after t = 1"),
    "the last flow is checked too": ("flow z 1, z[t] // flow x 1, «1|0» * x[t] // show x[1] <= 1", case(solution=solved(z=[E], x=[E])), None, "does not solve"),
    "a solution follows the jumps of its input": (U + "flow x 0, u[t] // show x[2] «== 2|== 1»", case(u=pieces([1], 1, 0), solution=solved([1], x=[curve((1, 0, 1)), curve((0, 0, 1))])), case(u=pieces([1], 1, 0), solution=solved(x=[curve((1, 0, 1))])), "one piece"),
    "any one of several solutions refutes": ("flow x 0, «-|»sqrt(abs(x[t])) // show x[1] >= 0", case(solution=solved(x=[curve((2, 0, "-1/4"))])), None, "does not solve"),
    "an error must hold the drift": ("flow x 1, x[t] // show x[0] < 0", case(solution=solved(["1/2"], x=[curve((0, 0, 1), (1, 0, 1), error="1/2")])), case(solution=solved(["1/2"], x=[curve((0, 0, 1), (1, 0, 1), error="49/100")])), "leaves its closed form"),
    "an Euler step is no solution": ("given s=scalar // flow x 1, -1 * x[t] // show x[s] «>= 0.99|> 0»", case(s="1/4", solution=solved(["1/3"], x=[curve((0, 0, 1), (1, 0, -1), error="1/5")])), case(s="3/2", solution=solved([2], x=[curve((0, 0, 1), (1, 0, -1), error="1/5")])), "leaves its closed form"),
    "an error counts against a counterexample": ("given s=scalar // flow x 1, x[t] // show x[s] «>= 2|>= 1.27»", case(s="1/4", solution=solved(["1/2"], x=[curve((0, 0, 1), (1, 0, 1), error="1/2")])), None, "unknown"),
    "an error is carried to the next piece": ("flow x 0, 0 // show False", case(solution=solved([1], x=[curve((0, 0, 0), error=1), curve((0, 0, 0), error=1)])), case(solution=solved([1], x=[curve((0, 0, 0), error=1), ZERO])), "after t = 1"),
    "an error does not cancel in an integral": ("flow x 0, 0 // show integral(r=scalar)((r - 1) * x[r], 0, 2) «> 9|> 0.1»", case(solution=solved([3], x=[curve((0, 0, 0), error=1)])), None, "unknown"),
    "a discontinuous field may have no solution": ("flow x 0, 0.5 - «tanh|sign»(x[t]) // show False", case(solution=solved(["1/4"], x=[curve((0, 0, 0), error=1)])), None, "may have no solution"),
    "a last box holds on its upper side": ("flow x 0, «1|1.1» - x[t] // show False", case(solution=solved(x=[curve((0, 0, 0), error=1)])), None, "may leave"),
    "a last box holds on its lower side": ("flow x 0, «-1|-1.1» - x[t] // show False", case(solution=solved(x=[curve((0, 0, 0), error=1)])), None, "may leave"),
    "a last box holds whatever the other states do": ("flow z 0, 0 // flow x 0, «1|2» * z[t] - x[t] // show False", case(solution=solved(z=[curve((0, 0, 0), error=1)], x=[curve((0, 0, 0), error=1)])), None, "may leave"),
    "a last box holds the start": ("flow x «1|2», -1 * x[t] // show False", case(solution=solved(x=[curve((0, 0, 0), error=1)])), None, "leaves its closed form"),
    "a field that is unbounded at an instant may have no solution": ("flow x 1, -1 * x[t]«| / t» // show False", case(solution=solved(x=[curve((0, 0, 0), error=1)])), None, "no known bounds"),
    "nothing is known beyond the last piece": ("flow x 0, 0 // show x[«1|2»] == 1", case(solution=solved([2], x=[ZERO])), None, "one piece"),
    "a piece does not meet a hypothesis for ever": (f"flow x 0, 0 // assume {ALL.format('x[s] <= 1')} // show False", case(cuts(0, 1), solution=solved([1], x=[ZERO, ZERO])), case(cuts(0, 1), solution=solved([1], x=[ZERO])), "unknown"),
    "a short description is no escape": (f"flow x 1, «x[t] * |»x[t] // show {ENDLESS}", case(at(s="2"), solution=solved(["1/100"], escape("1/2", "1"), x=[curve((0, 0, 1), error="1/10")])), case(at(s="2"), solution=solved(["1/100"], x=[curve((0, 0, 1), error="1/10")])), "unknown"),
    "exponential growth is no escape": (f"flow x 1, «x[t] * |»x[t] // show {ENDLESS}", case(at(s="200"), solution=solved(["1/100"], escape("1/2", "1/100"), x=[curve((0, 0, 1), error="1/10")])), None, "fast enough"),
    "an escape starts beyond its level": (f"flow x «1|0», x[t] * x[t] // show {ENDLESS}", case(at(s="2"), solution=solved(["1/100"], escape("1/2", "1"), x=[curve((0, 0, "1/2"), error="1")])), None, "beyond the level"),
    "an escape has a positive rate": (f"flow x 1, x[t] * x[t] // show {ENDLESS}", case(at(s="2"), solution=solved(["1/100"], escape("1/2", "1"), x=[curve((0, 0, 1), error="1/10")])), case(at(s="0"), solution=solved(["1/100"], escape("1/2", "-1"), x=[curve((0, 0, 1), error="1/10")])), "positive rate"),
    "an escape takes its time": ("flow x 1, x[t] * x[t] // show alive(«2|0»)", case(solution=solved(["1/100"], escape("1/2", "1"), x=[curve((0, 0, 1), error="1/10")])), None, "true"),
    "an escape holds whatever the other states do": (f"flow z 0, -9 // flow x 1, x[t] * x[t] + z[t]« * z[t]|» // show {ENDLESS}", case(at(s="2"), solution=solved(["1/100"], escape("1/2", "1"), z=[curve((1, 0, -9))], x=[curve((0, 0, 1), error="1/10")])), None, "fast enough"),
    "an escape holds on every piece of the input": (U + f"flow x 1, u[t] * x[t] * x[t] // show {ENDLESS}", case(at(s="2"), u=pieces(["1/2"], 1, 2), solution=solved(["1/100"], escape("1/2", "1"), x=[curve((0, 0, 1), error="1/10")])), case(at(s="2"), u=pieces(["1/2"], 1, 0), solution=solved(["1/100"], escape("1/2", "1"), x=[curve((0, 0, 1), error="1/10")])), "fast enough"),
}  # fmt: skip


@pytest.mark.parametrize("name", PAIRS)
def test_a_guard(name):
    text, good, bad, reason = PAIRS[name]
    false, twin = twins(text)
    assert refute(false, good).verdict == "refuted"
    with pytest.raises(Rejected, match=reason):
        refute(twin, bad or good)


def test_one_solution_proves_nothing():
    text = "flow x 0, -sqrt(abs(x[t])) // show x[1] >= 0"
    at_rest = case(solution=solved(x=[ZERO]))
    for cases, reason in ((at_rest, "expected values, advice"), (case(), "unknown")):
        with pytest.raises(Rejected, match=reason):
            accept(text, "proved", {"kind": "evaluation", "cases": cases, "instance": at_rest})
    printed = "given a=scalar // printed a const([[1]]), const([[1]]) // " + text
    with pytest.raises(Rejected, match="does not stand for all"):
        accept(
            printed, "consistent", {"kind": "rounding", "case": at_rest | {"values": {"a": m(1)}}}
        )


def test_a_term_that_is_never_read_is_not_called_undefined():
    """The sum stops before the step at which its term has no value."""
    text = W + "show forall(k=step)(fold(j=step, Z=scalar)(Z + inv(w[j]), 0, k) >= 0)"
    cases = case(steps(0), {"from": 0, "cycle": [curve((1, 1, 1))]}, w=seq([], 0))
    with pytest.raises(Rejected, match="unknown"):
        accept(text, "ill-formed", {"kind": "undefined", "cases": cases})


def test_a_state_stays_undefined_only_if_its_update_reads_it():
    """The twin's state has a value again at step 2, where the conclusion is false."""
    text = W + "state x 0, «x[t] + |»inv(w[t]) // show forall(k=step)(x[k] <= 0)"
    lost, regained = twins(text)
    evidence = {"kind": "undefined", "cases": case(steps(2), w=seq([0], 1))}
    assert accept(lost, "ill-formed", evidence).verdict == "ill-formed"
    with pytest.raises(Rejected, match="unknown"):
        accept(regained, "ill-formed", evidence)
