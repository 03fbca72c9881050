"""Write an outline as a paper file. What came from the paper stays in comments and quotes."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from ivverify.checker.errors import MAX_SIZE
from ivverify.checker.rationals import decimal_text, rational_text
from ivverify.checker.scope import is_name
from ivverify.drafts.outline import Formula, Numbers, Outline, Result
from ivverify.drafts.symbols import ascii_name
from ivverify.formats import PrintedMatrix

_WIDTH = 98
_TITLE_CHARACTERS = 70
_MOST_NOTES = 5
_GUIDE = (
    "Each result below is a stub: it stays undecided, and the letter lists it as not checked,"
    " until you give it a `show` line. Declare the system first. A line that starts with `%>` is a"
    " formula of the paper, translated: compare it with the page, then take the `%>` away."
    " Formulas inside proofs are left out."
)


def paper_file(outline: Outline, source: str) -> str:
    ids = Counter[str]()
    lines = [*_comment(f"Drafted from {source}. {_GUIDE}"), *_comment(outline.caution), ""]
    lines += [
        f"paper {_id(source.rpartition('.')[0], Counter())} {_quoted(outline.title or source)}"
    ]
    for part in outline.parts:
        lines += ["", *(_claim(part, ids) if isinstance(part, Result) else _formula(part, ""))]
    if not ids:  # a file with no claim would not run
        lines += ["", 'claim main "What the paper claims"', "  % No numbered result was found."]
    for group, numbers in groupby(outline.numbers, lambda each: each.group):
        for example in _examples(list(numbers)):
            lines += ["", *_example(group, example, ids)]
    if outline.left_out:
        lines += ["", "% Left out, or to be checked:"]
        for cause in dict.fromkeys(outline.left_out):
            lines += _comment(f"- {cause}")
    return "\n".join(lines) + "\n"


def summary(outline: Outline) -> list[str]:
    results = [part for part in outline.parts if isinstance(part, Result)]
    formulas = [part for part in outline.parts if isinstance(part, Formula)]
    formulas += [formula for result in results for formula in result.formulas]
    matrices = [each for each in outline.numbers if each.matrix.shape != (1, 1)]
    declared = sum(map(_is_declared, matrices))
    lines = [f"Results:  {len(results)}, each undecided until you state it"]
    lines += [f"Matrices: {declared} with a name, {len(matrices) - declared} in comments"]
    if formulas:
        translated = sum(len(formula.lines) for formula in formulas)
        left_out = sum(len(formula.left_out) for formula in formulas)
        lines += [f"Formulas: {translated} for you to confirm, {left_out} left out"]
    causes = list(dict.fromkeys(outline.left_out))
    lines += [f"Note: {cause}" for cause in causes[:_MOST_NOTES]]
    if len(causes) > _MOST_NOTES:
        lines += [f"All {len(causes)} notes are at the end of the draft."]
    return lines + textwrap.wrap(outline.caution, _WIDTH)


def _printable(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _comment(text: str, indent: str = "") -> list[str]:
    start = indent + "% "
    lines = textwrap.wrap(
        _printable(text), _WIDTH - len(start), break_on_hyphens=False, break_long_words=False
    )
    return [start + line for line in lines]


def _quoted(text: str) -> str:
    return '"' + _printable(text).replace('"', "'")[:300].rstrip("\\") + '"'


def _id(name: str, used: Counter[str]) -> str:
    stem = ascii_name(name).lower().replace("_", "-")[:48].strip("-")
    stem = stem if stem[:1].isalpha() else f"paper-{stem}".strip("-")
    candidate = stem
    while used[candidate]:
        used[stem] += 1
        candidate = f"{stem}-part{used[stem]}"
    used[candidate] += 1
    return candidate


def _claim(result: Result, ids: Counter[str]) -> Iterator[str]:
    title = result.title or _opening(result) or result.name
    yield f"claim {_id(result.name, ids)} {_quoted(title)}"
    yield f"  where {_quoted(result.name)}"
    yield from _comment(f"{result.place}: {result.text}", "  ")
    if result.name.startswith(("Assum", "Hypoth")):
        yield "  % To use this as a hypothesis, replace the stub by a line `assumption NAME: ...`."
    for formula in result.formulas:
        yield from _formula(formula, "  ")


def _opening(result: Result) -> str:
    """The first words of a result that has no title, cut outside its mathematics."""
    text = re.sub(rf"(?i)^{re.escape(result.name)}[.:]? ", "", _printable(result.text))
    start = re.split(r"\\begin|\\[\[(]|\$\$", text)[0]
    if len(start) > _TITLE_CHARACTERS:
        start = start[:_TITLE_CHARACTERS].rpartition(" ")[0]
    start = start.rpartition("$")[0] if start.count("$") % 2 else start
    return start if start == text else start.rstrip(" ,:") + " ..."


def _formula(formula: Formula, indent: str) -> Iterator[str]:
    yield from _comment(f"({formula.number}), " * bool(formula.number) + formula.place, indent)
    yield from (f"{indent}%> {_printable(line)}" for line in formula.lines)
    for cause in formula.left_out:
        yield from _comment(f"left out: {cause}", indent)


def _examples(numbers: list[Numbers]) -> Iterator[list[Numbers]]:
    """A name that gets a second value starts a new example."""
    example: list[Numbers] = []
    values: dict[str, PrintedMatrix] = {}
    for each in numbers:
        if each.name and values.get(each.name) == each.matrix:
            continue
        if _is_declared(each) and each.name in values:
            yield example
            example, values = [], {}
        example.append(each)
        values |= {each.name: each.matrix} if _is_declared(each) else {}
    yield example


def _is_declared(numbers: Numbers) -> bool:
    """A scalar in running text is often a passing value, so it is only offered."""
    name, matrix = numbers.name, numbers.matrix
    fits = matrix.shape != (1, 1) and max(matrix.shape) <= MAX_SIZE
    return fits and is_name(name) and name != "end"


def _example(group: str, numbers: list[Numbers], ids: Counter[str]) -> Iterator[str]:
    indent = "  " * any(map(_is_declared, numbers))
    yield from [f"example {_id(group, ids)}"] if indent else _comment(group)
    for each in numbers:
        rows, columns = each.matrix.shape
        printed = looks_computed(each.matrix)
        notes = (doubt.note for doubt in each.matrix.doubts)
        yield from _comment(": ".join(filter(None, [each.place, each.remark, *notes])), indent)
        if not each.name:
            yield from _comment(_numbers(each.matrix, printed, ""), indent)
            continue
        start = indent + "%> " * (not _is_declared(each))
        size = "scalar" if rows * columns == 1 else rows if columns == 1 else f"{rows} x {columns}"
        yield f"{start}given {each.name} [{size}]"
        head = f"{start}{'printed ' * printed}{each.name} = "
        yield head + _numbers(each.matrix, printed, start + " " * (len(head) - len(start) + 1))


def looks_computed(matrix: PrintedMatrix) -> bool:
    """Whether some decimal has three significant digits, or a last digit that only rounding leaves.

    An author who chooses a number writes 0.25 or 0.001, and one who copies it 0.3127 or 0.0500.
    """
    for values, radii in zip(matrix.values, matrix.radii, strict=True):
        for value, radius in zip(values, radii, strict=True):
            digits = abs(value) / (2 * radius) if radius else 0
            if digits >= 100 or (0 < radius < Fraction(1, 10_000) and digits != 1):
                return not matrix.computed
    return False


def _numbers(matrix: PrintedMatrix, printed: bool, indent: str) -> str:
    rows = [
        " ".join(_entry(value, radius, printed) for value, radius in zip(*row, strict=True))
        for row in zip(matrix.values, matrix.radii, strict=True)
    ]
    if matrix.shape == (1, 1):
        return rows[0]
    is_long = len(indent) + sum(map(len, rows)) + 2 * len(rows) > _WIDTH
    return "[" + (f";\n{indent}" if is_long and indent else "; ").join(rows) + "]"


def _entry(value: Fraction, radius: Fraction, printed: bool) -> str:
    """With the digits of the source. In a printed matrix, a decimal must not gain precision."""
    for places in range(-12, 40):
        unit = Fraction(10) ** -places
        if radius and unit <= 2 * radius and (value / unit).denominator == 1:
            digits = Decimal(f"{value / unit}e{-places}")
            if unit == 2 * radius or not printed:
                return f"{digits:f}" if places > 0 or not printed else f"{digits:e}"
    if printed and radius:  # under a factor such as 1/3: the next wider box that digits can spell
        places = next(n for n in range(40, -10_001, -1) if Fraction(10) ** -n >= 2 * radius) - 1
        return f"{round(value * Fraction(10) ** places)}e{-places}"
    return rational_text(value) if printed else decimal_text(value)
