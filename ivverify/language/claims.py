"""A claim: a statement, with what a report says about it and the hints for its proof."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from ivverify.checker.statement import Statement
from ivverify.checker.terms import Declaration
from ivverify.language.context import ClaimError

VERDICTS = ("proved", "refuted", "ill-formed", "consistent", "bounded", "tested", "undecided")
WEIGHTS = ("main-result", "hypothesis", "example", "slip", "extraction", "question")

HintKind = Literal[
    "have",
    "invariant",
    "use",
    "witness",
    "instantiate",
    "congruence",
    "cases",
    "forward",
    "backward",
    "lyapunov",
]


@dataclass(frozen=True)
class Hint:
    """Advice to the prover. It is no part of the statement, so it cannot change what is claimed."""

    kind: HintKind
    node: Any = None
    values: tuple[tuple[str, Any], ...] = ()
    lemma: Claim | str | None = None
    obtain: tuple[str, ...] = ()
    inner: tuple[Hint, ...] = ()
    depth: int = 0  # "forward" and "backward" apply the claim as a lemma from this depth of search


@dataclass(frozen=True)
class Numbers:
    """An example's values for some variables: rows of rationals, or such rows for each mode."""

    name: str
    values: tuple[tuple[str, Any], ...]

    def sizes(self, statement: Statement) -> dict[str, int]:
        """The sizes that these values fix. Raises unless they fit the statement's variables."""
        sorts, fixed = dict(statement.variables), dict[Any, int]()
        for name, value in self.values:
            sort, members = sorts[name], [value]
            found = []
            if sort[0] == "family":
                sort, members, found = sort[1], value, [(sort[2][1], len(value))]
            found += [p for m in members for p in ((sort[1], len(m)), (sort[2], len(m[0])))]
            for size, length in found:
                if length != (size if isinstance(size, int) else fixed.setdefault(size, length)):
                    raise ClaimError(f"{name} has the wrong size in the example {self.name}")
        return {size[1]: length for size, length in fixed.items() if size[0] == "var"}


@dataclass(frozen=True)
class Claim:
    """Engines read `statement`, `hints`, `step` and `objective`; the rest is for the reader."""

    id: str
    statement: Statement
    title: str = ""
    expect: str | None = None
    where: str = ""  # the place in the paper
    reading: str = ""  # how the text was read, where it can be read in two ways
    note: str = ""  # what fails, why, and whether the conclusion survives
    weight: str | None = None  # how much a failure matters: one of WEIGHTS
    repairs: tuple[str, ...] = ()  # the ids of the false claims that this one mends
    extraction: bool = False  # the fault may be in the text at hand, and not the authors'
    missing: tuple[str, ...] = ()  # data that the paper does not print
    source: str = ""  # file:line
    hints: tuple[Hint, ...] = ()
    step: str = "k"  # the name of the current step in the hints
    signals: tuple[Declaration, ...] = ()  # each switching signal and its modes, for the hints
    objective: Any = None  # a scalar to minimise over the conclusion's unknowns
    # The claims before it in its paper. A proof may use one, together with a proof of that one.
    earlier: tuple[Claim, ...] = field(default=(), compare=False)
    fault: str = ""  # the fault shown if this claim fails: a name, or the id of its main claim
    supports: str = ""  # the fault for which this claim is evidence if it is proved
    summary: str = ""  # what is wrong, in one line
    cited: str = ""  # where the result is proved, if the paper takes it from the literature
    partial: str = ""  # what the paper's result says and this statement leaves out
    examples: tuple[
        Numbers, ...
    ] = ()  # if the claim fails, a counterexample is sought on these too
    doubts: tuple[str, ...] = ()  # other readings of its data, which the user should settle

    def __post_init__(self) -> None:
        if not (isinstance(self.id, str) and self.id.strip()):
            raise ClaimError(f'a claim needs an id, as in @iv.claim("lemma-1"), not {self.id!r}')
        for key, allowed in (("expect", VERDICTS), ("weight", WEIGHTS)):
            if (value := getattr(self, key)) not in (None, *allowed):
                raise ClaimError(f"{self.id}: {key} is {value!r}; use one of {', '.join(allowed)}")
        if self.fault and self.supports:
            raise ClaimError(
                f"{self.id}: give fault if the claim shows a fault by failing,"
                " or supports if it does so by being true, but not both"
            )

    @property
    def unstated(self) -> str:
        """Why there is nothing to check, or "" if there is something."""
        if self.missing:
            return f"the paper does not print {'; '.join(self.missing)}"
        return "it is not stated yet" if self.statement.conclusion == ("and",) else ""

    def __repr__(self) -> str:
        return f"<claim {self.id}>"

    def __str__(self) -> str:
        return self.statement.text()

    def latex(self) -> str:
        from ivverify.language.latex import statement_latex

        return statement_latex(self.statement)

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"
