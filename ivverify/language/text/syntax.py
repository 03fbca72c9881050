"""From the text of a formula to its syntax tree."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple, cast

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from ivverify.formats.errors import InputError, quote
from ivverify.formats.typography import MINUS_SIGNS
from ivverify.language.text.source import Source
from ivverify.language.text.tokens import ENDS_VALUE, STARTS_VALUE, marked


class Syntax(Tree[Any]):
    """A node of the grammar. Its rule says which children are tokens and which are nodes."""

    children: list[Any]

    def parts(self) -> Iterator["Syntax"]:
        """Every node, operands first. It needs no recursion, so any depth will do."""
        return cast(Iterator[Syntax], self.iter_subtrees())


_STARTS = ["formula", "formulas", "binders"]
# One character for one, so that a position is also one in the text as it was typed.
_PLAIN: dict[int, Any] = {
    **dict.fromkeys(map(ord, MINUS_SIGNS), "-"),
    **dict.fromkeys(map(ord, "×·⋅∙∗⋆★"), "*"),
    **dict.fromkeys(map(ord, "′’‘ᵀ⊤"), "'"),
    **str.maketrans("⩽≦⩾≧≽≼∊⟹⟺∧∨¬⊕⁄∕ˆ∼", "≤≤≥≥⪰⪯∈⇒⇔&|~+//^~"),
}
_LATEX = "a formula is not LaTeX; give a matrix in LaTeX a name of its own"
_REMEDIES = {
    "!": "write ~ for a denial",
    "@": "write * for a product",
    "⁻⁺": "write a power with ^, and pos(X), neg(X) or pinv(X) for a raised sign",
    "$": _LATEX,
    ".": "write X' for a transpose, 0.5 for a decimal and 1..N for a range",
    "…": "write 1..N for a range",
    "\b\f": "in double quotes a backslash starts an escape; write inv(A)*b",
    "‖∥": "write norm(X)",
    "⊂": "write subset(S, T), which allows equal sets",
    "∩": "write intersect(S, T)",
    "⊗": "write kron(A, B)",
    "∑": "write sum(i in 1..N: ...)",
    "∫": "write integral(s in 0..t: ...)",
    "√": "write sqrt(X)",
    "∞": "write Inf",
    "#": "a comment starts with %",
    "≈": "write ==, and give the rounded number as a printed one",
    "\u0307": "write dot(x) for a derivative",
    "\u0302\u0303\u0304\u0305\u0332": "write an accent as in x_hat, x_tilde, x_bar or x_under",
}


class Reference(NamedTuple):
    """`A{i, j}(k)(2)`: a name, what its braces hold, and what each round bracket holds."""

    name: Token
    indices: list[Syntax]
    brackets: list[list[Syntax]]


@dataclass(frozen=True)
class Parsed:
    source: Source
    tree: Syntax

    def error(self, cause: str) -> InputError:
        return self.source.error(position(self.tree), cause)

    def references(self) -> Iterator[Reference]:
        """Each use of a name that the formula does not bind itself, in the order of the text."""
        pending: list[tuple[Syntax, frozenset[str]]] = [(self.tree, frozenset())]
        while pending:
            node, bound = pending.pop()
            if node.data in ("quantified", "ranging"):
                bound |= {reference(b.children[0]).name for b in node.children[1].children}
            elif node.data == "reference" and node.children[0] not in bound:
                yield reference(node)
            pending += [(c, bound) for c in reversed(node.children) if isinstance(c, Syntax)]


def reference(node: Syntax) -> Reference:
    name, *rest = node.children
    indices = rest.pop(0).children if rest and rest[0].data == "indices" else []
    return Reference(name, indices, [bracket.children for bracket in rest])


def plain_name(node: Syntax) -> Token | None:
    """The name, if the node is a name and no more."""
    return node.children[0] if node.data == "reference" and len(node.children) == 1 else None


def position(node: Any) -> int:
    """Where a node's own operator or name stands, or else where its first operand's does."""
    while isinstance(node, Syntax):
        node = next((c for c in node.children if isinstance(c, Token)), node.children[0])
    return int(node.start_pos)


def typed(node: Syntax, source: Source, most: int = 60) -> str:
    """The text that a node was read from, on one line."""
    tokens: list[Token] = list(node.scan_values(lambda _: True))
    first, last = min(map(position, tokens)), max(token.end_pos or 0 for token in tokens)
    depth = lowest = 0  # the tree keeps no brackets, so those at either end are found by counting
    for character in source.text[first:last]:
        depth += (character in "([{") - (character in ")]}")
        lowest = min(lowest, depth)
    for _ in range(-lowest):
        first = source.text.rfind("(", 0, first)
    for _, closer in zip(
        range(depth - lowest), re.compile(r"[)\]}]").finditer(source.text, last), strict=False
    ):
        last = closer.end()
    text = " ".join(source.text[first:last].split())
    text = f"({text})" if node.data == "group" else text
    return text if len(text) <= most else f"{text[: most - 3]}..."


@cache
def _grammar() -> Lark:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", start=_STARTS, tree_class=Syntax)


def parse(source: Source, rule: str = "formula", begin: int = 0, end: int | None = None) -> Parsed:
    """Read `source.text[begin:end]` by a rule of the grammar.

    >>> parse(Source("", "-A'^2")).tree.data
    'unary'
    """
    text = " " * begin + source.text[begin:end].translate(_PLAIN)
    if latex := re.search(r"\\(begin|frac|left|times|top)\b", text):
        raise source.error(latex.start(), _LATEX)
    try:
        tokens = list(_grammar().lex(text))
    except UnexpectedCharacters as error:
        remedy = next((f"; {r}" for chars, r in _REMEDIES.items() if error.char in chars), "")
        raise source.error(
            error.pos_in_stream or 0, f"cannot read {quote(error.char)}{remedy}"
        ) from None
    if not tokens:
        raise source.error(begin, "the formula is empty")
    parser = _grammar().parse_interactive(start=rule)
    previous = None
    for token in (*marked(tokens, text, source), Token("$END", "", len(text.rstrip()))):
        try:
            tree = parser.feed_token(token)
        except UnexpectedToken as error:
            cause = _unexpected(previous, token, error.expected)
            raise source.error(position(token), cause) from None
        previous = token
    return Parsed(source, tree)


def _unexpected(previous: Token | None, token: Token, expected: set[str]) -> str:
    if "|" in (previous, token):
        return '| means "or"; write abs(X) for an absolute value'
    if previous is None:
        return f"a formula cannot start with {quote(token)}"
    if token.type == "EQUALS" or previous.type == "EQUALS" != token.type == "RELATION":
        return "write == for an equation, <= or >= for an inequality, and implies for =>"
    if token.type == "$END":
        if previous.type in ENDS_VALUE:
            return "the formula ends too soon; a quantifier needs a colon and a body"
        return f"the formula ends after {quote(previous)}, where a value must follow"
    if token == "{":
        return "braces pick a member of a family; use round brackets, as in A^(-1) and jsr(A1, A2)"
    if token.type == "SHAPE":
        return "write A(1, 2) for an entry, and * for a product"
    if token.type == "QUANTIFIER":
        return f"{token} comes first and ends in a colon, as in for all i in 1..N: A{{i}} >= 0"
    if token.type == "_DOTS" or (token == ":" and previous.type in ENDS_VALUE):
        return "a range is written as in for all i in 1..N: ..., or as in A(1:2, :)"
    if token.type == "ARROW":
        return "write implies for an implication, and limit(e) == b for a limit"
    if token == ")" and expected <= {"_COMMA"}:
        return "write * for a product, or (X)(row, column) for an entry"
    if previous.type in ENDS_VALUE and token.type in (*STARTS_VALUE, "_PICK"):
        if token in ("and", "or") or previous == "not":
            return 'write & for "and", | for "or", and ~(...) for "not"'
        if previous in ("for", "forall", "exists"):
            return "a quantifier is written as for all i in 1..N: ..., or for some x [n]: ..."
        return f"an operator is missing before {quote(token)}; write * for a product"
    if previous == token == "*":
        return "write ^ for a power"
    if previous == "[" and token == "]":
        return "the matrix is empty"
    if previous.type in ENDS_VALUE and token.type in ("_COMMA", "_SEMICOLON"):
        remedy = "write several conditions as a list, a matrix in [ ], and decimals with a point"
        return f"unexpected {quote(token)}; {remedy}"
    if previous.type in ENDS_VALUE:
        return f"{quote(token)} cannot stand here"
    return f"a value must follow {quote(previous)}, not {quote(token)}"
