"""A comparison in words and pictures: for the terminal, as Markdown and as one HTML file."""

from __future__ import annotations

import base64
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup

from ivverify.estimators import Box, ConvexSet, Ellipsoid, Polytope, System, Zonotope
from ivverify.estimators.inputs import count
from ivverify.numerics.arrays import Array, floats
from ivverify.report.blocks import printable
from ivverify.report.comparison import figures
from ivverify.report.comparison.diagram import covers, hasse
from ivverify.report.comparison.standings import TIE, Standings, Witness
from ivverify.report.page import standalone
from ivverify.report.plots import Sheet, key

Table = Sequence[Sequence[str]]
Section = tuple[str, Any]

_MOST_ENTRIES_SHOWN = 150
_MOST_STATES_IN_TERMINAL = 4
_STYLE = """<style>
.sheet { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(18rem, 100%), 1fr)); }
.sheet.one { display: block; max-width: 50rem; }
.sheet .plot { width: 100%; }
.keys { font: .85rem var(--sans); max-width: none; }
.keys span { white-space: nowrap; margin-right: 1rem; }
.keys .key { width: 1.75rem; height: .75rem; margin-right: .3rem; }
.scrolls { overflow-x: auto; font-size: .88rem; }
.scrolls td:first-child { overflow-wrap: normal; min-width: max-content; }
.scrolls img { display: block; margin: .6rem 0; }
summary { cursor: pointer; }
details details { margin-left: 1.2rem; }
</style>"""


def summary(found: Standings) -> str:
    rows = [row[:-1] for row in _ranking(found)]
    if len(found.labels) <= _MOST_STATES_IN_TERMINAL:
        rows = [[*row, *last[1:]] for row, last in zip(rows, _last_widths(found), strict=True)]
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    parts = [
        [printable(found.title), *_answer(found), *_warnings(found)],
        _setting(found),
        ["  ".join(map(str.ljust, row, sizes)).rstrip() for row in rows],
        _orderings(found),
        [
            f"{', '.join(names)} {'do' if names[1:] else 'does'} not apply: {why}"
            for why, names in _reasons(found)
        ],
        [_enclosure(found), f"Wrote {found.folder / 'report.html'} and radii.csv."],
    ]
    return "\n\n".join("\n".join(part) for part in parts if part)


def files(found: Standings) -> dict[str, str]:
    sections = list(_sections(found))
    pictures = {
        s[0]: s[2].svg() if kind == "sheet" else s[2]
        for kind, s in sections
        if kind in ("sheet", "img")
    }
    return pictures | {
        "report.md": "\n\n".join(map(_markdown, sections)) + "\n",
        "report.html": standalone(found.title, _STYLE + "\n".join(map(_html, sections))),
    }


def _answer(found: Standings) -> list[str]:
    """The sentence that names the tightest, and one for each of the user's estimators."""
    best, mean = found.tightest, found.mean_width
    if best is None:
        return ["No estimator is both applicable and right."]
    if best in found.diverging:
        return [f"Every estimator diverges on this system; {best} is the tightest of them."]
    right = [name for name in found.ranking if name != found.least and name not in found.faults]

    def tied(name: str) -> list[str]:
        close = partial(math.isclose, mean[name], rel_tol=10 * TIE, abs_tol=found.negligible)
        return [other for other in right if other != name and close(mean[other])]

    level = tied(best)
    sentence = f"{best} is the tightest" + f", level with {_listed(level)}" * bool(level)
    sentence += f": its mean width is {_number(mean[best])}"
    if found.least and mean[found.least] > found.negligible:
        ratio = _above(mean[best], mean[found.least])
        sentence += f", {ratio} the least that the measurements allow"
    elif found.least:
        sentence += ", and the measurements determine the state exactly"
    sentences = [f"{sentence}."]
    behind = [name for name in right if name not in (best, *level, *found.diverging)]
    for name in (name for name in behind if found.contenders[name].is_users):
        place = 1 + sum(mean[other] < mean[name] for other in set(right) - set(tied(name)))
        size = f"a mean width of {_number(mean[name])}"
        if mean[best] > found.negligible:
            size = f"{_above(mean[name], mean[best])} that"
        sentences.append(f"Your {name} is number {place} of {len(right)}, at {size}.")
    shared = next((name for name in right if found.contenders[name].shares_gain), None)
    if shared in behind:
        sentences.append(f"Of the observers with the gain L, {shared} is the tightest.")
    return sentences


