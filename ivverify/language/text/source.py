"""A piece of text as it was typed, and errors that point into it."""

from dataclasses import dataclass

from ivverify.formats import InputError


@dataclass(frozen=True)
class Source:
    """A worksheet's formula, where `place` names its table and key; or a statement of a paper
    file, which starts on `line`, where `place` names the file if that is an included one.
    """

    place: str
    text: str
    line: int = 0

    def at(self, position: int) -> str:
        breaks = self.text.count("\n", 0, position)
        column = position - self.text.rfind("\n", 0, position)
        if self.line:
            file = f"{self.place}: " if self.place else ""
            return f"{file}line {self.line + breaks}, column {column}"
        within = f"line {breaks + 1} of its text, " if "\n" in self.text else ""
        return f"{self.place}, {within}column {column}"

    def error(self, position: int, cause: str) -> InputError:
        start = max(self.text.rfind("\n", 0, position) + 1, position - 50)
        shown = self.text[start : position + 25].partition("\n")[0]
        shown = "".join(c if c.isprintable() else " " for c in shown)
        return InputError(
            f"{self.at(position)}: {cause}\n    {shown}\n    {' ' * (position - start)}^"
        )
