"""How the names in some nodes are set: modes are subscripts, and steps are arguments."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, cast

from ivverify.checker.terms import (
    BINDERS,
    Declaration,
    Natural,
    Sort,
    TermNode,
    TermOrFormula,
    free_names,
    subnodes,
    substitute,
)
from ivverify.language import symbols
from ivverify.language.rewriting import replace_nodes


class Lettering:
    def __init__(
        self, nodes: Iterable[TermOrFormula], declarations: Iterable[Declaration] = ()
    ) -> None:
        parts = list(nodes)
        binders = [declared for part in parts if part[0] in BINDERS for declared in part[1]]
        self.sorts = dict([*binders, *declarations])
        self.names = {*self.sorts, *(part[1] for part in parts if part[0] in ("var", "named"))}
        self._signs = not any(part[0] in ("pos", "neg") for part in parts)
        self._looks = Counter(symbols.symbol(name, self._signs) for name in self.names)

    def symbol(self, name: str) -> symbols.Symbol:
        symbol = symbols.symbol(name, self._signs)
        plainest = symbol.latex().replace("{", "").replace("}", "").lstrip("\\") == name
        return symbol if self._looks[symbol] < 2 or plainest else symbols.verbatim(name)

    def indexed(self, name: str, indices: Iterable[tuple[str, str]]) -> str:
        """A name with indices, each given as its kind ("mode" or "step") and its LaTeX."""
        given = list(indices)
        modes = [index for kind, index in given if kind == "mode"]
        steps = ", ".join(index for kind, index in given if kind != "mode")
        return self.symbol(name).latex(*modes) + (steps and f"({steps})")

    def generic(self, named: TermNode) -> TermNode:
        """A labelled term with letters for its modes, if it depends on them in no other way."""
        _, label, term, *indices = named
        kinds = self.index_kinds(named)
        if "step" in kinds or len(set(indices)) < len(indices) or int in map(type, indices):
            return named
        letters = [letter for _, letter in self._dummies([("mode",)] * len(indices))]
        marks = {index: ("var", f"{n}") for n, index in enumerate(indices)}
        marked = replace_nodes(term, marks)
        own = set[str]().union(*map(free_names, indices))
        if r"\cdot" in letters or free_names(marked) & {*own, *letters}:
            return named
        self.sorts.update({letter: ("mode", 1) for letter in letters if letter not in self.sorts})
        given = {f"{n}": ("var", letter) for n, letter in enumerate(letters)}
        return cast(TermNode, ("named", label, substitute(marked, given), *given.values()))

    def _dummies(self, sorts: Iterable[Sort]) -> list[tuple[str, str]]:
        letters = {"mode": "ijlqrs", "step": "kt", "time": "tsu", "matrix": ""}
        chosen: list[tuple[str, str]] = []
        for kind, *_ in sorts:
            own = "matrix" if kind == "time" else kind  # a time is a scalar
            free = (
                letter
                for letter in letters[kind]
                if (kind, letter) not in chosen
                and (letter not in self.names or self.sorts.get(letter, (kind,))[0] == own)
            )
            chosen.append((kind, next(free, r"\cdot")))
        return chosen

    def index_kinds(self, node: TermOrFormula) -> list[str]:
        """Whether each index of a variable or a label is a "mode" or a "step"."""
        indices: tuple[Any, ...] = node[2:] if node[0] == "var" else node[3:]
        sort = self.sorts.get(node[1], ()) if node[0] == "var" else ()
        if sort[:1] == ("family",) and len(sort[2:]) == len(indices):
            return [index[0] for index in sort[2:]]
        return ["mode" if self._is_mode(index, node) else "step" for index in indices]

    def _is_mode(self, index: Natural, owner: TermOrFormula) -> bool:
        if isinstance(index, tuple):
            if index[0] != "var":
                return bool(index[0] == "nth")
            sort = self.sorts.get(index[1], ("mode",) if index[2:] else ("",))
            return bool((sort[1] if sort[0] == "family" else sort)[0] == "mode")
        # A plain number is a mode if the label's own term uses it as one.
        for part in subnodes(owner[2]) if owner[0] == "named" else ():
            if part[0] == "table" and part[1] == index:
                return True
            if part[0] == "var" and ("mode", index) in zip(
                self.index_kinds(part), part[2:], strict=True
            ):
                return True
        return False

    def _common_stem(self, terms: list[TermNode]) -> symbols.Symbol | None:
        """A, if the terms are A_1, A_2, ... and no family has that name."""
        if any(len(term) != {"var": 2, "named": 3}.get(term[0]) for term in terms):
            return None
        found = [self.symbol(term[1]) for term in terms]
        stem = found[0]._replace(below=found[0].below[:-1])
        numbered = [stem._replace(below=(*stem.below, str(n + 1))) for n in range(len(terms))]
        return stem if found == numbered and stem not in self._looks else None