def _warnings(found: Standings) -> list[str]:
    lines = []
    for name, at in found.faults.items():
        blame = "" if found.contenders[name].is_users else " This is a fault in ivverify."
        value, bound = _apart(at)
        state = found.labels[at.entry]
        lines.append(
            f"The state LEFT the bounds of {name}: at step {at.step}, {state} can be "
            f"{value} with these measurements, but its {at.side} is {bound}.{blame}"
        )
    by_entries: dict[tuple[int, ...], list[str]] = {}
    for name, entries in found.diverging.items():
        by_entries.setdefault(tuple(entries), []).append(name)
    for group, names in by_entries.items():
        where = _listed([found.labels[entry] for entry in group])
        where = "every state" if len(group) == len(found.labels) > 1 else where
        lines.append(f"{_listed(names)} {'diverge' if names[1:] else 'diverges'} in {where}.")
    return lines


def _setting(found: Standings) -> list[str]:
    system = found.run.system
    sizes = ((system.states, "state"), (system.modes, "mode"), (found.steps, "step"))
    arithmetic = "floating point that is rounded outwards"
    if found.exact:
        arithmetic = "exact arithmetic for the observers with the gain L"
    lines = [
        f"{', '.join(count(*size) for size in sizes)}, in {arithmetic}.",
        found.gain,
        "The mean width is the sum of the states' widths, averaged over steps "
        f"{found.steps // 2} to {found.steps}.",
    ]
    if found.at_rest:
        lines.append(
            "The simulated state is too large beside its bounds for their width to be measured, so "
            "widths are those of the run that stays at 0, with the sets moved there."
        )
    return lines


def _ranking(found: Standings) -> Table:
    right = [name for name in found.ranking if name not in found.faults] or found.ranking
    base = right[0]
    if found.mean_width[base] <= found.negligible:  # a ratio to rounding errors would say nothing
        base = next((name for name in right if found.contenders[name].shares_gain), base)
    least = found.mean_width[base]
    rows = [["estimator", "mean width", f"times {base}", "microseconds a step", "method"]]
    for name in found.ranking:
        contender, width = found.contenders[name], found.mean_width[name]
        ratio = f"{width / least:.4g}" if found.negligible < least < np.inf else "-"
        ratio = (
            "WRONG" if name in found.faults else "diverges" if name in found.diverging else ratio
        )
        time = f"{1e6 * contender.seconds / (found.steps + 1):.0f}"
        rows.append([name, _number(width), ratio, time, contender.method])
    return rows


def _last_widths(found: Standings) -> Table:
    rows = [[name, *map(_number, found.widths[name][-1])] for name in found.ranking]
    return [["estimator", *(f"last {label}" for label in found.labels)], *rows]


def _below(found: Standings) -> list[tuple[int, int]]:
    """The order among the classes. A wrong estimator's narrow bounds mean nothing."""
    right = (i for i, names in enumerate(found.classes) if names[0] not in found.faults)
    pairs = itertools.permutations(right, 2)
    return [(a, b) for a, b in pairs if found.within(found.classes[a][0], found.classes[b][0])]


def _orderings(found: Standings) -> list[str]:
    classes = found.classes
    lines = [_alike(found, names) for names in classes if len(names) > 1]
    for inner, arrows in itertools.groupby(covers(_below(found), len(classes)), lambda a: a[0]):
        lines.append(
            f"{classes[inner][0]} lay within {', '.join(classes[b][0] for _, b in arrows)}"
        )
    return lines


def _alike(found: Standings, names: list[str]) -> str:
    if all(found.radii[name].dtype == object for name in names):
        return " = ".join(names)
    return f"{_listed(names)} agree up to rounding"


def _reasons(found: Standings) -> list[tuple[str, list[str]]]:
    reasons = dict.fromkeys(found.skipped.values())
    return [(why, [name for name, own in found.skipped.items() if own == why]) for why in reasons]


def _enclosure(found: Standings) -> str:
    run = f"A simulated run of {count(len(found.run.modes) - 1, 'step')}"
    others = "every estimator" if found.ok else "every estimator but " + _listed(found.escaped)
    return f"{run} stayed within the bounds of {others}."


