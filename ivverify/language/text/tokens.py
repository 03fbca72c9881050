"""What a token means where it stands: keywords, shapes, and the separators inside a matrix.

A word is a keyword only in a place where a name could not stand, so that any word can be a name.
"""

import re

from lark import Token

from ivverify.language.text.source import Source

ENDS_VALUE = ("NUMBER", "IMAGINARY", "NAME", "QUOTE", "_CLOSE", "_RIGHT", "_CLOSE_BRACE")
STARTS_VALUE = ("NUMBER", "IMAGINARY", "NAME", "OPERATOR", "_OPEN", "LEFT")
OPERATORS = ("sum", "product", "prod", "integral", "jsr", "fold", "min", "max", "function", "setof")
KINDS = ("scalar", "integer", "size", "symmetric", "diagonal", "set", "subset", "growing")

_BREAKS = ("LEFT", "_COMMA", "_SEMICOLON")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_INFIX = {"in": "IN", "implies": "IMPLICATION", "iff": "IMPLICATION", "iﬀ": "IMPLICATION"}
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_END = Token("$END", "", 0)


def marked(tokens: list[Token], text: str, source: Source) -> list[Token]:
    """The tokens that the grammar reads. Brackets that do not pair are refused here."""
    return _Marker(tokens, text, source).run()


def start(token: Token) -> int:
    return token.start_pos or 0


def _like(token: Token, kind: str, value: str | None = None) -> Token:
    return Token.new_borrow_pos(kind, str(token) if value is None else value, token)


class _Marker:
    def __init__(self, tokens: list[Token], text: str, source: Source) -> None:
        self.tokens, self.text, self.source = tokens, text, source
        self.result: list[Token] = []
        self.opened: list[Token] = []
        self.closed = _END  # the opening bracket of the pair that was closed last
        self.groups: set[int] = set()  # where round brackets open that follow no name
        self.index = 0

    def ahead(self, steps: int) -> Token:
        index = self.index + steps
        return self.tokens[index] if 0 <= index < len(self.tokens) else _END

    @property
    def last(self) -> Token:
        return self.result[-1] if self.result else _END

    def run(self) -> list[Token]:
        while self.index < len(self.tokens):
            token = self.ahead(0)
            gap = self.text[self.ahead(-1).end_pos or 0 : token.start_pos]
            inside = self.opened[-1].type if self.opened else ""
            if inside == "LEFT" and self._separate(token, gap):
                made = []
            elif inside == "SHAPE":
                made = self._in_shape(token)
            else:
                made = self._in_formula(token, gap, inside == "LEFT")
            for part in made:
                self._pair(part)
                self.result.append(part)
            self.index += 1
        if self.opened:
            raise self._never_closed()
        return self.result

    def _never_closed(self) -> Exception:
        return self.source.error(
            start(self.opened[-1]), f'this "{self.opened[-1]}" is never closed'
        )

    def _pair(self, token: Token) -> None:
        if token in _CLOSERS:
            self.opened.append(token)
            if token == "(" and self.last.type not in (*ENDS_VALUE, "OPERATOR"):
                self.groups.add(start(token))
        elif token in _CLOSERS.values():
            if not self.opened:
                raise self.source.error(start(token), f'this "{token}" closes no bracket')
            if _CLOSERS[self.opened[-1]] != token:
                raise self._never_closed()
            self.closed = self.opened.pop()

    def _in_formula(self, token: Token, gap: str, in_matrix: bool) -> list[Token]:
        last, following = self.last, self.ahead(1)
        after_value = last.type in ENDS_VALUE
        match token.type:
            case "NUMBER" if self.text.startswith("%", token.end_pos):
                cause = f"% starts a comment; write {token[:20]}/100 for a percentage"
                raise self.source.error(token.end_pos or 0, f"{cause}, or a space before a comment")
            case "NUMBER" if following in ("i", "j") and following.start_pos == token.end_pos:
                self.index += 1
                return [_like(token, "IMAGINARY")]
            case "POWER" if "^" not in token:
                sign = [_like(token, "SIGN", "-")] if token[0] == "⁻" else []
                digits = token.lstrip("⁻").translate(_LOWERED)
                return [_like(token, "POWER", "^"), *sign, _like(token, "NUMBER", digits)]
            case "NAME" if token in _INFIX and after_value and not in_matrix:
                return [_like(token, _INFIX[token])]
            case "NAME" if token == "for" and following in ("all", "some") and not in_matrix:
                self.index += 1
                return [_like(token, "QUANTIFIER", f"for {following}")]
            case "NAME" if token in OPERATORS and following == "(" and self._binds():
                return [_like(token, "OPERATOR")]
            case "LEFT" if not in_matrix and after_value and last.type not in ("NUMBER", "QUOTE"):
                return [_like(token, "SHAPE")]
            case "_OPEN" if last == ")" and start(self.closed) in self.groups and not gap:
                return [_like(token, "_PICK")]
            case "_COLON" if last.type in ("_OPEN", "_PICK", "_COMMA"):
                return [_like(token, "ALL")]
        return [token]

    def _binds(self) -> bool:
        """Whether the bracket after this word starts as in `sum(i, j in` or `sum(j >= 0:`."""
        steps = 2
        while self.ahead(steps).type == "NAME" and self.ahead(steps + 1) == ",":
            steps += 2
        return self.ahead(steps).type == "NAME" and self.ahead(steps + 1) in (
            "in",
            "∈",
            ">=",
            "≥",
            "=",
            "[",
        )

    def _in_shape(self, token: Token) -> list[Token]:
        if self.last.type == "SHAPE" and token in KINDS:
            return [_like(token, "KIND")]
        if self.last.type not in ENDS_VALUE:
            return [token]
        if token == "x" or self.source.text[start(token)] == "×":
            return [_like(token, "BY")]
        if self.last.type == "NUMBER" and re.fullmatch("x[0-9]+", token):
            return [_like(token, "BY", "x"), _like(token, "NUMBER", token[1:])]
        return [token]

    def _separate(self, token: Token, gap: str) -> bool:
        """Write out the separators that MATLAB lets one omit. True if `token` is dealt with."""
        if "\n" in gap and _breaks_line(gap):
            self._end_row(_like(token, "_SEMICOLON", ";"))
        if token.type == "_SEMICOLON":
            self._end_row(token)
            return True
        if token.type == "_RIGHT" and self.last.type in ("_COMMA", "_SEMICOLON"):
            self.result.pop()
        if gap and self._starts_cell(token):
            self.result.append(_like(token, "_COMMA", ","))
        return False

    def _end_row(self, separator: Token) -> None:
        if self.last.type == "_COMMA":
            self.result.pop()
        if self.last.type not in ("LEFT", "_SEMICOLON"):
            self.result.append(separator)

    def _starts_cell(self, token: Token) -> bool:
        """Whether the space in front of `token` separates two entries of a matrix."""
        following = self.ahead(1)
        if self.last == "*" and self.result[-2].type in _BREAKS:
            return token.type in (*STARTS_VALUE, "SIGN", "TIMES")
        if self.last.type not in ENDS_VALUE or following is _END:
            return False
        gap = self.text[token.end_pos : following.start_pos]
        if token.type == "SIGN":
            return not gap  # [a -b] has two entries, and [a - b] has one
        if token == "*":
            return (
                _breaks_line(gap)
                or following in (",", ";", "]")
                or (following == "*" and bool(gap))
            )
        return token.type in STARTS_VALUE


def _breaks_line(gap: str) -> bool:
    return "\n" in re.sub(r"%[^\n]*|\.\.\.[^\n]*\n", "", gap)
