"""Starting points: small simple matrices, often with a structure that chance would not give."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from ivverify.search.ground.circuit import Circuit
from ivverify.search.ground.unknowns import Entry, Point, Slot

Pick = Callable[[int], int]  # a number below 2 ** bits, where 0 is the simplest

NUMBERS = tuple(
    map(Fraction, "1 -1 0 2 -2 1/2 -1/2 1 -1 0 3 -3 1/4 -1/4 3/2 -3/2".split())  # noqa: SIM905
)
_STYLES = (
    *["dense"] * 6,
    *("decimal", "decimal", "scaled", "small", "small"),
    *("sparse", "nonnegative", "nilpotent", "monomial", "eye"),
)
_SCALES = tuple(Fraction(10) ** power for power in (1, -1, 2, -2, 3, -3, 6, -6))


def draw_modes(slots: Sequence[Slot], pick: Pick) -> dict[Slot, int]:
    """Switching signals. The simplest one switches at every step."""
    modes: dict[Slot, int] = {}
    last: dict[str, int] = {}
    hold = (1, 1, 2, 3)[pick(2)] if len(slots) > 3 else 1  # as a dwell time may ask
    for slot in sorted(slots, key=lambda slot: slot.indices) if hold > 1 else slots:
        stays = sum(slot.indices) % hold > 0 if hold > 1 else pick(2) == 3
        move = 0 if stays else 1 + (pick(2) % (slot.modes - 1) if slot.modes > 2 else 0)
        before = last[slot.name] if slot.name in last else pick(2) - 1
        last[slot.name] = (before + move) % slot.modes
        modes[slot] = last[slot.name] + 1
    return modes


def draw_point(circuit: Circuit, pick: Pick) -> Point:
    styles: dict[tuple[object, ...], tuple[str, int]] = {}
    point = {}
    skeletal = pick(2) == 3  # extreme cases often need all the matrices sparse at once
    for gate, entry in circuit.inputs.items():
        if entry[:2] not in styles:
            style = "monomial" if skeletal and min(entry.shape) > 1 else _STYLES[pick(4)]
            styles[entry[:2]] = (
                style,
                pick(3) if style in ("nilpotent", "monomial", "scaled") else 0,
            )
        point[gate] = _draw_entry(entry, *styles[entry[:2]], pick)
    return point


def _draw_entry(entry: Entry, style: str, turn: int, pick: Pick) -> Fraction:
    i, j, (rows, cols) = entry.row, entry.column, entry.shape
    if style == "eye":
        return Fraction(i == j)
    vanishes = {
        "nilpotent": rows == cols and (i >= j if turn % 2 else i <= j),
        "monomial": (i + turn * (entry.structure == "full")) % cols != j,
        "sparse": style == "sparse" and pick(1) == 0,
    }
    if vanishes.get(style):
        return Fraction(0)
    number = NUMBERS[pick(4)] + (Fraction(pick(4), 10) if style == "decimal" else 0)
    number *= _SCALES[turn] if style == "scaled" else 1
    if style == "nonnegative" or (entry.structure != "full" and i == j and pick(2) < 3):
        return abs(number)
    return number / 4 if style == "small" else number