def _sections(found: Standings) -> Iterator[Section]:
    yield "h1", found.title
    yield "answer", " ".join(_answer(found))
    yield from (("warning", line) for line in _warnings(found))
    yield "p", " ".join(_setting(found))
    yield "table", _ranking(found)

    yield "h2", "The system"
    yield from _system(found.run.system, found.run.modes)

    yield "h2", "Which lay within which"
    yield (
        "p",
        (
            "An arrow leads from an estimator to one whose bounds held its bounds, in every state "
            "at every step. Where no path of arrows leads, they did not. Among the observers "
            "with the gain L this holds for any measurements, and otherwise for this run."
        ),
    )
    own = [name for name, contender in found.contenders.items() if contender.is_users]
    yield (
        "img",
        (
            "ordering.svg",
            "Which estimator lay within which",
            hasse(found.classes, _below(found), own),
        ),
    )
    if alike := [_alike(found, names) for names in found.classes if len(names) > 1]:
        yield "p", f"{'; '.join(alike)}. Rounding means {TIE:g} of each radius, at each step."
    witnesses: list[Section] = []
    for inner, *_ in found.classes:
        missed = {c[0]: at for c in found.classes if (at := found.witness(inner, c[0]))}
        rows = [
            [outer, str(at.step), found.labels[at.entry], at.side, *_apart(at)]
            for outer, at in missed.items()
        ]
        if rows:
            head = ["not within", "at step", "state", "what", f"of {inner}", "of the other"]
            witnesses.append(
                ("details", (f"{inner} is not within {len(rows)}", [("table", [head, *rows])]))
            )
    if witnesses:
        yield "details", ("For each pair with no path, a step and a state that show it", witnesses)

    if cost := figures.cost_sheet(found):
        yield "h2", "Width against time taken"
        yield (
            "p",
            (
                "Lower is tighter, and further left is faster. Times are processor times on this "
                "machine, without the design of gains. The library's estimators also spend time "
                "on bounding their rounding errors."
                + " Estimators that diverge are left out."
                * bool(found.diverging)
            ),
        )
        yield "sheet", ("cost.svg", "The mean width against the time for one step", cost)

    yield "h2", "Total width, step by step"
    yield (
        "p",
        " ".join(
            ["Each estimator in black, with the others in grey.", *(f"{line}." for line in alike)]
        ),
    )
    yield "sheet", ("totals.svg", "The total width of each estimator", figures.totals_sheet(found))
    yield "h2", "The width of every state"
    yield "sheet", ("widths.svg", "The width of each state's bounds", figures.widths_sheet(found))
    yield (
        "details",
        ("Every width at the last step; radii.csv has all radii", [("table", _last_widths(found))]),
    )
    yield "h2", "The state between its bounds"
    yield "p", _enclosure(found)
    yield (
        "sheet",
        ("bounds.svg", "A simulated state between its bounds", figures.bounds_sheet(found)),
    )
    if found.skipped:
        yield "h2", "Estimators that do not apply"
        yield (
            "table",
            [["estimator", "reason"], *([", ".join(names), why] for why, names in _reasons(found))],
        )


def _system(system: System, modes: tuple[int, ...]) -> Iterator[Section]:
    A = "(A + Σ aⱼ dAⱼ)" if system.parameters else "A"
    terms = [
        f"{A} x",
        *["B u"] * bool(system.inputs),
        *["D d"] * bool(system.unknown_inputs),
        "E w",
    ]
    text = f"{'x⁺' if system.period is None else 'dx/dt'} = {' + '.join(terms)}"
    text += (
        ", y = C x + v" * bool(system.outputs) + ", z = Φ x" * (not system.estimates_state) + "."
    )
    if system.period is not None:
        text += f" A step lasts {float(system.period):g}."
    if system.modes > 1:
        first = ", ".join(str(i + 1) for i in modes[:12])
        text += f" The modes are {first}{', ...' if modes[12:] else '.'}"
    yield "p", text
    rows = [
        ["", *(f"mode {i + 1}" for i in range(system.modes))] if system.modes > 1 else ["", "value"]
    ]
    rows += [[name, *map(_matrix, M)] for name in "ABCDEL" if (M := getattr(system, name))[0].size]
    single = [(f"dA{j}", _matrix(M)) for j, M in enumerate(system.dA, 1)]
    single += [("Φ", _matrix(system.Phi))] * (not system.estimates_state)
    sets = {"x(0)": system.x0, "w": system.w, "v": system.v, "a": system.a}
    single += [(name, _set(region)) for name, region in sets.items() if region.dimension]
    yield "table", rows + [[name, value, *[""] * (system.modes - 1)] for name, value in single]


