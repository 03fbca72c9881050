"""Cut a MATLAB or Octave script into statements, and parse one as an expression.

The scanner settles all that depends on spacing: it drops comments and continuations, tells a
transpose from a string, and writes the commas that spaces stand for inside brackets. What is left
has an LALR(1) grammar with MATLAB's precedence.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from lark import Lark, LarkError, Token, Tree

from ivverify.formats import limits
from ivverify.formats.errors import InputError

LOOPS = ("for", "parfor", "while", "do")
BLOCKS = (*LOOPS, "if", "switch", "try", "unwind_protect", "spmd", "arguments", "function")
ENDS = (
    *("end", "until", "end_try_catch", "end_unwind_protect"),
    *(f"end{word}" for word in ("if", "for", "parfor", "while", "switch", "function")),
)
KEYWORDS = (
    *BLOCKS,
    *ENDS,
    *("elseif", "else", "case", "otherwise", "catch", "unwind_protect_cleanup"),
    *("return", "break", "continue"),
)

_TOKEN = re.compile(
    r"""(?P<space>[ \t\u00a0]++|\.\.\.[^\n]*+\n?(?>(?:[ \t]*+%[^\n]*+\n)*))
    | (?P<comment>[%\#][^\n]*+)
    | (?P<number>(?:[0-9]++(?:\.(?![*/\\^']|\.\.)[0-9]*+)?|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?\w*+)
    | (?P<name>[A-Za-z_]\w*+)
    | (?P<other>\.[*/\\^']|[=~!<>]=|[-+*/^|&]=|&&|\|\||.|\n)""",
    re.VERBOSE,
)
_STRING = re.compile(r"""'(?>(?:[^'\n]|'')*)'|"(?>(?:[^"\n]|"")*)\"""")
_COMMAND = re.compile(r"[ \t]++(?![=(,;%\n]|\.\.\.|[-+*/\\^|&<>~!:.=]++[ \t]|[-+*/^]=)[^\n,;%]++")
_BLOCK_COMMENT = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$")
_GRAMMAR = r"""
?start: range
?range: sum | sum ":" sum -> span | sum ":" sum ":" sum -> span
?sum: product | sum (PLUS | MINUS) product -> binary
?product: signed | product TIMES signed -> binary
?signed: power | (PLUS | MINUS) signed -> unary
?power: atom | power POWER exponent -> binary | power TRANSPOSE -> transpose
?exponent: atom | (PLUS | MINUS) exponent -> unary
?atom: NUMBER -> number | "$" -> text | reference | "(" range ")"
     | "[" rows "]" -> matrix | "{" rows "}" -> cells
reference: NAME (field | call | braces)*
field: "." NAME
call: "(" (argument ("," argument)*)? ")"
braces: "{" argument ("," argument)* "}"
?argument: range | ":" -> colon
rows: row (";" row)*
row: ","? (range ("," range)* ","?)?
PLUS: "+"
MINUS: "-"
TIMES: /\.?[*\/\\]/
POWER: /\.?\^/
TRANSPOSE: /\.?'/
NUMBER: /(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?/
NAME: /[A-Za-z_]\w*/
%ignore " "
"""


class Statement(NamedTuple):
    """A string is the token "$". A command such as `load data A` keeps its words as tokens."""

    line: int
    tokens: list[str]
    is_command: bool = False


def statements(text: str) -> Iterator[Statement]:
    text = _without_block_comments(text) + "\n"
    tokens: list[str] = []
    brackets: list[str] = []
    at, line, first, spaced = 0, 1, 1, False
    while match := _TOKEN.match(text, at):
        token, kind = match[0], match.lastgroup
        listing = bool(brackets) and brackets[-1] in "[{"
        after_value = bool(tokens) and _ends_value(tokens[-1], bool(brackets))
        if token == '"' or (token == "'" and (not after_value or (spaced and listing))):
            match = _STRING.match(text, at) or match
            token = "$" if len(match[0]) > 1 else "?"
        at, line = match.end(), line + match[0].count("\n")
        if kind in ("space", "comment"):
            spaced = True
            continue
        if not tokens:
            first = line
            if kind == "name" and token not in KEYWORDS and (words := _COMMAND.match(text, at)):
                yield Statement(line, [token, *words[0].split()], True)
                at = words.end()
                continue
        if token == "\n" and listing:
            token = ";"
        elif token == "\n" or (token in (",", ";") and not brackets):
            if tokens:
                yield Statement(first, tokens)
            tokens, brackets, spaced = [], [], False
            continue
        elif listing and spaced and after_value and _starts_value(token, text[at : at + 1]):
            tokens.append(",")
        elif not brackets and tokens and _starts_statement(token, tokens, spaced):
            yield Statement(first, tokens)
            tokens, first = [], line
        if token in ("(", "[", "{"):
            brackets.append(token)
            if len(brackets) > limits.NESTING:
                raise InputError(f"line {line}: brackets nest past the limit of {limits.NESTING}")
        elif token in (")", "]", "}") and brackets:
            brackets.pop()
        tokens.append(token)
        spaced = False
    if brackets:
        raise InputError(f"line {first}: the bracket {brackets[0]} is never closed")


def _without_block_comments(text: str) -> str:
    lines, depth = text.split("\n"), 0
    for index, line in enumerate(lines):
        mark = _BLOCK_COMMENT.match(line)
        depth += bool(mark and mark[1] == "{")
        lines[index] = "%" if depth else line
        depth -= bool(depth and mark and mark[1] == "}")
    return "\n".join(lines)


def _ends_value(token: str, in_brackets: bool) -> bool:
    if token in KEYWORDS:
        return in_brackets
    return token[-1].isalnum() or token[-1] in "_$)]}'" or token[0].isdigit()


def _starts_value(token: str, following: str) -> bool:
    if token in ("+", "-"):
        return following not in (" ", "\t")
    return token[0].isalnum() or token in ("(", "[", "{", "$", "@", "~") or token[1:2].isdigit()


def _starts_statement(token: str, tokens: list[str], spaced: bool) -> bool:
    """A body may follow its keyword with no comma, as in `if a x = 1 end`."""
    if token in KEYWORDS:
        return tokens[-1] != "." and tokens[0] != "function"
    if len(tokens) == 1:
        return tokens[0] in ("else", "otherwise", "try", "do", "unwind_protect")
    is_name = token[0].isalpha() or token == "["
    return spaced and is_name and tokens[0] in KEYWORDS and _ends_value(tokens[-1], False)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


def parse(tokens: list[str]) -> Tree[Token]:
    try:
        return _parser().parse(" ".join(tokens))
    except LarkError:
        if any(re.fullmatch(r"[0-9.][0-9.eE+-]*+[ij]", token) for token in tokens):
            raise InputError("a number is complex") from None
        raise InputError("this is more than arithmetic on matrices") from None
