"""Names, numbers and plain text in LaTeX, using only what amsmath and amssymb define."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple, TypeVar

from ivverify.checker.rationals import decimal_text
from ivverify.language.layout import row_start
from ivverify.numerics.formatting import significant

T = TypeVar("T")

_SMALL = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma"
_GREEK_LETTERS = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        f"{_SMALL} tau upsilon phi chi psi omega"
        " Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split(),
        strict=True,
    )
)
_LETTERS = {
    **{name: rf"\{name}" for name in (*_GREEK_LETTERS.values(), "varphi", "vartheta", "ell")},
    **{letter: rf"\{name}" for letter, name in _GREEK_LETTERS.items()},
    **dict.fromkeys(("eps", "epsilon", "varepsilon", "ε"), r"\varepsilon"),
    "lam": r"\lambda",
}
_ACCENTS = {
    "hat": "hat",
    "tilde": "tilde",
    "dot": "dot",
    "check": "check",
    "bar": "overline",
    "over": "overline",
    "under": "underline",
}
_SUPERSCRIPTS = {"star": r"\star", "prime": r"\prime", "plus": "+", "minus": "-"}
_SIGNS = (
    r"<< >> || ≤\le ≥\ge ≠\ne ≈\approx ∞\infty ×\times ·\cdot ±\pm −- →\to ∈\in ⊆\subseteq"
    r" ⊂\subset ⊕\oplus ≺\prec ≻\succ ⪯\preceq ⪰\succeq ²^2 ³^3 ⁺^+ ⁻^- ᵀ^\top ′' ‖\|"
)
_PUNCTUATION = (
    r"\\textbackslash{} ^\^{} ~\~{} `\`{} [{[} ]{]} –-- —--- …\dots{} ‘` ’' “`` ”''"
    r" ß\ss{} ø\o{} ł\l{} Ł\L{}"
)
_ESCAPES = {  # each word of the two lists above is a character, then its LaTeX
    '"': "''",
    **{char: "\\" + char for char in "#$%&_{}"},
    **{letter: f"$\\{name}$" for letter, name in _GREEK_LETTERS.items()},
    **{word[0]: f"${word[1:]}$" for word in _SIGNS.split()},
    **{word[0]: word[1:] for word in _PUNCTUATION.split()},
}
_MARKS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c\u0327",
        "`'^~=u.\"rvc",
        strict=True,
    )
)

LONGEST_NUMBER = 18  # characters; a longer one shows its leading digits
LARGEST_MATRIX = 16  # rows or columns; a larger one shows its corner


class Symbol(NamedTuple):
    """A letter with its scripts apart, so that more can join them."""

    letter: str
    below: tuple[str, ...] = ()
    above: str = ""

    def latex(self, *indices: str) -> str:
        below = ",".join((*self.below, *indices))
        return self.letter + (below and f"_{{{below}}}") + (self.above and f"^{{{self.above}}}")


def symbol(name: str, signs: bool = True) -> Symbol:
    r"""A name as a paper would print it. Without `signs`, `x_plus` is kept apart from pos(x).

    >>> [symbol(name).latex() for name in ("Gamma", "x0_hat", "w_max")]
    ['\\Gamma', '\\hat{x}_{0}', 'w_{\\mathrm{max}}']
    """
    stem, *suffixes = [part for part in name.split("_") if part] or [name]
    if numbered := re.fullmatch(r"(.*[^0-9])([0-9]+)", stem):
        stem, suffixes = numbered[1], [numbered[2], *suffixes]
    letter, below, above = _word(stem, "mathit"), [], ""
    for suffix in suffixes:
        word = suffix.rstrip("0123456789")
        if word in _ACCENTS:
            letter = rf"\{_ACCENTS[word]}{{{letter}}}"
            below += [suffix[len(word) :]] if word != suffix else []
        elif suffix == "cal" and re.fullmatch("[A-Z]", letter):
            letter = rf"\mathcal{{{letter}}}"
        elif suffix in _SUPERSCRIPTS and (signs or suffix not in ("plus", "minus")):
            above += _SUPERSCRIPTS[suffix]
        else:
            below.append(r"\infty" if suffix == "inf" else _word(suffix, "mathrm"))
    return Symbol(letter, tuple(below), above)


def verbatim(name: str) -> Symbol:
    """A name as it was typed, for two that would otherwise look alike."""
    return Symbol(rf"\mathtt{{{_spelled(name)}}}")


def upright(name: str) -> str:
    return rf"\mathrm{{{_spelled(name)}}}"


def _word(word: str, style: str) -> str:
    if word in _LETTERS:
        return _LETTERS[word]
    return word if re.fullmatch("[A-Za-z]|[0-9]+", word) else rf"\{style}{{{_spelled(word)}}}"


def _spelled(word: str) -> str:
    def spell(found: re.Match[str]) -> str:
        char = found[0]
        return r"\_" if char == "_" else f"{{{_LETTERS.get(char, f'U{ord(char):04X}')}}}"

    return re.sub("[^A-Za-z0-9]", spell, word)


def text(plain: str) -> str:
    r"""Any text, as one paragraph that pdflatex sets without running any of it.

    >>> print(text("Raïssi: 5% of $x_1"))
    Ra\"{i}ssi: 5\% of \$x\_1
    """
    quoted = re.sub(r'(?<![^ (])"(?=\S)', "“", re.sub(r"\s+", " ", plain))
    return "".join(map(_character, unicodedata.normalize("NFC", quoted)))


def _character(char: str) -> str:
    if char in _ESCAPES or " " <= char <= "~":
        return _ESCAPES.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _MARKS:
        return f"\\{_MARKS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"


def number(value: Fraction, digits: int = 8, longest: int = LONGEST_NUMBER) -> str:
    r"""The exact value if that is short, and otherwise its leading digits and an ellipsis.

    >>> print(number(Fraction(-1, 8)), number(Fraction(1, 3)), number(Fraction(1, 3**40), 3))
    -0.125 \tfrac{1}{3} 8.22{\ldots}\times10^{-20}
    """
    sign, exact = "-" if value < 0 else "", decimal_text(abs(value))
    if "/" not in exact and len(exact) <= longest and "0.000000" not in exact[:8]:
        return sign + exact
    lead = significant(abs(value), digits, "inward")
    dots = "" if Fraction(lead) == abs(value) else r"{\ldots}"
    if dots and "/" in exact and len(exact) <= longest - 4:
        return rf"{sign}\tfrac{{{abs(value.numerator)}}}{{{value.denominator}}}"
    lead = lead if dots else lead.normalize(Context(digits))
    if -5 < lead.adjusted() < digits - 1:
        return f"{sign}{lead:f}{dots}"
    mantissa, exponent = f"{lead:e}".split("e")
    factor = "" if mantissa == "1" else rf"{mantissa}{dots}\times"
    return f"{sign}{factor}10^{{{int(exponent)}}}"


def rounded(center: Fraction, radius: Fraction) -> str:
    """A printed number with the trailing zeros that its radius implies.

    >>> rounded(Fraction(1, 10), Fraction(1, 20000))
    '0.1000'
    """
    for places in range(1, 13):
        if radius == Fraction(1, 2 * 10**places) and (center * 10**places).denominator == 1:
            whole, fraction = divmod(int(abs(center) * 10**places), 10**places)
            return f"{'-' if center < 0 else ''}{Decimal(whole)}.{fraction:0{places}}"
    return rf"{number(center)} \pm {number(radius)}" if radius else number(center)


def corner(rows: Sequence[Sequence[T]]) -> list[Sequence[T]]:
    """As much of a matrix as `grid` needs, to see whether it is too large."""
    return [row[: LARGEST_MATRIX + 1] for row in rows[: LARGEST_MATRIX + 1]]


def grid(cells: Sequence[Sequence[str]], align: str = "r") -> str:
    """Cells in square brackets. `bmatrix` would stop at ten columns, and cannot align signs."""
    rows = [list(row) for row in cells]
    if max(map(len, rows)) > LARGEST_MATRIX:
        rows = [[*row[:4], r"\cdots"] for row in rows]
    if len(rows) > LARGEST_MATRIX:
        rows = [*rows[:4], [r"\vdots"] * len(rows[0])]
    body = r" \\ ".join(row_start(" & ".join(row)) for row in rows)
    columns = align * max(map(len, rows))
    return rf"\left[\begin{{array}}{{{columns}}} {body} \end{{array}}\right]"


def matrix(cells: Sequence[Sequence[str]]) -> str:
    """A matrix of numbers; a 1 x 1 matrix is its number."""
    return cells[0][0] if len(cells) == len(cells[0]) == 1 else grid(cells)
