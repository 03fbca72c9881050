"""Translate LaTeX formulas that have one clear reading, by recursive descent.

Anything outside the small grammar here raises `Unclear`, so nothing is dropped or guessed.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ivverify.drafts import limits
from ivverify.drafts.symbols import ACCENTS, ALPHABETS, FONTS, GREEK, MARKS, TRANSPOSE, UPRIGHT

_TOKEN = re.compile(r"\\(?:begin|end)\{[^{}]*+\}|\\[a-zA-Z]++|\\.|:=|\S")
_NOISE = re.compile(
    r"\\(?:left|right|[bB]igg?[lrm]?|middle)(?![a-zA-Z]) ?\.?|\\h?phantom\{[^{}]*+\}"
    r"|\\(?:(?:display|text|script)style|(?:no)?limits|h(?:dash)?line|bf|small|footnotesize"
    r"|scriptsize|normalsize)(?![a-zA-Z])|(?<!\\)\\[,;:! ]|~|\\hspace\*?\{[^{}]*+\}"
)
_RELATIONS = {
    **{sign: sign for sign in "=<>"},
    **dict.fromkeys((":=", "\\triangleq", "\\coloneqq", "\\doteq"), "="),
    **dict.fromkeys(("\\le", "\\leq", "\\leqslant"), "<="),
    **dict.fromkeys(("\\ge", "\\geq", "\\geqslant"), ">="),
    "\\prec": "≺",
    "\\succ": "≻",
    "\\preceq": "⪯",
    "\\succeq": "⪰",
    "\\ne": "~=",
    "\\neq": "~=",
    "\\preccurlyeq": "⪯",
    "\\succcurlyeq": "⪰",
}
_DEFINITE = {"<": "≺", ">": "≻", "<=": "⪯", ">=": "⪰"}
_FUNCTIONS = {
    **{name: name for name in ("sin", "cos", "tanh", "exp", "det", "min", "max", "rank", "He")},
    **dict.fromkeys(("tr", "Tr", "trace"), "trace"),
    "ln": "log",
    "diag": "blkdiag",
    "blkdiag": "blkdiag",
    "sign": "sign",
    "sgn": "sign",
}
_MATRIX = re.compile(r"\\begin\{([bp]?(?:small)?matrix\*?|array)\}")
_SYSTEM = re.compile(
    r"\s*+(?:\\left ?\\\{\s*+\{?\s*+\\begin\{(?:array\}\{[^{}]*+\}|(?:matrix|aligned|split)\})"
    r"|\\begin\{d?cases\})"
)
_STAR = re.compile(r"\(?(?:\*|\\star|\\ast|\\bullet)\)?")
_TIME = re.compile(r"[kt](?:[-+][0-9]++)?")
_CLOSING = {"(": ")", "[": "]", "{": "}", "\\{": "\\}"}
_NORM_BARS = ("\\|", "\\Vert", "\\lVert", "\\rVert")
_ENDS = ("", ",", "&", "\\\\", ")", "]", "}", "\\}", "+", "-", *_NORM_BARS[3:], *_RELATIONS)


class Unclear(Exception):
    """The formula has no reading here, or more than one."""


@dataclass(frozen=True)
class Habits:
    """How a paper writes, as seen in the whole of it."""

    time_subscripts: frozenset[str] = frozenset()  # k, if x_{k+1} stands somewhere
    prime_transposes: bool = True
    signed_parts: bool = False  # it defines A^+ as max(0, A)

    @staticmethod
    def of(text: str) -> "Habits":
        stepped = frozenset(re.findall(r"_\{ ?([kt]) ?\+ ?1 ?\}", text))
        writes_t = re.search(r"\^\{?(?:T|\\top|\\intercal|\\mathrm\{T)", text)
        parts = re.search(r"\^\{?\+\}? ?(?::?=|\\triangleq) ?(?:\\\w++\{|\\)?max", text)
        return Habits(stepped, not writes_t, bool(parts))


def tokens_of(latex: str) -> list[str]:
    return _TOKEN.findall(_NOISE.sub(" ", latex).replace("||", "\\|"))


def translate(tokens: list[str], habits: Habits) -> str:
    r"""A chain of comparisons, in the language of paper files.

    >>> translate(tokens_of(r"\dot{x}(t) = (A - LC)x(t) + \frac{1}{2} B^\top u(t)"), Habits())
    "dot(x) = (A - L*C)*x(t) + 1/2*B'*u(t)"
    """
    parser = _Parser(tokens, habits)
    parts = [parser.sum()]
    while parser.peek() in _RELATIONS:
        parts += [_RELATIONS[parser.pop()], parser.sum()]
    parser.expect("")
    if len(parts) == 1:
        raise Unclear("it compares nothing")
    is_definition = parts[1::2] == ["="] and re.fullmatch(
        r"[A-Za-z]\w*+(?:[({][\w+ ]++[)}]){0,2}", parts[0]
    )
    for index in range(1, len(parts), 2):
        if parser.starred:  # only a symmetric matrix is written with stars
            parts[index] = _DEFINITE.get(parts[index], parts[index])
        parts[index] = "==" if parts[index] == "=" and not is_definition else parts[index]
    return " ".join(parts)


def symbol_name(tokens: list[str]) -> tuple[str, bool]:
    r"""The name for a symbol that is given numbers, and whether it stands transposed.

    >>> symbol_name(tokens_of(r"\overline{x}_{0}^\top")), symbol_name(tokens_of("P^{-1}"))
    (('x_hi_0', True), ('P_inv', False))
    """
    parser = _Parser(tokens, Habits())
    name, transposed = parser.base(), False
    if name == "Delta" and parser.peek() not in ("", "_", "^", "("):
        name += "_" + parser.base()
    while mark := parser.pop():
        if mark not in ("_", "^", "(", "'"):
            raise Unclear("it is no single symbol")
        inside = parser.until(")") if mark == "(" else ["'"] if mark == "'" else parser.group()
        text = "".join(_bare(inside))
        if mark != "_" and TRANSPOSE.fullmatch(text):
            transposed = True
        elif mark == "^" and re.fullmatch("[2-9]", text):
            name += f"_pow{text}"
        else:
            name += "_" + ("inv" if text == "-1" else MARKS.get(text) or _label(inside, True))
    return name, transposed


def _bare(tokens: list[str]) -> list[str]:
    return [
        t for t in tokens if t not in ("{", "}", "\\rm", "\\sf") and t[1:] not in FONTS + UPRIGHT
    ]


def _label(tokens: list[str], lenient: bool = False) -> str:
    """A subscript that is part of a name."""
    words = {"\\times": "x", ",": "_", "\\infty": "inf", "\\max": "max", "\\min": "min"}
    words |= {"(": "", ")": "", "_": "", "+": "p", "-": "m", "|": "_"} if lenient else {}
    parts = [words.get(t, t[1:] if GREEK.fullmatch(t[1:]) else t) for t in _bare(tokens)]
    if not re.fullmatch(r"[A-Za-z0-9_]++", label := "".join(parts)):
        raise Unclear(f"the index {''.join(tokens)} is not understood")
    return label


class _Parser:
    def __init__(self, tokens: list[str], habits: Habits, depth: int = 0) -> None:
        if depth > limits.NESTING:
            raise Unclear("it is nested too deeply")
        self.tokens, self.habits, self.depth = tokens[::-1], habits, depth
        self.starred = self.leading = False  # `leading`: at the first factor of a product

    def peek(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def pop(self) -> str:
        return self.tokens.pop() if self.tokens else ""

    def expect(self, token: str) -> None:
        if (found := self.pop()) != token:
            raise Unclear(f"{found} is not understood here" if found else "it ends too early")

    def until(self, closing: str) -> list[str]:
        inside: list[str] = []
        depth = 0
        while (token := self.pop()) != closing or depth:
            if not token:
                raise Unclear("its brackets do not match")
            depth += nesting(token)
            inside.append(token)
        return inside

    def group(self) -> list[str]:
        """The argument of a command or of a script."""
        if (token := self.pop()) == "{":
            return self.until("}")
        if token[1:] in (*FONTS, *UPRIGHT, *ALPHABETS) and self.peek() not in ("", token):
            return [token, "{", *_Parser.group(self._deeper()), "}"]
        return [token]

    def _deeper(self) -> "_Parser":
        inner = _Parser([], self.habits, self.depth + 1)
        inner.tokens = self.tokens
        return inner

    def whole(self, tokens: list[str]) -> str:
        inner = _Parser(tokens, self.habits, self.depth + 1)
        text = inner.sum()
        inner.expect("")
        self.starred |= inner.starred
        return text

    def sum(self) -> str:
        text = self.pop().strip("+") if self.peek() in ("+", "-") else ""
        text += self.product()
        while self.peek() in ("+", "-"):
            text += f" {self.pop()} {self.product()}"
        return text

    def product(self) -> str:
        self.leading = True
        factors, divided, self.leading = [self.factor()], False, False
        while self.peek() not in _ENDS:
            if divided:
                raise Unclear("a product after / may or may not be part of the divisor")
            divided = self.peek() == "/"
            sign = self.pop() if self.peek() in ("\\cdot", "\\times", "/") else ""
            factor, previous = self.factor(), factors[-1].lstrip("*/")
            if factor[0].isdigit() and not sign and ("/" not in factor or previous.isdigit()):
                raise Unclear("a number follows a symbol or another number")
            if sign == "\\times" and factor[0].isalpha() and previous[0].isalpha():
                raise Unclear("\\times between symbols may be a cross product, or one of sets")
            factors.append(("/" if divided else "*") + (_wrapped(factor) if divided else factor))
        return "".join(factors)

    def factor(self) -> str:
        text = self.atom()
        while self.peek() in ("^", "'"):
            text = self.raised(_wrapped(text))
        return text

    def raised(self, text: str) -> str:
        script = ["'"] if self.pop() == "'" else self.group()
        mark = "".join(_bare(script))
        if mark in ("'", "\\prime") and not self.habits.prime_transposes:
            raise Unclear("a prime may be a transpose, a derivative or part of a name")
        if TRANSPOSE.fullmatch(mark):
            return text + "'"
        if mark in ("+", "-") and self.habits.signed_parts:
            return ("pos" if mark == "+" else "neg") + (text if text[0] == "(" else f"({text})")
        if mark == "-1" or (mark[:1] == "-" and TRANSPOSE.fullmatch(mark[1:])):
            inverse = f"inv{text}" if _is_bracketed(text) else f"inv({text})"
            return inverse + "'" * (mark != "-1")
        if text == "e":
            raise Unclear("e to a power may be exp, expm or a variable")
        if not re.fullmatch(r"[0-9]++|[kn](?:[-+][0-9a-z])*", mark):
            raise Unclear(f"the superscript {mark} may be a power or an index")
        return f"{text}^{_wrapped(self.whole(script))}"

    def atom(self) -> str:
        token = self.peek()
        if token.isdigit():
            digits = ""
            while self.peek().isdigit() or (self.peek() == "." and "." not in digits):
                digits += self.pop()
            return digits
        if _MATRIX.fullmatch(token):
            return self.matrix()
        if token in ("\\frac", "\\dfrac", "\\tfrac"):
            self.pop()
            above, below = self.group(), self.group()
            if {"d", "\\partial"} & {*_bare(above)[:1]} & {*_bare(below)[:1]}:
                raise Unclear("it holds a derivative")
            return f"{_wrapped(self.whole(above))}/{_wrapped(self.whole(below))}"
        if token == "\\sum":
            return self.summed()
        if token == "\\sqrt":
            self.pop()
            return f"sqrt({self.whole(self.group())})"
        if token in _NORM_BARS:
            return self.norm()
        if token in ("|", "\\vert", "\\lvert"):
            raise Unclear("bars may mean absolute values or a norm")
        if token in ("(", "["):
            inside = self.until(_CLOSING[self.pop()])
            text = self.whole(inside)
            if inside and _MATRIX.fullmatch(inside[0]) and text.endswith("]"):
                return text
            if token == "[" and len(list(split(inside, ("+", "-")))) == 1:
                raise Unclear("square brackets may hold a row or a product")
            return f"({text})"
        if token == "{" and not self._is_symbol():
            self.pop()
            self.tokens += self.until("}")[::-1]  # braces only group what is typeset
            return self._deeper().atom()
        return self.call() or self.symbol()

    def _is_symbol(self) -> bool:
        trial = _Parser(self.tokens[::-1], self.habits, self.depth)
        try:
            return bool(trial.base())
        except Unclear:
            return False

    def summed(self) -> str:
        """A sum reaches to the end of its product. Its index must not come back after that."""
        self.pop()
        scripts = {self.pop(): self.group() for _ in "_^"}
        lower, upper = scripts.get("_", []), scripts.get("^", [])
        if lower[1:2] != ["="] or lower[0] not in ("i", "j") or not upper:
            raise Unclear("the range of a sum is not of the form i = a to b")
        body = self._deeper().product()
        if lower[0] in self.tokens and "\\sum" not in self.tokens:
            raise Unclear("it is not clear where a sum ends")
        return f"sum({lower[0]} in {self.whole(lower[2:])}..{self.whole(upper)}: {body})"

    def norm(self) -> str:
        inside = self.whole(self.until("\\rVert" if (bar := self.pop()) == "\\lVert" else bar))
        if self.peek() != "_":
            return f"norm({inside})"
        self.pop()
        kind = {"1": ", 1", "2": "", "F": ', "fro"'}.get("".join(_bare(self.group())))
        if kind is None:
            raise Unclear("this norm may be of a vector, a signal or a system")
        return f"norm({inside}{kind})"

    def call(self) -> str:
        saved = self.tokens[:]
        token = self.pop()
        word = "".join(_bare(self.group())) if token[1:] in UPRIGHT else token[1:]
        if token[:1] == "\\" and word in _FUNCTIONS and self.peek() in ("(", "\\{"):
            arguments = split(self.until(_CLOSING[self.pop()]), (",",))
            return f"{_FUNCTIONS[word]}({', '.join(map(self.whole, arguments))})"
        self.tokens[:] = saved
        return ""

    def base(self) -> str:
        """A letter with its accents, as a name."""
        token = self.pop()
        command = token[1:] if token.startswith("\\") else ""
        if (token.isalpha() and token.isascii()) or GREEK.fullmatch(command):
            return command or token
        if token != "{" and command not in (*ACCENTS, *ALPHABETS, *FONTS, *UPRIGHT):
            raise Unclear(f"{token} is not understood" if token else "it ends too early")
        inner = _Parser(
            self.until("}") if token == "{" else self.group(), self.habits, self.depth + 1
        )
        name = inner.base()
        if inner.peek() == "_" and command not in ALPHABETS:  # \bar{A_1} is \bar{A}_1
            self.tokens += inner.tokens
        elif inner.tokens:
            raise Unclear("words or several symbols stand under one command")
        return ALPHABETS.get(command, "") + name + ACCENTS.get(command, "")

    def symbol(self) -> str:
        is_rate = self.peek() == "\\dot"
        if is_rate:
            self.pop()
            self.tokens += self.group()[::-1]
        name, index, time, raised = self.base(), "", "", list[str]()
        if name == "Delta" and self.peek() not in (*_ENDS, "_", "^", "("):
            if not self.leading:
                raise Unclear("Delta between factors may be one, or part of the next name")
            name += "_" + self.base()
        while self.peek() in ("_", "^"):
            mark, script = self.pop(), self.group()
            text = "".join(_bare(script))
            if text in MARKS and not (mark == "^" and text in "+-" and self.habits.signed_parts):
                name += "_" + MARKS[text]
            elif mark == "^":
                raised = ["^", "{", *script, "}"]
            elif _TIME.fullmatch(text) and text[0] in self.habits.time_subscripts:
                time = f"({text})"
            elif re.fullmatch(r"[ijq]|\\sigma(?:\([kt]\)|_[kt])?", text):
                index = "{" + re.sub(r"_(.)", r"(\1)", text.lstrip("\\")) + "}"
            else:
                name += "_" + _label(script)
        if re.fullmatch(r"I_(?:[0-9]++|[0-9]?[nmpqr](?:_?[a-z])?)(?:x\w++)?", name):
            name = "I"
        if name in ("lambda_max", "lambda_min") and self.peek() == "(" and not raised:
            self.pop()
            return f"{name[-3:]}(eig({self.whole(self.until(')'))}))"
        if self.peek() == "(" and not time:
            time = self.arguments(name, bool(raised))
        elif self.peek() == "(" and not name[0].isupper():
            raise Unclear(f"the bracket after {name} may hold a factor or an argument")
        self.tokens += raised[::-1]
        if is_rate and (index or time not in ("", "(t)")):
            raise Unclear("this derivative is not of a state at time t")
        return f"dot({name})" if is_rate else name + index + time

    def arguments(self, name: str, is_raised: bool) -> str:
        """The bracket after a symbol, unless it is a factor, as only a sum can be."""
        self.pop()
        inside = self.until(")")
        if _TIME.fullmatch(text := "".join(inside)) or text == "0":
            return f"({text})"
        arguments = list(split(inside, (",",)))
        is_sum = len(arguments) == 1 and len(list(split(inside, ("+", "-")))) > 1
        if not is_sum and not is_raised:
            return f"({', '.join(map(self.whole, arguments))})"
        if not is_sum or not name[0].isupper() or name[0] == "V" or {"k", "t"} & {*inside[:1]}:
            raise Unclear(f"{name}(...) may be a product or a value of a function")
        self.tokens += ["(", *inside, ")"][::-1]
        return ""

    def matrix(self) -> str:
        begin = self.pop()
        if begin.endswith("array}"):
            self.group()
        rows = split(self.until(begin.replace("begin", "end", 1)), ("\\\\",))
        grid = [list(split(_without_gap(row), ("&",))) for row in rows if row]
        if len(set(map(len, grid))) != 1:
            raise Unclear("the rows of a matrix differ in length")
        stars = [[bool(_STAR.fullmatch("".join(_bare(cell)))) for cell in row] for row in grid]

        def entry(i: int, j: int) -> str:
            if not stars[i][j]:
                return self.whole(grid[i][j])
            if len(grid) != len(grid[0]) or stars[j][i]:
                raise Unclear("a star has no mirror image")
            self.starred, mirrored = True, self.whole(grid[j][i])
            if re.fullmatch(r"-?(?:[\w{}]++')", mirrored):
                return mirrored[:-1]
            return mirrored if re.fullmatch(r"-?[0-9.]++", mirrored) else _wrapped(mirrored) + "'"

        lines = (", ".join(entry(i, j) for j in range(len(row))) for i, row in enumerate(grid))
        return f"[{'; '.join(lines)}]"


def nesting(token: str) -> int:
    opens = token in _CLOSING or token.startswith("\\begin{")
    return opens - (token in _CLOSING.values() or token.startswith("\\end{"))


def split(tokens: list[str], marks: tuple[str, ...]) -> Iterator[list[str]]:
    """The parts between those of the marks that stand outside all brackets."""
    part: list[str] = []
    depth = 0
    for token in tokens:
        depth += nesting(token)
        if token in marks and depth <= 0:
            yield part
            part = []
        else:
            part.append(token)
    yield part


def _without_gap(row: list[str]) -> list[str]:
    """A row, without the [2pt] that follows the end of the row before."""
    gap = re.match(r"\[-?[0-9.]++(?:pt|mm|cm|ex|em|in)\]", "".join(row[:12]))
    return row[gap.end() :] if gap else row


def _is_bracketed(text: str) -> bool:
    tokens = list(text)
    return text[0] in "([" and all(sum(map(nesting, tokens[:n])) for n in range(1, len(tokens)))


def _wrapped(text: str) -> str:
    """In brackets, unless it is one operand already."""
    depth = 0
    for character in text:
        depth += nesting(character)
        if not depth and character in " -*/^":
            return f"({text})"
    return text


def split_display(latex: str) -> Iterator[tuple[str, list[str]]]:
    """The separate formulas of a display, each with the number of its row."""
    rows: list[tuple[str, list[str]]] = []
    if opening := _SYSTEM.match(latex):
        latex = re.sub(r"\\end\{\w++\}\s*+\}?(?!.*\\end)", "", latex[opening.end() :])
    latex = re.sub(r"\\(?:begin|end)\{(?:aligned|split|gathered|multlined)\}", "", latex)
    for row in split(tokens_of(latex), ("\\\\",)):
        row, number = _without_gap(row), ""
        if "\\tag" in row:
            at = row.index("\\tag")
            row, number = row[:at], "".join(row[at + 2 : -1])
        row = [token for part in split(row, ("&",)) for token in part]
        while row[:1] in (["\\quad"], ["\\qquad"]):
            row = row[1:]
        joins = ("+", "-", "\\times", "\\cdot", *_RELATIONS)
        has_relation = len(list(split(row, tuple(_RELATIONS)))) > 1
        starts = row[:1] and row[0] in joins and (row[0] != "-" or not has_relation)
        if rows and (
            starts or (rows[-1][1] or [""])[-1] in joins or sum(map(nesting, rows[-1][1]))
        ):
            rows[-1] = rows[-1][0] or number, rows[-1][1] + row
        else:
            rows.append((number, row))
    numbers = [number for number, _ in rows if number]
    for number, row in rows:
        number = numbers[0] if len(numbers) == 1 else number  # one number serves a whole system
        for part in split(row, (",", ";", "\\quad", "\\qquad")):
            if part := part[:-1] if part[-1:] == ["."] else part:
                yield number, part
