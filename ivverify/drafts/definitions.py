"""The commands with which a paper defines macros and tests conditions."""

import operator
import re
from collections.abc import Callable, Container
from functools import partial

from ivverify.drafts.macros import Frozen, Macro, Mouth, Parameter, Tokens, tokenize, written

# What common packages do to the text, as far as it matters for reading it.
PRELUDE = r"""
\def\protect{}\def\relax{}\def\xspace{}\def\long{}\def\protected{}\def\noindent{}\def\nobreak{}
\def\makeatletter{}\def\makeatother{}\def\ignorespaces{}\def\allowbreak{}\def\noexpand{}
\def\@empty{}\def\empty{}\def\space{ }\def\bgroup{\begingroup}\def\egroup{\endgroup}
\def\@gobble#1{}\def\@firstoftwo#1#2{#1}\def\@secondoftwo#1#2{#2}\def\@firstofone#1{#1}
\def\ensuremath#1{{#1}}\def\texorpdfstring#1#2{#1}\def\index#1{}\def\thanks#1{}
\def\AtBeginDocument#1{#1}\def\AtBeginEnvironment#1#2{}\def\AtEndEnvironment#1#2{}
\def\newtheoremstyle#1#2#3#4#5#6#7#8#9{}\def\setlength#1#2{}\def\addtolength#1#2{}
\def\hypersetup#1{}\def\tikzset#1{}\def\lstset#1{}\def\sout#1{}\def\tnoteref#1{}\def\thanksref#1{}
\NewDocumentCommand\footnote{om}{}\NewDocumentCommand\todo{om}{}\NewDocumentCommand\vspace{sm}{}
\NewDocumentCommand\textcolor{omm}{#3}\NewDocumentCommand\color{om}{}
\NewDocumentCommand\added{om}{#2}\NewDocumentCommand\deleted{om}{}
\NewDocumentCommand\replaced{omm}{#2}\def\DIFdel#1{}\def\DIFadd#1{#1}
\NewDocumentCommand\resizebox{smmm}{#4}\NewDocumentCommand\scalebox{mom}{#3}
\NewDocumentCommand\gls{sm}{#2}\NewDocumentCommand\glspl{sm}{#2s}\def\glslink#1#2{#2}
\def\@namedef#1{\expandafter\def\csname#1\endcsname}\def\@nameuse#1{\csname#1\endcsname}
\def\newboolean#1{\expandafter\newif\csname if#1\endcsname}\let\newbool\newboolean
\def\setboolean#1#2{\csname#1#2\endcsname}\let\setbool\setboolean\let\provideboolean\newboolean
\def\booltrue#1{\setboolean{#1}{true}}\def\boolfalse#1{\setboolean{#1}{false}}
\def\ifbool#1#2#3{\csname if#1\endcsname#2\else#3\fi}\let\newtoggle\newboolean
\let\toggletrue\booltrue\let\togglefalse\boolfalse\let\iftoggle\ifbool\let\settoggle\setboolean
"""

_ORDERS = {"<": operator.lt, "=": operator.eq, ">": operator.gt}
_NO_VALUE = "\\NoValue"


