"""The Hasse diagram of an ordering, in columns from the least to the greatest."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from ivverify.report.plots import document, label

_LETTER, _LINE, _GAP, _ACROSS = 6.6, 14, 10, 34


@dataclass(eq=False)
class _Node:
    """A box of names, or with none a point that a long arrow passes through."""

    names: Sequence[str]
    before: list[_Node] = field(default_factory=list)
    after: list[_Node] = field(default_factory=list)
    left: float = 0
    right: float = 0
    middle: float = 0

    @property
    def height(self) -> float:
        return _LINE * len(self.names) + 8 if self.names else 0


def covers(below: Collection[tuple[int, int]], size: int) -> list[tuple[int, int]]:
    """The pairs of a strict order that have nothing between them."""
    return [
        (a, b)
        for a, b in below
        if not any((a, c) in below and (c, b) in below for c in range(size))
    ]


def hasse(
    groups: Sequence[Sequence[str]], below: Collection[tuple[int, int]], bold: Collection[str]
) -> str:
    """An SVG file with a box for each group, and arrows for the `covers` of the order."""
    arrows, depth = covers(below, len(groups)), [0] * len(groups)
    for _ in groups:
        for a, b in arrows:
            depth[b] = min(max(depth[b], depth[a] + 1), len(groups))
    nodes = [_Node(names) for names in groups]
    columns = [
        [n for n, d in zip(nodes, depth, strict=True) if d == i] for i in range(max(depth) + 1)
    ]
    for a, b in arrows:
        last = nodes[a]
        for column in range(depth[a] + 1, depth[b] + 1):
            node = nodes[b] if column == depth[b] else _Node(())
            columns[column] += [node] * (not node.names)
            last.after.append(node)
            node.before.append(last)
            last = node
    width, height = _lay_out([column for column in columns if column])
    parts = [part for column in columns for node in column for part in _drawn(node, bold)]
    return document("".join(parts), width, height)


def _lay_out(columns: list[list[_Node]]) -> tuple[float, float]:
    """Sweeps that sort each column by the mean height of its neighbours undo most crossings."""
    height = max(sum(node.height + _GAP for node in column) for column in columns)

    def stack(column: list[_Node]) -> None:
        gap, top = (height - sum(node.height for node in column)) / len(column), 0.0
        for node in column:
            node.middle, top = top + (gap + node.height) / 2, top + gap + node.height

    for sweep in range(6):
        for column in columns[:: -1 if sweep % 2 else 1]:
            if sweep:
                column.sort(key=lambda n: fmean(m.middle for m in n.before + n.after or [n]))
            stack(column)
    left = 2.0
    for column in columns:
        right = (
            left + 14 + _LETTER * max((len(n) for node in column for n in node.names), default=0)
        )
        for node in column:
            node.left, node.right = left, right
        left = right + _ACROSS
    return round(left - _ACROSS + 2), height


def _drawn(node: _Node, bold: Collection[str]) -> list[str]:
    parts, y, pen = [], node.middle, 'fill="none" stroke="#777"'
    for after in node.after:
        bend, end = (node.right + after.left) / 2, after.left - 5 * bool(after.names)
        curve = f"M{node.right:.1f} {y:.1f}C{bend:.1f} {y:.1f} {bend:.1f} {after.middle:.1f}"
        parts.append(f'<path d="{curve} {end:.1f} {after.middle:.1f}" {pen}/>')
    if not node.names:
        return [*parts, f'<path d="M{node.left:.1f} {y:.1f}H{node.right:.1f}" {pen}/>']
    if node.before:
        parts.append(f'<path d="M{node.left:.1f} {y:.1f}l-7-3.5v7z" fill="#777"/>')
    top, own = y - node.height / 2, any(name in bold for name in node.names)
    parts.append(
        f'<rect x="{node.left:.1f}" y="{top:.1f}" width="{node.right - node.left:.1f}" '
        f'height="{node.height:g}" rx="4" fill="{"#fdeee9" if own else "#f7f5f0"}" '
        f'stroke="{"#b3412b" if own else "#777"}" stroke-width="{1 + own}"/>'
    )
    middle = (node.left + node.right) / 2
    return parts + [label(middle, top + 15 + _LINE * i, name) for i, name in enumerate(node.names)]
