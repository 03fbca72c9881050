"""What a reader finds in a paper, whatever its format."""

import re
from dataclasses import dataclass, field

from ivverify.formats import PrintedMatrix

# The headings that get a stub, in the languages in which control papers mostly come.
RESULT_KINDS = re.compile(
    r"theorem|lemma|proposition|corollary|assumption|remark|conjecture|hypothesis|claim|fact"
    r"|property|th[ée]or[èe]me|lemme|corollaire|hypothèse|remarque|satz|korollar|annahme|bemerkung"
    r"|teorema|lema|corolario|proposici[óo]n",
    re.I,
)


@dataclass(frozen=True)
class Formula:
    """A displayed formula: lines for the user to confirm, and why the rest was left out."""

    place: str
    number: str = ""
    lines: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()


@dataclass(frozen=True)
class Result:
    """A theorem or the like. `name` is its printed name, such as "Theorem 2"."""

    name: str
    place: str
    title: str = ""
    text: str = ""
    formulas: tuple[Formula, ...] = ()


@dataclass(frozen=True)
class Numbers:
    """A numeric matrix, in the example or section `group`. One with no name is only shown."""

    name: str
    matrix: PrintedMatrix
    group: str
    place: str
    remark: str = ""


@dataclass
class Outline:
    title: str = ""
    parts: list[Result | Formula] = field(default_factory=list)  # in the paper's order
    numbers: list[Numbers] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    caution: str = ""  # what holds for the whole draft
