"""The results that `verify` returns: the data of `ivverify.results`, able to show itself."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from typing import TYPE_CHECKING

from ivverify import results as data
from ivverify.language.latex import statement_latex
from ivverify.report.notebook import result_markdown, results_markdown
from ivverify.report.text import explain
from ivverify.results import PASSING, Attempt, Paper, file_stem

__all__ = ["PASSING", "Attempt", "Paper", "Result", "Results", "file_stem"]


class Result(data.Result):
    """A claim with its verdict. `print` gives the evidence, and Jupyter typesets it."""

    @classmethod
    def of(cls, result: data.Result) -> Result:
        return cls(**{field.name: getattr(result, field.name) for field in fields(result)})

    def __str__(self) -> str:
        return f"{self.id}: {self.verdict}\n{self.statement.text()}\n{explain(self)}".rstrip()

    def _repr_markdown_(self) -> str:
        return result_markdown(self)

    def _repr_latex_(self) -> str:
        return rf"$$\text{{{self.verdict}:}}\qquad {statement_latex(self.statement)}$$"


class Results(data.Results):
    """The results of one run, in the order of the claims. Index it by id or by position."""

    if TYPE_CHECKING:

        def __iter__(self) -> Iterator[Result]: ...
        def __getitem__(self, key: str | int) -> Result: ...

    def _repr_markdown_(self) -> str:
        return results_markdown(self)
