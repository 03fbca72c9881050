"""Recover numeric matrices from glyphs: pair tall brackets, then group digits by baseline."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from ivverify.drafts.limits import Clock
from ivverify.drafts.pages import Glyph, Page, Rule
from ivverify.drafts.symbols import ascii_name
from ivverify.formats import InputError, PrintedMatrix
from ivverify.formats.text import parse_text
from ivverify.formats.typography import plain

_PIECES = re.compile("[][()⎛-⎦\uf8eb-\uf8f0\uf8f6-\uf8fb]")
_OTHER_FENCES = re.compile("[{}|‖∥⎧-⎭\uf8f1-\uf8f4\uf8fc-\uf8fe∫∑∏√]")
_CLOSING = re.compile("[])⎞-⎠⎤-⎦\uf8f6-\uf8fb]")
_ACCENTS = {"ˆ": "hat", "^": "hat", "\u0302": "hat", "˜": "tilde", "~": "tilde", "\u0303": "tilde"}
_ACCENTS |= {"¯": "bar", "ˉ": "bar", "\u0304": "bar"}
_BEFORE = re.compile(
    r"(?:^|[,;:] ?|\. |  |[a-z]{2} )(?P<name>Δ?[^\W\d_](?:[_^]\{[^{}]*+\}){0,4}(?:\([0-9]\))?)"
    r" ?:?[=≈≜] *+"
    r"(?P<factor>-?(?:10\^\{-?[0-9]++\}|[0-9.]++(?:e-?[0-9]++)?)? ?[*·]?) *+$"
)
_BEHIND = re.compile(
    r" ?(?P<transpose>\^\{[T'>]\}|')?(?P<factor> ?[*·] ?10\^\{-?[0-9]++\})?"
    r"(?:$| ?[,.;]|  | [a-z]{2}| ?[∈≻≺]| \([a-z]{2}| ?\([0-9]++\)$"
    r"| (?:Δ?[^\W\d_](?:[_^]\{[^{}]*+\}){0,4}) ?=)"
)
_MOST_FENCES = 1_500


class Fence(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float
    text: str
    size: float


class Found(NamedTuple):
    glyph: Glyph  # one of its top row
    name: str
    matrix: PrintedMatrix | None
    remark: str = ""


def matrices_of(page: Page, clock: Clock) -> Iterator[Found]:
    pieces, others = list[Glyph](), list[Glyph]()
    for glyph in sorted(page.glyphs, key=lambda glyph: glyph.left):
        (pieces if _is_piece(glyph) else others).append(glyph)
    fences = _joined(pieces[:_MOST_FENCES])
    used, starts = set[Fence](), [glyph.left for glyph in others]
    for opening in fences:
        clock.check()
        if opening in used or _CLOSING.search(opening.text):
            continue
        partners = (fence for fence in fences if _pairs(opening, fence))
        if closing := min(partners, key=lambda fence: fence.left, default=None):
            used.add(closing)
            is_tall = opening.top - opening.bottom > 1.1 * opening.size
            if is_tall or opening.text == "[":
                near = others[
                    bisect_left(starts, opening.left) : bisect_left(starts, closing.right)
                ]
                yield from _between(opening, closing, near, page, is_tall)


def _is_piece(glyph: Glyph) -> bool:
    """TeX's large brackets hang below the baseline, whatever character they claim to be."""
    height, size = glyph.top - glyph.bottom, glyph.size
    hangs = glyph.top - glyph.baseline < 0.15 * size and height > 0.5 * size
    is_narrow = glyph.ink < 0.75 * size and not _OTHER_FENCES.search(glyph.text)
    return is_narrow and (hangs or height > 1.15 * size or bool(_PIECES.search(glyph.text)))


def _joined(pieces: list[Glyph]) -> list[Fence]:
    """Stack the pieces of each tall bracket. A bare bar, as of a determinant, is no bracket."""
    stacks: list[list[Glyph]] = []
    for piece in sorted(pieces, key=lambda glyph: -glyph.top):
        for stack in reversed(stacks):
            above = stack[-1]
            touches = abs(above.left - piece.left) < 0.3 and piece.top > above.bottom - 0.6
            if touches and above.text not in "[]()":
                stack.append(piece)
                break
        else:
            stacks.append([piece])
    fences = [
        Fence(top.left, top.right, stack[-1].bottom, top.top, top.text, top.size)
        for stack in stacks
        if (top := stack[0]).ink > 0.1 * top.size
    ]
    return sorted(fences, key=lambda fence: fence.left)


