"""Bound variables: private names while a claim is read, and the author's own afterwards."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from itertools import count
from typing import Any

from ivverify.checker.terms import BINDERS, Tree, is_leaf, operands
from ivverify.language.context import bound_name
from ivverify.language.rewriting import rewrite


class BoundNames:
    """A private name cannot capture another, so terms can be moved under any binder."""

    def __init__(self) -> None:
        self.wanted: dict[str, str] = {}
        self.chosen: dict[str, str] = {}
        self._by_key: dict[Hashable, str] = {}
        self._nested: dict[str, set[str]] = defaultdict(set)

    def private(self, wanted: str, key: Hashable = None) -> str:
        """One key gives one name, so that a definition is the same term wherever it is used."""
        name = self._by_key.get(key) or bound_name("index")
        if key is not None:
            self._by_key[key] = name
        self.wanted[name] = wanted
        return name

    def readable(self, message: str) -> str:
        return re.sub(r"\b_\w+", lambda name: self.wanted.get(name[0], name[0]), message)

    def choose(self, roots: Iterable[tuple[Tree, Collection[str]]], taken: Collection[str]) -> None:
        """Give each the name that it wants, unless that is `taken` or is bound round or in it.

        Each root comes with the private names that are free in it.
        """
        for root, free in roots:
            self._note_nesting(root, frozenset(free))
        for name, wanted in self.wanted.items():
            if name in self._nested and name not in self.chosen:
                near = {self.chosen.get(other, other) for other in self._nested[name]}
                options = (f"{wanted}{n}" if n else wanted for n in count())
                self.chosen[name] = next(o for o in options if o not in taken and o not in near)

    def _note_nesting(self, node: Tree, outer: frozenset[str]) -> None:
        for name in outer:
            self._nested[name] |= outer - {name}
        pending: list[tuple[Any, frozenset[str]]] = [(node, outer)]
        while pending:
            part, around = pending.pop()
            if not is_leaf(part) and part[0] in BINDERS:
                around = around.union(name for name, _ in part[1])
                for name, _ in part[1]:
                    self._nested[name] |= around - {name}
                    for other in around - {name}:
                        self._nested[other].add(name)
            pending += [(operand, around) for operand in operands(part)]

    def renamed(self, node: Any) -> Any:
        def change(part: Any) -> Any:
            if part[0] == "var":
                return ("var", self.chosen.get(part[1], part[1]), *map(self.renamed, part[2:]))
            if part[0] in BINDERS:
                bound = tuple((self.chosen.get(n, n), self.renamed(sort)) for n, sort in part[1])
                return (part[0], bound, *map(self.renamed, part[2:]))
            return None

        return rewrite(node, change)
