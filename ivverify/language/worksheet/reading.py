"""The translator of one check: names stand for the values that the worksheet gives them."""

from collections.abc import Container

from ivverify.language.expressions import Term
from ivverify.language.text import arithmetic, references
from ivverify.language.text.references import Brackets
from ivverify.language.text.roles import Kind
from ivverify.language.text.syntax import Reference
from ivverify.language.text.translate import Translator
from ivverify.language.text.values import Value
from ivverify.language.worksheet.names import FIRST_WORDS, Names


class SheetReader(Translator):
    """The occurrences of names in `transposed`, by `id`, are read with a ' behind them."""

    def __init__(self, sheet_names: Names, transposed: Container[int] = ()) -> None:
        super().__init__()
        self.sheet_names, self.transposed = sheet_names, transposed
        self.values: dict[str, Value] = {}

    def declared(self, use: Reference) -> tuple[Value, Brackets] | None:
        if use.name not in self.values:
            return None
        references.require_indices(use, 0)
        value = self.values[use.name]
        flipped = id(use.name) in self.transposed and isinstance(value, Term)
        return value.T if flipped else value, use.brackets

    def outranks_word(self, use: Reference) -> bool:
        if use.name not in self.values or not self.sheet_names.may_pick_entries(use):
            return False
        first = use.brackets[0][0].children if use.brackets else []
        is_itself = use.name not in FIRST_WORDS and first in (["1"], ["end"], [":"])
        return is_itself or not arithmetic.is_scalar(self.values[use.name])

    def declared_kind(self, name: str) -> Kind:
        return "matrix" if name in self.values else "unknown"