def _pairs(a: Fence, b: Fence) -> bool:
    return b.left > a.left and abs(a.top - b.top) < 1 and abs(a.bottom - b.bottom) < 1


def _between(
    opening: Fence, closing: Fence, glyphs: list[Glyph], page: Page, is_tall: bool
) -> Iterator[Found]:
    def is_inside(left: float, right: float, height: float) -> bool:
        between = opening.left < left and right < closing.right
        return between and opening.bottom < height < opening.top

    inside = [g for g in glyphs if is_inside(g.left, g.right, g.baseline + 0.25 * g.size)]
    letters = "".join(plain(glyph.text) for glyph in inside)
    if not re.search("[0-9]", letters) or re.search(r"[^\W0-9eE]|[=<>]", letters):
        return
    size, middle = max(glyph.size for glyph in inside), (opening.bottom + opening.top) / 2
    first = max(inside, key=lambda glyph: glyph.baseline)
    if any(is_inside(g.left, g.right, g.bottom + 0.5) and _is_piece(g) for g in page.glyphs):
        return
    beside = [g for g in page.glyphs if -0.62 * size < g.baseline - middle < 0.3 * size]
    left = [g for g in beside if 0 < opening.left - g.left < 14 * size]
    right = [g for g in beside if 0 < g.left - closing.left < 8 * size]
    corner = [
        g
        for g in page.glyphs
        if 0.3 * size <= g.baseline - middle < opening.top - middle
        and not _is_piece(g)
        and -0.1 * size < g.left - closing.right < 0.9 * size
    ]
    axis = middle - 0.25 * size
    before = _BEFORE.search(_scripted(left, axis, page.rules))
    behind = _BEHIND.match(_scripted(corner + right, axis, [], end=closing.right))
    named = before if behind else None
    is_pair = re.fullmatch(r"[^,;]*+,[^,;]*+", letters) and not (behind and behind["transpose"])
    if not is_tall and (not named or is_pair):
        return  # a citation, or what may be an interval
    try:
        rows = _rows(
            inside, [rule for rule in page.rules if is_inside(*rule)], closing.left - opening.right
        )
        factors = (named["factor"], behind["factor"] or "") if named and behind else ("", "")
        matrix = parse_text(f"{factors[0]}[{rows}]{factors[1]}")
        if matrix.doubts:
            raise InputError(matrix.doubts[0].note)
    except InputError as error:
        if named:
            yield Found(first, _name(named["name"])[0], None, str(error))
        return
    name, flipped = _name(named["name"]) if named else ("", False)
    if flipped != bool(behind and behind["transpose"]):
        matrix = matrix.transposed()
    if matrix.shape != (1, 1):
        yield Found(first, name, matrix, "" if name else "it has no plain name")


def _rows(glyphs: list[Glyph], rules: list[Rule], width: float) -> str:
    """The entries as text. A short rule is the bar of a fraction, and a long one a partition."""
    for rule in rules:
        if rule.right - rule.left < 0.9 * width or len(glyphs) < 3 or width < 15:
            glyphs = _with_fraction(glyphs, rule)
    size = max(glyph.size for glyph in glyphs)
    baselines: list[float] = []
    for glyph in sorted(glyphs, key=lambda g: (g.size < 0.85 * size, -g.baseline)):
        if all(abs(glyph.baseline - known) > 0.55 * size for known in baselines):
            baselines.append(glyph.baseline)
    rows: dict[float, list[Glyph]] = {baseline: [] for baseline in sorted(baselines, reverse=True)}
    for glyph in glyphs:
        rows[min(baselines, key=lambda known: abs(glyph.baseline - known))].append(glyph)
    return ";".join(_scripted(row, baseline, [], gap=0.24) for baseline, row in rows.items())


