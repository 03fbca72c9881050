"""TeX's mouth: tokens from files, with the paper's own macros and conditionals expanded.

This follows chapter 20 of Knuth's TeXbook, with the usual category codes fixed. It can only
replace tokens by tokens: it has no way to write a file or to start a program.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ivverify.drafts import limits
from ivverify.formats import InputError
from ivverify.formats.errors import quote

Tokens = list[str]

_TOKEN = re.compile(
    r"(\\(?:verb|lstinline)\*?([^a-zA-Z\s{\[*]).*?\2|\\(?:url|href)\{[^{}]*+\})"
    r"|(\\[a-zA-Z@]++)[ \t]*+|(\\.?|\#[1-9#]|%|[ \t]++|.)"
)
_UNREAD = re.compile(r"\\begin ?\{(comment|[vV]erbatim\*?|lstlisting|minted|filecontents\*?)\}")
_NOT_CONDITIONAL = ("\\iff", "\\ifthenelse")


class Place(str):
    """Marks where a line of source starts. It is no token of the text."""


class Frozen(str):
    """A command with the meaning that it had before the paper redefined it."""


@dataclass(frozen=True)
class Parameter:
    kind: str = "plain"  # or "optional", "star", "until", or "literal" for text that is skipped
    tokens: tuple[str, ...] = ()  # the default, or the delimiter


@dataclass(frozen=True)
class Macro:
    body: tuple[str, ...]
    parameters: tuple[Parameter, ...] = ()


def tokenize(text: str, file: str = "") -> Tokens:
    """Without comments and verbatim text. An empty line is \\par."""
    tokens: Tokens = []
    closing = ""
    for number, line in enumerate(text.split("\n"), 1):
        if closing:
            _, found, line = line.partition(closing)
            closing = "" if found else closing
            if not line.strip():
                continue
        tokens += [Place(f"{file}:{number}")] if file else []
        end = " " if line.strip() else "\\par"
        for match in _TOKEN.finditer(line := line.strip()):
            if match[4] == "%":
                end = ""
                break
            if match[3] == "\\begin" and (unread := _UNREAD.match(line, match.start())):
                closing = f"\\end{{{unread[1]}}}"
                closing = "" if closing in line else closing
                break
            if token := match[3] or match[4]:
                tokens.append(" " if token.isspace() else "\\ " if token == "\\" else token)
                end = "" if match[3] else " "
        tokens += [end] if end and file else []
    return tokens


def written(tokens: Iterable[str]) -> str:
    """The text of tokens, with the space that ends a command before a letter."""
    parts: list[str] = []
    for token in tokens:
        if parts and token[:1].isalpha() and is_word(parts[-1]):
            parts.append(" ")
        parts.append(token)
    return "".join(parts)


def is_word(token: str) -> bool:
    return token[:1] == "\\" and token[-1].isalpha()


class Mouth:
    def __init__(self) -> None:
        self.place = ""
        self.macros: dict[str, Macro] = {}
        self.expandable: dict[str, Callable[[], object]] = {}
        self.tests: dict[str, Callable[[], bool]] = {}
        self.skipped: list[str] = []  # results that stand under a condition that is not known
        self._input: Tokens = []  # the next token is the last
        self._saved: list[dict[str, Macro | None]] = []
        self._floor = self._run = self._pushed = self._depth = 0
        self.clock = limits.Clock()

    def push(self, tokens: Iterable[str]) -> None:
        before = len(self._input)
        self._input += reversed(list(tokens))
        self._pushed += len(self._input) - before
        if self._pushed > limits.EXPANDED_TOKENS + limits.SOURCE_BYTES:
            raise self.error(f"macros expand past the limit of {limits.EXPANDED_TOKENS:,} tokens")
        self.clock.check()

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def pop(self) -> str:
        """The next token as it stands, or "" at the end."""
        while len(self._input) > self._floor:
            token = self._input.pop()
            if type(token) is not Place:
                return token
            self.place, self._run = token, 0
        return ""

    def peek(self) -> str:
        """The next token that is not a space. Spaces before it are dropped."""
        while (token := self.pop()) == " ":
            pass
        self._input += [token] if token else []
        return token

    def take(self, wanted: str) -> bool:
        """Take the next token if it is `wanted`. Otherwise all stays, spaces included."""
        spaced = self._input[-1:] == [" "]
        if self.peek() == wanted:
            return bool(self.pop())
        self._input += [" "] * spaced
        return False

    def argument(self) -> Tokens:
        if self.peek() in ("}", ""):
            return []
        return self.until("}") if (token := self.pop()) == "{" else [token]

    def optional(self, opening: str = "[", closing: str = "]") -> Tokens | None:
        return self.until(closing) if self.take(opening) else None

    def until(self, *delimiter: str) -> Tokens:
        tokens: Tokens = []
        depth, start = 0, self.place
        while token := self.pop():
            tokens.append(token)
            if not depth and token == delimiter[-1] and (*tokens[-len(delimiter) :],) == delimiter:
                return tokens[: -len(delimiter)]
            depth += (token == "{") - (token == "}")
            if depth < 0:
                self.push(tokens.pop())
                return tokens
        if not self._floor:
            raise InputError(f"{start}: {quote(written(delimiter))} is missing after this line")
        return tokens

    def discard_until(self, marker: str) -> None:
        while self.pop() not in (marker, ""):
            pass

    def open_group(self) -> None:
        self._saved.append({})

    def close_group(self) -> None:
        for name, macro in (self._saved.pop() if self._saved else {}).items():
            self.macros.pop(name, None)
            self.macros.update({name: macro} if macro else {})

    def define(self, name: str, macro: Macro, everywhere: bool = False) -> None:
        if everywhere:
            for saved in self._saved:
                saved.pop(name, None)
        elif self._saved:
            self._saved[-1].setdefault(name, self.macros.get(name))
        self.macros[name] = macro

    def next(self) -> str:
        """The next token that cannot be expanded."""
        while (token := self.pop())[:1] == "\\" and self.expand(token):
            pass
        return token

    def expand(self, token: str) -> bool:
        if type(token) is not Frozen and (macro := self.macros.get(token)):
            self._run += 1
            if self._run > limits.EXPANSIONS:
                raise self.error(
                    f"the macro {quote(token)} does not stop: it is past the limit of "
                    f"{limits.EXPANSIONS:,} expansions"
                )
            self.push(self._substituted(macro))
        elif token in self.expandable:
            self._nested(self.expandable[token])
        elif token in ("\\else", "\\or"):
            self._skip_branch(stop_at_else=False)
        elif self._is_conditional(token, self._input[-1:]):
            self._nested(lambda: self._branch(token))
        else:
            return token == "\\fi"
        return True

    def text(self, tokens: Iterable[str]) -> str:
        """The tokens, fully expanded."""
        return written(self.expanded(tokens)).strip()

    def expanded(self, tokens: Iterable[str]) -> Tokens:
        floor, self._floor = self._floor, len(self._input)
        self.push(tokens)
        result: Tokens = []
        self._nested(lambda: result.extend(iter(self.next, "")))
        self._floor = floor
        return result

    def _nested(self, work: Callable[[], object]) -> None:
        self._depth += 1
        if self._depth > limits.NESTING:
            raise self.error(f"macros nest past the limit of {limits.NESTING}")
        work()
        self._depth -= 1

    def _substituted(self, macro: Macro) -> Tokens:
        given: dict[str, Iterable[str]] = {}
        for parameter in macro.parameters:
            value: Iterable[str] | None
            if parameter.kind == "literal":
                for token in parameter.tokens:
                    self.take(token)
                continue
            if parameter.kind == "star":
                value = ["\\BooleanTrue" if self.take("*") else "\\BooleanFalse"]
            elif parameter.kind == "until":
                value = self.until(*parameter.tokens)
            else:
                value = self.optional() if parameter.kind == "optional" else self.argument()
            given[f"#{len(given) + 1}"] = parameter.tokens if value is None else value
        body: Tokens = []
        for token in macro.body:
            if body[-1:] == ["##"]:  # a parameter of a macro that this one defines
                body[-1] = "#" + token
            else:
                body += given.get(token, (token,))
            if len(body) > limits.EXPANDED_TOKENS:
                raise self.error(
                    f"macros expand past the limit of {limits.EXPANDED_TOKENS:,} tokens"
                )
        return body

    def _is_conditional(self, token: str, following: Tokens) -> bool:
        if not token.startswith("\\if") or token in _NOT_CONDITIONAL:
            return False
        if (macro := self.macros.get(token)) is not None:
            return macro.body in (("\\iftrue",), ("\\iffalse",))
        return token in self.tests or following != ["{"]  # with braces it is etoolbox's kind

    def _branch(self, token: str) -> None:
        start = self.place
        if token in self.tests and self.tests[token]():
            return
        skipped = self._skip_branch(stop_at_else=True)
        if token not in self.tests and re.search(r"\\(?:begin|input|include)\{", written(skipped)):
            self.skipped.append(f"{start}: what stands under {token}, which is taken to be false")

    def _skip_branch(self, stop_at_else: bool) -> Tokens:
        skipped: Tokens = []
        depth, start = 0, self.place
        while token := self.pop():
            if not depth and (token == "\\fi" or (token == "\\else" and stop_at_else)):
                return skipped
            if token[0] == "\\" and skipped[-1:] != ["\\newif"]:
                depth += self._is_conditional(token, self._input[-1:]) - (token == "\\fi")
            skipped.append(token)
        if not self._floor:
            raise InputError(f"{start}: this condition has no \\fi")
        return skipped
