"""A user's sentences, with the mathematics between dollar signs typeset.

A formula is parsed and written out again, from a closed list of commands. So it cannot run
anything, and cannot stop pdflatex. One that does not parse stays text, dollar signs and all.
"""

import re
from contextlib import suppress

from ivverify.language import symbols
from ivverify.language.layout import Doc
from ivverify.report.blocks import Code, Inline, Math

# As in Pandoc, "$5 and $6" is money: no space inside a dollar sign, and no digit after the last.
_SPAN = re.compile(r"(?<!\\)\$(?=\S)([^$]+)(?<=\S)\$(?!\d)|\\\((.+?)\\\)|`([^`]+)`")
_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[a-zA-Z]+|\\.|[0-9]+(?:\.[0-9]+)?|\S", re.S)


def _commands(names: str) -> frozenset[str]:
    return frozenset(f"\\{name}" for name in names.split())


_RELATIONS = frozenset("=<>") | _commands(
    "le leq ge geq ne neq approx sim simeq equiv in notin subset subseteq supset supseteq prec"
    " preceq succ succeq ll gg to mapsto rightarrow leftarrow Rightarrow Leftarrow Leftrightarrow"
    " Longrightarrow Longleftrightarrow perp mid propto leqslant geqslant"
)
_DELIMITERS = frozenset("()[]|.") | _commands(
    "{ } | langle rangle lvert rvert lVert rVert lfloor rfloor lceil rceil"
)
_PLAIN = _commands(
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi"
    " pi rho varrho sigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma"
    " Upsilon Phi Psi Omega ell infty partial nabla top star ast dagger prime emptyset varnothing"
    " forall exists neg cdot times pm mp circ oplus ominus otimes odot cap cup setminus wedge vee"
    " dots ldots cdots vdots ddots sum prod int bigoplus bigcup bigcap max min sup inf lim limsup"
    " liminf log ln exp sin cos tan tanh det dim ker quad qquad , ; : ! %"
) | {"\\ "}
_ARITY = dict.fromkeys(_commands("frac tfrac dfrac binom"), 2) | dict.fromkeys(
    _commands(
        "hat widehat tilde widetilde bar overline underline dot ddot check vec sqrt mathbb mathbf"
        " mathcal mathrm mathit mathsf boldsymbol"
    ),
    1,
)
_WORDS = _commands("text operatorname")
_SIZES = _commands("big Big bigl bigr Bigl Bigr")
_MATRICES = {r"\begin{bmatrix}": ("[", "]"), r"\begin{pmatrix}": ("(", ")")}
_DEEPEST = 20


def prose(text: str) -> list[Inline]:
    r"""
    >>> prose(r"If $\rho(A)<1$, it costs $5.")
    ['If ', Math(doc=('\\rho ( A )', '{}< 1'), text='\\rho(A)<1'), ', it costs $5.']
    """
    parts: list[Inline] = []
    done = 0
    for span in _SPAN.finditer(text):
        with suppress(ValueError):
            source = span[1] or span[2]
            part = Math(_Parser(source).formula(), source) if source else Code(span[3])
            parts += [text[done : span.start()], part]
            done = span.end()
    return [part for part in (*parts, text[done:]) if part]


class _Parser:
    """Recursive descent. Anything that TeX might refuse is a ValueError."""

    def __init__(self, source: str) -> None:
        self.source, self.at, self.depth = source, 0, 0

    def formula(self) -> Doc:
        """A line may break before each relation."""
        pieces = [""]
        for atom in self._atoms(""):
            if atom in _RELATIONS and pieces[-1]:
                pieces.append("{}" + atom)
            else:
                pieces[-1] = f"{pieces[-1]} {atom}".lstrip()
        return tuple(pieces) if pieces[1:] else pieces[0]

    def _peek(self) -> str:
        found = _TOKEN.search(self.source, self.at)
        return found[0] if found else ""

    def _take(self, digit: bool = False) -> str:
        found = _TOKEN.search(self.source, self.at)
        if not found:
            raise ValueError
        token = found[0][0] if digit and found[0][0].isdigit() else found[0]
        self.at = found.start() + len(token)
        return token

    def _atoms(self, *ends: str) -> list[str]:
        atoms = []
        while self._peek() not in ends:
            atoms.append(self._scripted())
        return atoms

    def _scripted(self) -> str:
        base = "{}" if self._peek() in ("^", "_", "'") else self._atom(self._take())
        scripts: dict[str, str] = {}
        primes = ""
        while (sign := self._peek()) in ("^", "_", "'"):
            self._take()
            if sign in scripts or (sign == "'" and "^" in scripts):
                raise ValueError
            if sign == "'":
                primes += r"\prime "
            else:
                scripts[sign] = self._argument()
        if primes:
            scripts["^"] = primes + scripts.get("^", "")
        return base + "".join(f"{sign}{{{script}}}" for sign, script in scripts.items())

    def _argument(self) -> str:
        braced = self._peek() == "{"
        atom = self._atom(self._take(digit=True))
        return (atom[1:-1] if braced else atom) or "{}"

    def _atom(self, token: str) -> str:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise ValueError
        atom = self._compound(token) or _symbol(token)
        self.depth -= 1
        return atom

    def _compound(self, token: str) -> str:
        if token == "{":
            inner = " ".join(self._atoms("}"))
            return "{" + inner + self._take()
        if token == r"\sqrt" and self._peek() == "[":
            raise ValueError
        if token in _ARITY:
            arguments = [self._argument() for _ in range(_ARITY[token])]
            if token.startswith(r"\math"):
                arguments = [re.sub(r"^[A-Za-z ]+$", _without_spaces, arguments[0])]
            return token + "".join(f"{{{argument}}}" for argument in arguments)
        if token in _WORDS:
            words = re.compile(r"\s*\{([A-Za-z0-9 .,;:()-]+)\}").match(self.source, self.at)
            if not words:
                raise ValueError
            self.at = words.end()
            return f"{token}{{{words[1]}}}"
        if token in _SIZES:
            return self._delimiter()
        if token == r"\left":
            left, inner = self._delimiter(), " ".join(self._atoms(r"\right"))
            return rf"\left{left} {inner} {self._take()}{self._delimiter()}"
        return self._matrix(token) if token in _MATRICES else ""

    def _delimiter(self) -> str:
        if (token := self._take()) not in _DELIMITERS:
            raise ValueError
        return token

    def _matrix(self, opening: str) -> str:
        end, rows, sign = opening.replace("begin", "end"), list[list[str]](), r"\\"
        while sign != end:
            rows += [[]] * (sign == r"\\")
            rows[-1].append(" ".join(self._atoms("&", r"\\", end)))
            sign = self._take()
        left, right = _MATRICES[opening]
        grid = symbols.grid(rows[:-1] if rows[1:] and rows[-1] == [""] else rows, "c")
        body = grid.removeprefix(r"\left[").removesuffix(r"\right]")
        return rf"\left{left}{body}\right{right}"


def _without_spaces(found: re.Match[str]) -> str:
    return found[0].replace(" ", "")


def _symbol(token: str) -> str:
    if not token.isascii():  # a Greek letter or a sign, typed as itself
        token = symbols.text(token).removeprefix("$").removesuffix("$")
    known = token in _PLAIN or token in _RELATIONS or token in _DELIMITERS
    if known or re.fullmatch(r"[0-9.]+|[A-Za-z+*/,;:!?-]", token):
        return token
    raise ValueError