def _with_fraction(glyphs: list[Glyph], rule: Rule) -> list[Glyph]:
    over = [g for g in glyphs if rule.left - 0.5 < g.left and g.right < rule.right + 0.5]
    above = [g for g in over if 0 < g.bottom - rule.height < 0.55 * g.size]
    below = [g for g in over if 0 < rule.height - g.top < 0.55 * g.size]
    parts = ["".join(g.text for g in sorted(side, key=lambda g: g.left)) for side in (above, below)]
    if not all(re.fullmatch("−?[0-9]++", part) for part in parts):
        raise InputError("a line is drawn among its entries")
    size = max(g.size for g in glyphs)
    whole = above[0]._replace(text="/".join(parts), left=rule.left - 0.12 * size, right=rule.right)
    rest = [g for g in glyphs if g not in above and g not in below]
    return [*rest, whole._replace(baseline=rule.height - 0.25 * size, size=size)]


def _scripted(
    glyphs: list[Glyph],
    baseline: float,
    rules: list[Rule],
    gap: float = 0.15,
    end: float | None = None,
) -> str:
    """One line, with its scripts as _{...} and ^{...}. A wide gap is two spaces.

    `end` is where the text before it ends.
    """
    size = max((glyph.size for glyph in glyphs), default=1)
    text = script = accent = ""
    ordered = sorted(glyphs, key=lambda glyph: glyph.left - size * (glyph.text in _ACCENTS) / 2)
    for glyph in _unstacked(ordered, baseline, size):
        if glyph.text in _ACCENTS:
            accent = f"_{{{_ACCENTS[glyph.text]}}}"
            continue
        level = _level(glyph, baseline, size)
        space = 0 if end is None else (glyph.left - end) / size
        spaces = " " * ((space > gap) + (space > 0.8))
        if level != script or spaces:
            text += "}" * bool(script) + spaces + (level and level + "{")
        letter = "|" if _is_piece(glyph) and glyph.text not in "()" else glyph.text
        text += (
            (plain(letter) or "|")
            if not letter.isalpha()
            else unicodedata.normalize("NFKC", letter)
        )
        if not level and letter.isalpha():
            text, accent = text + accent + _bar(glyph, rules), ""
        script, end = level, max(end or glyph.right, glyph.right)
    return text + "}" * bool(script)


def _level(glyph: Glyph, baseline: float, size: float) -> str:
    shift = (glyph.baseline - baseline) / size
    if _is_piece(glyph) and glyph.size > 0.85 * size:
        return ""
    return "^" if shift > 0.2 else "_" if shift < -0.08 and glyph.size < 0.9 * size else ""


def _unstacked(glyphs: list[Glyph], baseline: float, size: float) -> list[Glyph]:
    """Where a subscript and a superscript stand over each other, the subscript comes first."""
    result: list[Glyph] = []
    raised: list[Glyph] = []
    for glyph in glyphs:
        level = "" if glyph.text in _ACCENTS else _level(glyph, baseline, size)
        if level == "^":
            raised.append(glyph)
        else:
            result += [glyph] if level else [*raised, glyph]
            raised = raised if level else []
    return result + raised


def _bar(glyph: Glyph, rules: list[Rule]) -> str:
    for rule in rules:
        if abs(rule.left - glyph.left) < 1 and rule.right - rule.left < 3 * glyph.size:
            if 0 < rule.height - glyph.top < 0.3 * glyph.size:
                return "_{hi}"
            if 0 < glyph.bottom - rule.height < 0.3 * glyph.size:
                return "_{lo}"
    return ""


def _name(symbol: str) -> tuple[str, bool]:
    symbol, transposes = re.subn(r"\^\{[T'>]\}", "", symbol.replace("Δ", "Δ_"))
    # Computer Modern keeps its five-pointed star where ASCII has the question mark.
    for mark, word in {"-1": "inv", "*": "star", "?": "star", "+": "plus", "-": "minus"}.items():
        symbol = symbol.replace(f"{{{mark}}}", f"{{{word}}}")
    symbol = re.sub(r"\{\W*+\}", "{marked}", symbol)
    return ascii_name(re.sub(r"\^\{([2-9])\}", r"_pow\1", symbol)), bool(transposes)