def _matrix(M: Array) -> str:
    rows = floats(M.reshape(len(M), -1) if M.size else M)
    if M.size > _MOST_ENTRIES_SHOWN:
        return (
            f"{'×'.join(map(str, rows.shape))}, with entries from {rows.min():g} to {rows.max():g}"
        )
    text = "; ".join(" ".join(f"{entry:.12g}" for entry in row) for row in rows)
    return text if M.size == 1 else f"[{text}]"


def _set(region: ConvexSet) -> str:
    if isinstance(region, Box):
        return f"{_matrix(region.center)} ± {_matrix(region.radius)}"
    if isinstance(region, Zonotope):
        return f"centre {_matrix(region.center)}, generators {_matrix(region.generators)}"
    if isinstance(region, Ellipsoid):
        return (
            f"an ellipsoid with centre {_matrix(region.center)} and shape {_matrix(region.shape)}"
        )
    if isinstance(region, Polytope):
        return f"a polytope with vertices {_matrix(region.vertices)}"
    return f"a constrained zonotope within {_set(region.hull())}"


def _number(value: float) -> str:
    return f"{value:.4g}" if abs(value) > 1e-80 else "0"


def _apart(at: Witness) -> tuple[str, str]:
    """The two numbers, with enough digits to tell them apart."""
    texts = [(f"{at.inner:.{digits}g}", f"{at.outer:.{digits}g}") for digits in range(4, 18)]
    return next((pair for pair in texts if pair[0] != pair[1]), texts[-1])


def _above(width: float, least: float) -> str:
    excess = width / least - 1
    if excess < 1e-6:
        return "which is" if excess < 1e-8 else "within a millionth of"
    return f"{100 * excess:.2g}% above" if excess < 0.995 else f"{width / least:.3g} times"


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _markdown(section: Section) -> str:
    def text(words: str) -> str:
        return re.sub(r"[\\`*_<>|#$&!]|\](?=\()", r"\\\g<0>", printable(words))

    match section:
        case "table", [head, *body]:
            rows = [head, ["---"] * len(head), *body]
            return "\n".join(f"| {' | '.join(map(text, row))} |" for row in rows)
        case "details", (title, parts):
            return "\n\n".join([f"{text(title)}:", *map(_markdown, parts)])
        case "img" | "sheet", (file, description, _):
            return f"![{description}]({file})"
        case "answer" | "warning", words:
            return f"**{text(words)}**"
    return {"h1": "# ", "h2": "## ", "p": ""}[section[0]] + text(section[1])


def _html(section: Section) -> str:
    """The pictures are embedded, so that the page can be sent on alone."""

    def row(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(_html((tag, cell)) for cell in cells)}</tr>"

    match section:
        case "table", [head, *body]:
            rows = f"<thead>{row(head, 'th')}</thead>" + "".join(row(cells, "td") for cells in body)
            return f'<div class="scrolls"><table>{rows}</table></div>'
        case "details", (title, parts):
            inside = _html(("summary", title)) + "".join(map(_html, parts))
            return f"<details>{inside}</details>"
        case "img", (_, description, svg):
            source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
            return str(
                Markup('<div class="scrolls"><img src="{}" alt="{}"></div>').format(
                    source, description
                )
            )
        case "sheet", (_, _, sheet):
            return _sheet(sheet)
        case "answer" | "warning" as kind, words:
            return str(Markup('<p class="{}">{}</p>').format(kind, printable(words)))
    return str(Markup("<{0}>{1}</{0}>").format(section[0], printable(section[1])))


def _sheet(sheet: Sheet) -> str:
    keys = (
        Markup("<span>{}{}</span> ").format(
            key(line.style, marked=False, faint=line.faint), printable(name)
        )
        for name, line in sheet.legend
    )
    legend = f'<p class="keys">{"".join(keys)}</p>' * bool(sheet.legend)
    wide = " one" * (sheet.plots[0].size[0] > 400)
    return f'{legend}<div class="sheet{wide}">{"".join(plot.svg() for plot in sheet.plots)}</div>'
