"""Run the examples of Bako and Andrieu, Che et al. and Marouani et al., as printed and repaired.

    python examples/reproduce.py ivverify-out/examples

A printed observer is the paper's recursion with the paper's numbers, in plain NumPy. A repaired
one comes from `ivverify.estimators`. The same installation always writes the same bytes.
"""

import argparse
import textwrap
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ivverify.estimators import (
    Bounds,
    Box,
    ConstantRadius,
    Hankel,
    Hull,
    MonotoneFunctional,
    OneStep,
    System,
    Trajectory,
    Truncated,
    UnknownInput,
    ZonotopeFunctional,
    design,
    random_trajectory,
    simulate,
)
from ivverify.formats import parse_matrix
from ivverify.report.comparison.figures import between_bounds


@dataclass
class Example:
    name: str
    title: str
    text: str
    run: Trajectory
    labels: list[str]
    bounds: dict[str, Bounds]


def matrix(text):
    return np.array(parse_matrix(text).values, dtype=float)


def signals(run):
    return run.y.astype(float), run.u.astype(float)


def bako_run(system, modes):
    """Section 6.1's intervals for w, and a run inside them."""
    t = np.arange(len(modes))
    center = np.sin(2 * np.pi * 0.01 * t).round(6)
    radius = (0.1 * abs(np.cos(2 * np.pi * 0.001 * t))).round(6)
    w = center + radius * np.sign(np.sin(0.9 * t))
    v = np.tile(0.1 * np.cos(1.3 * t)[:, None], system.outputs)
    run = simulate(system, modes, x0=[2, -2, 1], w=w.round(6), v=v.round(6))
    return run, [Box(c, r) for c, r in zip(center, radius, strict=True)]


BAKO_X0 = Box([0.5, -1, -2], [3, 2, 4])


def bako_open_loop():
    A = matrix("[0.10 0.60 0.05; 0.20 0.35 -0.50; -0.55 -0.15 0.40]")
    system = System(A, E=[-0.5, 0.7, 1], x0=BAKO_X0, w=Box(0, 0.3))
    run, w = bako_run(system, [0] * 101)
    hankel = Hankel(system)
    estimators = {
        "tightest (15), realised": hankel,
        "(20) with q = 2": Truncated(system, 2),
        "(23) with r = 0.3": ConstantRadius(system),
        "(22)": OneStep(system),
    }
    text = f"""Nothing needs repair. The tightest radius has a realisation of order
    {hankel.realisation.order}. Chosen, where the paper draws at random: x(0) = (2, -2, 1), and w at
    the end of its interval that the sign of sin(0.9 t) picks."""
    bounds = {name: estimator.run(w=w) for name, estimator in estimators.items()}
    return Example("bako-6-1", "Bako and Andrieu, 6.1", text, run, ["x1", "x2", "x3"], bounds)