class Definitions:
    """Gives a mouth its conditionals, and holds the commands that define."""

    def __init__(self, mouth: Mouth, fixed: Container[str]) -> None:
        self.mouth, self.fixed = mouth, fixed  # the paper cannot redefine what is `fixed`
        self.everywhere = False
        self.commands: dict[str, Callable[[], object]] = {
            "\\def": self._def,
            "\\gdef": partial(self._def, everywhere=True),
            "\\edef": partial(self._def, expand=True),
            "\\xdef": partial(self._def, everywhere=True, expand=True),
            "\\global": lambda: setattr(self, "everywhere", True),
            "\\let": self._let,
            "\\newif": self._new_if,
            "\\providecommand": partial(self._command, replace=False),
            "\\DeclareMathOperator": self._operator,
            "\\DeclarePairedDelimiter": self._delimiters,
            "\\newenvironment": self._environment,
            "\\renewenvironment": self._environment,
        }
        for name in ("newcommand", "renewcommand", "DeclareRobustCommand", "newrobustcmd"):
            self.commands["\\" + name] = self._command
        for verb in ("New", "Renew", "Provide", "Declare"):
            self.commands[f"\\{verb}DocumentCommand"] = self._document_command
            self.commands[f"\\{verb}DocumentEnvironment"] = self._document_environment
        mouth.expandable |= {
            "\\expandafter": self._expand_after,
            "\\csname": lambda: mouth.push([self._csname()]),
            "\\@ifnextchar": lambda: self._choose_next(written(mouth.argument())),
            "\\@ifstar": lambda: self._choose_next("*", take=True),
            "\\@ifundefined": lambda: self._choose("\\" + self._text() not in mouth.macros),
            "\\ifthenelse": self._if_then_else,
        }
        for name, token in (("Boolean", "\\BooleanTrue"), ("NoValue", _NO_VALUE), ("Value", "")):
            for branches in ("TF", "T", "F"):
                mouth.expandable[f"\\If{name}{branches}"] = partial(self._if_is, token, branches)
        mouth.tests |= {
            "\\iftrue": lambda: True,
            "\\ifmmode": lambda: True,
            "\\iffalse": lambda: False,
            "\\if": lambda: mouth.next() == mouth.next(),
            "\\ifx": lambda: self._meaning(mouth.pop()) == self._meaning(mouth.pop()),
            "\\ifdefined": lambda: mouth.pop() in mouth.macros,
            "\\ifcsname": lambda: self._csname() in mouth.macros,
            "\\ifnum": self._compare,
        }

    def _define(self, name: str, macro: Macro, everywhere: bool = False) -> None:
        if name.startswith("\\") and name not in self.fixed and name not in self.commands:
            self.mouth.define(name, macro, everywhere or self.everywhere)
        self.everywhere = False

    def _text(self) -> str:
        return self.mouth.text(self.mouth.argument())

    def _name(self) -> str:
        self.mouth.take("*")
        return written(self.mouth.argument()).strip()

    def _def(self, everywhere: bool = False, expand: bool = False) -> None:
        mouth = self.mouth
        name, parameters = mouth.pop(), list[Parameter]()
        while (token := mouth.pop()) not in ("{", ""):
            if len(token) == 2 and token[0] == "#":
                parameters.append(Parameter())
            elif token != " " and len(parameters[-1].tokens if parameters else ()) < 100:
                last = parameters.pop() if parameters else Parameter("literal")
                kind = "literal" if last.kind == "literal" else "until"
                parameters.append(Parameter(kind, (*last.tokens, token)))
        body = mouth.until("}")
        body = mouth.expanded(body) if expand else body
        self._define(name, Macro(tuple(body), tuple(parameters)), everywhere)

    def _let(self) -> None:
        mouth = self.mouth
        name = mouth.pop()
        mouth.take("=")
        other = mouth.pop() if mouth.peek() else ""
        kept = other if other in ("\\iftrue", "\\iffalse") else Frozen(other)
        if other in ("\\relax", "\\undefined", "\\@undefined"):  # makes room for a new definition
            mouth.macros.pop(name, None)
        elif other:
            self._define(name, mouth.macros.get(other) or Macro((kept,)))

    def _new_if(self) -> None:
        name = self.mouth.pop()
        self._define(name, Macro(("\\iffalse",)), True)
        for value in ("true", "false"):
            self._define(f"\\{name[3:]}{value}", Macro(("\\let", name, f"\\if{value}")), True)

    def _parameters(self) -> tuple[Parameter, ...]:
        count = written(self.mouth.optional() or "0").strip()
        parameters = [Parameter()] * (int(count) if re.fullmatch("[0-9]", count) else 0)
        if (default := self.mouth.optional()) is not None:
            parameters[:1] = [Parameter("optional", tuple(default))]
        return tuple(parameters)

    def _command(self, replace: bool = True) -> None:
        name, parameters = self._name(), self._parameters()
        body = tuple(self.mouth.argument())
        if replace or name not in self.mouth.macros:
            self._define(name, Macro(body, parameters))

    def _environment(self, read: Callable[[], tuple[Parameter, ...]] | None = None) -> None:
        name, parameters = self._name(), (read or self._parameters)()
        self._define(f"\\{name}", Macro(tuple(self.mouth.argument()), parameters))
        self._define(f"\\end{name}", Macro(tuple(self.mouth.argument())))

    def _signature(self) -> tuple[Parameter, ...]:
        kinds = {"m": "plain", "s": "star", "o": "optional", "O": "optional"}
        found = re.findall(r"([a-zA-Z]) ?(?:\{([^{}]*+)\})?", written(self.mouth.argument()))
        return tuple(
            Parameter(kinds.get(letter, "optional"), tuple(tokenize(default)))
            if letter in "msO"
            else Parameter("optional", (_NO_VALUE,))
            for letter, default in found
        )

    def _document_command(self) -> None:
        name, parameters = self._name(), self._signature()
        self._define(name, Macro(tuple(self.mouth.argument()), parameters))

    def _document_environment(self) -> None:
        self._environment(self._signature)

    def _operator(self) -> None:
        name = self._name()
        self._define(name, Macro(("\\operatorname", "{", *self.mouth.argument(), "}")))

    def _delimiters(self) -> None:
        name, left, right = self._name(), self.mouth.argument(), self.mouth.argument()
        parameters = Parameter("star"), Parameter("optional"), Parameter()
        self._define(name, Macro((*left, "#3", *right), parameters))

    def _expand_after(self) -> None:
        first, second = self.mouth.pop(), self.mouth.pop()
        if not (second.startswith("\\") and self.mouth.expand(second)):
            self.mouth.push([second])
        self.mouth.push([first])

    def _csname(self) -> str:
        return "\\" + self.mouth.text(self.mouth.until("\\endcsname"))

    def _meaning(self, token: str) -> object:
        return self.mouth.macros.get(token) if token.startswith("\\") else token

    def _choose(self, holds: bool, branches: str = "TF") -> None:
        given = {branch: self.mouth.argument() for branch in branches}
        self.mouth.push(given.get("T" if holds else "F", ()))

    def _choose_next(self, wanted: str, take: bool = False) -> None:
        yes, no = self.mouth.argument(), self.mouth.argument()
        found = self.mouth.take(wanted) if take else self.mouth.peek() == wanted
        self.mouth.push(yes if found else no)

    def _if_is(self, token: str, branches: str) -> None:
        given = self.mouth.argument()
        self._choose(given == [token] if token else given != [_NO_VALUE], branches)

    def _if_then_else(self) -> None:
        test, place = self._text(), self.mouth.place
        if flag := re.fullmatch(r"(\\(?:not|NOT) ?)?\\boolean\{(\w++)\}", test):
            is_true = self.mouth.macros.get(f"\\if{flag[2]}") == Macro(("\\iftrue",))
            self._choose(is_true != bool(flag[1]))
        elif equal := re.fullmatch(r"\\equal\{(.*?)\}\{(.*)\}", test):
            self._choose(equal[1] == equal[2])
        elif order := re.fullmatch(r"(-?[0-9]{1,9}) ?([<=>]) ?(-?[0-9]{1,9})", test):
            self._choose(_ORDERS[order[2]](int(order[1]), int(order[3])))
        else:
            if "\\begin" in self.mouth.argument():
                self.mouth.skipped.append(f"{place}: what stands under a test that is not followed")
            self.mouth.push(self.mouth.argument())

    def _compare(self) -> bool:
        left = self._number()
        order = _ORDERS.get(self.mouth.next() if self.mouth.peek() in _ORDERS else "")
        return order is not None and bool(order(left, self._number()))

    def _number(self) -> int:
        digits: Tokens = []
        self.mouth.peek()
        while (token := self.mouth.pop()) and len(digits) < 9:
            if digits and token.startswith("\\") and token not in self.mouth.macros:
                break
            if not (token.startswith("\\") and self.mouth.expand(token)):
                if token not in "0123456789":
                    break
                digits.append(token)
        self.mouth.push([token] if token.strip() else [])
        return int("".join(digits) or 0)