def bako_switched():
    A = [
        matrix("[-0.40 0.075 -0.55; -0.50 -0.15 0.50; -0.16 0.75 0.45]"),
        matrix("[-0.30 -0.20 0.50; -0.25 -0.80 -0.15; -0.45 0.6 -0.25]"),
        matrix("[0.25 -0.70 0.15; 0.06 -0.10 -0.70; 0.80 0.60 0.15]"),
    ]
    B = [matrix(text) for text in ("[-0.6; -1.2; 0.25]", "[0.2; -0.25; -1]", "[0; 0.4; 1.85]")]
    C = [matrix(text) for text in ("[0 -0.85 -1]", "[0.5 0 0.15]", "[0.2 -0.06 2]")]
    system = System(A, E=B, C=C, x0=BAKO_X0, w=Box(0, 0.1), v=Box(0, 0.1))
    system = system.replace(L=design.one_step(system).gains)
    run, w = bako_run(system, [t // 30 % 3 for t in range(121)])
    hull, one_step = (build(system).run(run.y, run.modes, w=w) for build in (Hull, OneStep))

    centers = [BAKO_X0.center.astype(float)]
    for i, box in zip(run.modes[:-1], w, strict=False):
        F, L = system.F[i].astype(float), system.L[i].astype(float)
        p_s = [float(box.radius[0]), 0, 0.1]
        centers.append(F @ centers[-1] + np.hstack([B[i], L, -L]) @ p_s)
    printed = Bounds(centers - one_step.radius, centers + one_step.radius)

    text = """Equation (40) drives the centre with the radius p_s, where (39) has the centre c_s.
    This looks like a misprint, since the paper's own figure is described as enclosing the state.
    Chosen: the gains, which are not printed, from the repaired Theorem 6; the modes 1, 2, 3 in
    turn; v = 0.1 cos(1.3 t); x(0) and w as above."""
    bounds = {"repaired (40), (41)": one_step, "printed (40), (41)": printed, "tightest": hull}
    return Example("bako-6-2", "Bako and Andrieu, 6.2", text, run, ["x1", "x2", "x3"], bounds)


def che_printed(run, *, Gamma, Sigma, Xi, noise, radius, Psi=None, L=None):
    """The observers (12) and (30). Gamma is diagonal in each, so one formula gives both radii."""
    center, rows = np.zeros(len(Gamma)), []
    for y, u in zip(*signals(run), strict=True):
        middle, reach = (
            (center, radius) if Psi is None else (Psi @ center + L @ y, abs(Psi) @ radius)
        )
        rows.append((middle - reach, middle + reach))
        center = Gamma @ center + Sigma @ y + Xi @ u
        radius = abs(Gamma) @ radius + abs(noise) @ run.system.w.radius.astype(float)
    return Bounds(*np.swapaxes(rows, 0, 1))


def che_example(name, title, text, run, monotone, zonotope):
    Phi = run.system.Phi.astype(float)
    repaired = {
        "zonotope, repaired": ZonotopeFunctional(run.system, initial=Box(0, zonotope["radius"])),
        "monotone, repaired": MonotoneFunctional(
            run.system, monotone["Gamma"], monotone["Sigma"], initial=Box(0, monotone["radius"])
        ),
    }
    bounds = {label: observer.run(run.y, u=run.u) for label, observer in repaired.items()}
    bounds["zonotope, printed"] = che_printed(run, noise=Phi, **zonotope)
    bounds["monotone, printed"] = che_printed(run, **monotone)
    return Example(name, title, text, run, [f"v{i + 1}" for i in range(len(Phi))], bounds)


def gains(radius, **texts):
    return {"radius": np.array(radius)} | {name: matrix(text) for name, text in texts.items()}


def che_numerical():
    A = matrix("[0.3276 0 0; 0 0.026 -0.1582; -0.0916 -0.0437 0.5017]")
    Phi, k = matrix("[0.0031 0.0011 0.1; 0.1 0.168 0.1]"), np.arange(41)
    system = System(A, B=[0, 0, 1], C=[1, 0.5, 1], Phi=Phi, x0=Box(0, 0), w=Box(0, [0.2, 0.2, 0.4]))
    f = np.column_stack([0.2 * np.sin(k), 0.2 * np.cos(k), 0.4 * np.cos(k)])
    run = simulate(system, [0] * len(k), u=(100 * np.sin(k)).round(6), w=f.round(6))
    monotone = gains(
        [0.5, 0.25],
        Gamma="[0.8 0; 0 0.7]",
        Sigma="[-0.01; 0.0336]",
        Xi="[0.031; -0.1577]",
        noise="[0.0152 0.0047 0.0310; -0.0514 -0.0147 -0.1577]",
        Psi="[-7.5709 -2.0369; -93.2803 -13.8648]",
        L="[0.0135; 0.805]",
    )
    zonotope = gains([2, 2], Gamma="[0.6 0; 0 -0.1]", Sigma="[-0.01; 0.0336]", Xi="[0.1; 0.1]")
    text = """All inputs are printed. The repaired observers solve (13) to (15) and (34) exactly,
    where the printed ones use the rounded solutions; Psi is sensitive to that rounding, so the
    monotone widths differ a little. Chosen: 40 steps, and 10 generators."""
    return che_example("che-4-1", "Che et al., 4.1", text, run, monotone, zonotope)


def che_circuit():
    A, Phi, k = matrix("[-0.035 -0.05; 0.001 0]"), [-0.00153, 0.0992], np.arange(41)
    system = System(A, B=[0.05, 0], C=[0, 1], Phi=Phi, x0=Box(0, 0), w=Box(0, [0.2, 0.4]))
    f = np.column_stack([0.2 * np.sin(k), 0.4 * np.cos(k)])
    run = simulate(system, [0] * len(k), u=(10_000 * np.sin(k)).round(6), w=f.round(6))
    monotone = gains(
        [0.3],
        Gamma="0.7",
        Sigma="0.1",
        Xi="-9.7e-6",
        noise="[-1.94e-4 -0.143]",
        Psi="7.89",
        L="1.23",
    )
    zonotope = gains([1], Gamma="-0.7", Sigma="0.01", Xi="-7.63e-5")
    solved = float(ZonotopeFunctional(system).Gamma[0, 0])
    text = f"""All inputs are printed. The printed Gamma = -0.7 does not solve (34), whose only
    solution has Gamma = {solved:.4f}. Chosen: 40 steps, and Psi = 7.89, which is also printed once
    as 7.98."""
    return che_example("che-4-2", "Che et al., 4.2", text, run, monotone, zonotope)


MAROUANI = {
    "A": ["[0.55 0.5 0.7; 0 0.8 0.5; 0 0 0.4]", "[0.238 -0.119 0.119; 0 0.476 0.238; 0 0 0.119]"],
    "B": ["[0; 0.5; 0.7]", "[0.4; 0.3; 0]"],
    "C": ["[0 0.2 0; 0.2 0 0.2]", "[0.101 0 0.1; 0.1 0.1 0.1]"],
    "D": ["[1; 2; 1]", "[1; 0; 4.73]"],
    "T": [
        "[0.7182 -0.2182 -0.2818 0; -0.2765 0.2765 -0.2765 0;"
        " -0.9931 0.4931 0.0069 0; -0.0388 -0.4612 -0.0388 0]",
        "[0.8249 -0.1021 -0.1744 0; 0.0017 0.7896 -0.0004 0;"
        " -0.8286 -0.443 0.1752 0; -0.1771 0.1365 -0.174 0]",
    ],
    "N": [
        "[1.0910 1.4090; 3.6175 1.3825; -2.4654 4.9654; 2.3061 0.1939]",
        "[0.7229 1.021; -2.1002 2.1039; 3.8185 4.4296; 3.1049 -1.3652]",
    ],
    "L": [
        "[0.9227 1.4046; 0.4147 -0.8295; -0.5104 -2.7310; -1.9418 -1.3664]",
        "[1.5188 -1.4676; -2.5563 2.586; -0.8413 -1.1224; -1.2693 0.8605]",
    ],
}


def marouani():
    A, B, C, D, T, N, L = ([matrix(text) for text in MAROUANI[name]] for name in "ABCDTNL")
    system = System(A, B=B, C=C, D=D, x0=Box(0, 1), w=Box(0, 0.06), v=Box(0, 0.06))
    k = np.arange(61)
    u, d = np.sin(0.2 * k).round(6), (0.3 * np.sin(0.5 * k)).round(6)
    run = random_trajectory(system, k // 10 % 2, u=u, d=d)
    repaired = UnknownInput(system, design.unknown_input(system).gains)

    (y, u), lift, sides = signals(run), np.eye(4, 3), np.array([[-1], [1]])
    rows = [sides * [1.0, 1, 1, 0]]
    for step, (i, j) in enumerate(zip(run.modes, run.modes[1:], strict=False)):
        Pi = (T[i] @ lift @ A[i] - L[i] @ C[i]) @ lift.T
        Delta = 0.06 * abs(np.hstack([T[i] @ lift, L[i], N[i]])).sum(axis=1)
        xi = rows[-1] @ Pi.T + T[i] @ lift @ B[i] @ u[step] + L[i] @ y[step] + sides * Delta
        rows.append(xi + N[j] @ y[step + 1])

    text = """The printed T and N meet (16) only while the mode stays the same. The repaired
    observer has gains for each pair of modes, from `design.unknown_input`. Chosen, since none is
    printed: initial bounds of -1 and 1, u = sin(0.2 k), a switch every 10 steps, and x(0), w and v
    drawn with seed 0. This says nothing about the one run in the paper's figures."""
    bounds = {
        "repaired": repaired.run(run.y, run.modes, run.u),
        "printed (14)": Bounds(*np.swapaxes(rows, 0, 1)),
    }
    labels = ["x1", "x2", "x3", "d(k - 1)"]
    return Example("marouani", "Marouani et al., IV", text, run, labels, bounds)


def section(example):
    truth = example.run.target.astype(float)
    lines = [f"## {example.title}", "", textwrap.fill(" ".join(example.text.split()), 100), ""]
    lines += ["| observer | steps outside the bounds | largest miss | last widths |"]
    lines += ["| --- | --- | --- | --- |"]
    for name, bounds in example.bounds.items():
        miss = np.maximum(bounds.lower - truth, truth - bounds.upper).max(axis=1)
        widths = ", ".join(f"{width:.3g}" for width in bounds.width[-1])
        outside = f"{(miss > 0).sum()} of {len(miss)}"
        lines.append(f"| {name} | {outside} | {max(0, miss.max()):.3g} | {widths} |")
    return "\n".join([*lines, "", f"![{example.title}]({example.name}.svg)", ""])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where to write the plots and README.md")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    sections = [
        "# The papers' examples, as printed and repaired\n\n"
        "Written by `python examples/reproduce.py`. These are simulations: the certified findings\n"
        "are in the audit's report. Sines and cosines are rounded to six decimals.\n"
    ]
    for build in (bako_open_loop, bako_switched, che_numerical, che_circuit, marouani):
        example = build()
        sheet = between_bounds(example.run.target, example.bounds, example.labels)
        (folder / f"{example.name}.svg").write_bytes(sheet.svg().encode())
        sections.append(section(example))
    (folder / "README.md").write_bytes("\n".join(sections).encode())


if __name__ == "__main__":
    main()
