"""Terms and formulas in LaTeX, with no more parentheses than their meaning needs."""

from collections.abc import Iterable
from functools import cached_property
from itertools import permutations
from typing import Any

from ivverify.checker.display import familiar_fold
from ivverify.checker.terms import (
    COMPARISONS,
    DEFINITENESS,
    SCALAR_SORT,
    SPAN,
    STEP,
    ZERO,
    Declaration,
    Declarations,
    FormulaNode,
    Natural,
    Sort,
    TermNode,
    TermOrFormula,
    Tree,
    applied,
    operands,
    plus,
    subnodes,
)
from ivverify.language import symbols, words_latex
from ivverify.language.layout import Doc, fence, flat, is_tall, listed, wrap
from ivverify.language.lettering import Lettering
from ivverify.language.renderings import RENDERINGS

# How tightly a form binds; an operand is bracketed when it binds less tightly than its place needs.
QUANTIFIER, IMPLICATION, CONNECTIVE, RELATION, SUM, SIGNED, PRODUCT, SCRIPTED, ATOM = range(9)
Form = tuple[Doc, int]

RELATIONS = {
    "le": r"\le",
    "lt": "<",
    "eq": "=",
    "gt": ">",
    "ge": r"\ge",
    "psd": r"\succeq",
    "posdef": r"\succ",
    "nsd": r"\preceq",
    "negdef": r"\prec",
}
_SUFFIXES = {"transpose": r"\top", "inv": "-1", "pos": "+", "neg": "-", "pinv": r"\dagger"}
_SYSTEM_NORMS = {
    "hinf_norm": ("s", r"\infty"),
    "dhinf_norm": ("z", r"\infty"),
    "h2_norm": ("s", "2"),
    "dh2_norm": ("z", "2"),
}
_TIGHT_SIGNS = (r"\cap", r"\otimes")  # a sum beside one of these needs brackets
_COMPOUND = ("add", "sub", "mul", "scale", "minus")
_FUNCTIONS = {
    **{op: rendering.latex for op, rendering in RENDERINGS.items()},
    "rho": r"\rho",
    "trace": r"\mathrm{tr}",
    "diagonal": r"\mathrm{diag}",
    "largest": r"\max",
}
_MIRRORED = {"le": "ge", "lt": "gt", "gt": "lt", "ge": "le"}


class Notation(Lettering):
    """Sets terms and formulas over the names of the nodes that it was made for."""

    @cached_property
    def _forms(self) -> dict[int, tuple[Tree, Form]]:
        """By `id`, as large constants hash slowly. The node is held, so no `id` is reused."""
        return {}

    def latex(self, node: Tree, place: int = QUANTIFIER) -> str:
        return flat(self.doc(node, place))

    def doc(self, node: Tree, place: int = QUANTIFIER) -> Doc:
        doc, binding = self._form(node)
        return doc if binding >= place else fence("(", doc, ")")

    def sentence(self, node: TermOrFormula) -> Doc:
        """A formula that stands alone, where a range of steps or modes can follow it."""
        if (ranged := self._over_time(node)) and not _has_quantifier(ranged[1]):
            return self.doc(ranged[1]), rf"\quad\text{{for all }} {ranged[0]}"
        if node[0] not in ("always", "forall") or _has_quantifier(node[2]):
            return self.doc(node)
        if node[0] == "always":
            return self.doc(node[2]), rf"\quad\text{{for }} {self._steps(node)}"
        if all(sort[0] == "mode" for _, sort in node[1]):
            return self.doc(node[2]), wrap(r"\quad\text{for all } ", self.declarations(node[1]))
        return self.doc(node)

    def _over_time(self, node: TermOrFormula) -> tuple[str, TermOrFormula] | None:
        """For a formula that holds at all steps or times: their range, and the formula."""
        match node:
            case ("forall", ((name, sort),), body) if sort == STEP:
                return rf"{self.symbol(name).latex()} \ge 0", body
            case ("forall", ((name, sort),), ("implies", guard, body)) if sort == SCALAR_SORT:
                time = rf"{self.symbol(name).latex()} \ge 0"
                if guard == ("in", ("var", name), ("var", SPAN)):
                    return time + r" \text{ where the solution exists}", body
                if guard == ("ge", ("var", name), ZERO) and body[::2] != ("in", ("var", SPAN)):
                    return time, body
        return None

    def slope(self, name: str, time: str) -> str:
        """The derivative of a state."""
        symbol = self.symbol(name)
        dotted = symbol._replace(letter=rf"\dot{{{symbol.letter}}}")
        return f"{dotted.latex()}({self.symbol(time).latex()})"

    def declarations(self, declarations: Iterable[Declaration]) -> Doc:
        """Variables with their ranges; those of one range share it."""
        groups: dict[str, list[str]] = {}
        for name, sort in declarations:
            member, indices = (sort[1], sort[2:]) if sort[0] == "family" else (sort, ())
            domains = [self._space(index) for index in indices if index[0] == "matrix"]
            shown = self.indexed(name, self._dummies(i for i in indices if i[0] != "matrix"))
            extent = self._range(member)
            if domains and member[0] == "matrix":
                extent = "{:}\\; " + r" \times ".join(domains) + rf" \to {self._space(member)}"
            groups.setdefault(extent, []).append(shown)
        parts = [wrap("", listed(names, ","), f" {extent}") for extent, names in groups.items()]
        return listed(parts, r",\;\;")

    def _range(self, sort: Sort) -> str:
        match sort:
            case ("dim",):
                return r"\ge 1"
            case ("step",):
                return r"\in \mathbb{N}_{0}"
            case ("mode", count):
                modes = {1: "1", 2: "1, 2", 3: "1, 2, 3"}.get(count)
                return rf"\in \{{{modes or _up_to('1', self.latex(count))}\}}"
            case ("set", rows, kind):
                compact = r" \text{ compact, nonempty}" * (kind == "compact")
                return rf"\subseteq {self._space(('matrix', rows, 1, 'full'))}{compact}"
        return rf"\in {self._space(sort)}"

    def _space(self, sort: Sort) -> str:
        _, rows, cols, structure = sort
        if cols == 1:
            return r"\mathbb{R}" + ("" if rows == 1 else f"^{{{self.latex(rows)}}}")
        kind = "" if structure == "full" else rf" \text{{ {structure}}}"
        return rf"\mathbb{{R}}^{{{self.size(rows, cols)}}}{kind}"

    def size(self, rows: Natural, cols: Natural) -> str:
        return rf"{self.latex(rows, PRODUCT)} \times {self.latex(cols, PRODUCT)}"

    def _steps(self, always: TermOrFormula) -> str:
        _, ((step, _),), _, gap, last = always
        end = (
            str(last - gap) if isinstance(last, int) else self.latex(last) + f" - {gap}" * bool(gap)
        )
        return f"{self.symbol(step).latex()} = {_up_to('0', end)}"

    def _form(self, node: Tree) -> Form:
        if id(node) not in self._forms:
            self._forms[id(node)] = node, self._new_form(node)
        return self._forms[id(node)][1]

    def _new_form(self, node: Any) -> Form:
        match node:
            case int():
                return str(node), ATOM
            case ("var" | "named", name, *_):
                return self._variable(node), SCRIPTED if self.symbol(name).above else ATOM
            case ("number", value):
                return _number(symbols.number(value))
            case ("const", ((value,),)):
                return self._form(("number", value))
            case ("const", rows):
                return symbols.grid(
                    [list(map(symbols.number, r)) for r in symbols.corner(rows)]
                ), ATOM
            case ("group", term):
                return self.doc(term, PRODUCT), ATOM
            case ("count", natural):
                return self._form(natural)
            case ("plus", *summands):
                return " + ".join(map(self.latex, summands)), SUM
            case ("monus", a, b):  # the language allows it only where it is a plain difference
                taken = b[1:] if isinstance(b, tuple) and b[0] == "plus" else (b,)
                return " - ".join([self.latex(a), *(self.latex(n, PRODUCT) for n in taken)]), SUM
            case ("nth", step, count):
                cycle = (
                    rf"{self.latex(step, PRODUCT)} \;\mathrm{{mod}}\; {self.latex(count, PRODUCT)}"
                )
                return f"({cycle}) + 1", SUM
            case ("call" | "holds", *_):
                return self._long_run(node) or self._defined(node)
            case ("cols", name, index):
                return rf"\mathrm{{cols}}({self.latex(('var', name, index))})", ATOM
            case ("eye", n):
                return ("1" if n == 1 else f"I_{{{self.latex(n)}}}"), ATOM
            case ("zeros", _, _) | ("transpose", ("zeros", _, _) | ("number", 0)):
                return "0", ATOM
            case ("ones", rows, cols):
                size = "" if cols == 1 else f"_{{{self.size(rows, cols)}}}"
                return ("1" if rows == cols == 1 else rf"\mathbf{{1}}{size}"), ATOM
            case ("block", *rows):
                return symbols.grid(self._cells([row[1:] for row in rows]), "c"), ATOM
            case ("fold", *_):
                return self._fold(node)
        found = self._in_time(node) or self._formula(node) or self._arithmetic(node)
        return found or self._function(node)

    def _defined(self, use: TermOrFormula) -> Form:
        definition, given = use[1], words_latex.arguments(use)
        name = definition.name if words_latex.is_built_in(definition) else ""
        if name == "image":
            return self._product(*given)
        if name == "sum_modes":
            _, ((index, (_, count)),), term = given[0]
            sign = rf"\sum_{{{self.symbol(index).latex()}=1}}^{{{self.latex(count)}}} "
            return wrap(sign, self.doc(term, PRODUCT)), PRODUCT
        if not (template := words_latex.template_of(definition)):
            return self._call(symbols.upright(definition.name), given)
        slots = words_latex.slots(template)
        is_tight = any(sign in template for sign in _TIGHT_SIGNS)
        places = {"enclosed": QUANTIFIER, "raised": ATOM, "sign": PRODUCT if is_tight else SUM}
        doc = words_latex.filled(template, [self.doc(given[n], places[kind]) for n, kind in slots])
        if use[0] == "holds":
            return doc, RELATION
        is_open = any(kind == "sign" for _, kind in slots) and not template.startswith("(")
        return doc, SUM if is_open else SCRIPTED if "^" in template else ATOM

    def _long_run(self, use: TermOrFormula) -> Form | None:
        if not (found := words_latex.long_run(use)):
            return None
        (word, op), ((_, ((time, _),), term), *rest) = found, words_latex.arguments(use)
        letter = self.symbol(time).latex()
        if word == "bounded":
            return (
                self.doc(term, SUM),
                rf"\text{{ is bounded over all }} {letter} \ge 0",
            ), RELATION
        if word == "sup":
            sides = (
                wrap(rf"\sup_{{{self.symbol(bound[0][0]).latex()}}} ", self.doc(body, PRODUCT))
                for _, bound, body in words_latex.arguments(use)
            )
            return self.relation(next(sides), RELATIONS[op], next(sides)), RELATION
        sign, level = r"\lim" if word == "limit" else r"\limsup", rest[0]
        if word == "limsup" and term[0] == level[0] == "minus":
            sign, term, op, level = r"\liminf", term[1], _MIRRORED[op], level[1]
        left = wrap(rf"{sign}_{{{letter} \to \infty}} ", self.doc(term, PRODUCT))
        return self.relation(left, RELATIONS[op], self.doc(level, SUM)), RELATION

    def _in_time(self, node: TermOrFormula) -> Form | None:
        match node:
            case ("in", time, ("var", name)) if name == SPAN:
                return wrap(r"\text{the solution exists at } ", self.doc(time)), RELATION
            case ("forall", ((time, _),), ("implies", ("ge", start, zero), ("in", at, span))) if (
                start == at == ("var", time) and zero == ZERO and span == ("var", SPAN)
            ):
                return r"\text{the solution exists for ever}", RELATION
            case ("forall", *_) if ranged := self._over_time(node):
                return (rf"\text{{for all }} {ranged[0]}{{:}}\;\;", self.doc(ranged[1])), QUANTIFIER
            case ("eventually", ((time, _),), body):
                opening = rf"\text{{for all large }} {self.symbol(time).latex()}{{:}}\;\;"
                return (opening, self.doc(body)), QUANTIFIER
            case ("iss", state, disturbance, _):
                stable = r"\text{ is input-to-state stable with the input }"
                return (self.doc(state[2], SUM), stable, self.doc(disturbance[2], SUM)), RELATION
            case ("rate", ("lambda", ((time, _),), term), slope, end):
                letter = self.symbol(time).latex()
                left = wrap(rf"\tfrac{{d}}{{d{letter}}} ", self.doc(term, SCRIPTED))
                equal = self.relation(left, "=", self.doc(applied(slope, ("var", time)), SUM))
                return (equal, rf"\text{{ a.e. on }} [0, {self.latex(end)}]"), RELATION
            case ("integral", ((time, _),), body, lower, upper):
                sign = rf"\int_{{{self.latex(lower)}}}^{{{self.latex(upper)}}} "
                return wrap(
                    sign, self.doc(body, PRODUCT), rf"\,d{self.symbol(time).latex()}"
                ), PRODUCT
        return None

    def _cells(self, rows: list[tuple[Any, ...]]) -> list[list[str]]:
        """Blocks in columns. A star mirrors the block opposite, as in an LMI."""
        most = max(map(len, rows))
        rows = [row * most if row[0][0] == "zeros" and not row[1:] else row for row in rows]
        if any(len(row) < most for row in rows):
            joined: list[Any] = [("block", ("row", *row)) if row[1:] else row[0] for row in rows]
            return [[self.latex(row)] for row in joined]
        cells = [list(map(self.latex, row)) for row in rows]
        places = permutations(range(most if len(rows) == most else 0), 2)
        mirrored = [(i, j) for i, j in places if rows[i][j] == ("transpose", rows[j][i])]
        if any(rows[j][i][0] in _COMPOUND for i, j in mirrored):
            for i, j in mirrored:
                cells[i][j] = r"\ast"
        return cells

    def _variable(self, node: TermOrFormula) -> str:
        indices: tuple[Any, ...] = node[2:] if node[0] == "var" else node[3:]
        kinds = self.index_kinds(node)
        return self.indexed(node[1], zip(kinds, map(self.latex, indices), strict=True))

    def _arithmetic(self, node: TermOrFormula) -> Form | None:
        match node:
            case ("add" | "sub" as op, a, b):
                left, right = self._summands(a), self._summands(b)
                if op == "sub" or flat(right).startswith("-"):
                    right = (self.doc(b, PRODUCT),)
                return (*left, wrap("{}+ " if op == "add" else "{}- ", right[0]), *right[1:]), SUM
            case ("mul" | "scale", a, b):
                return self._product(a, b)
            case ("times", a, ("recip", b)):
                return self.relation(
                    self.doc(a, SCRIPTED), r"\oslash", self.doc(b, SCRIPTED)
                ), SIGNED
            case ("times", a, b):
                return self.relation(self.doc(a, SCRIPTED), r"\odot", self.doc(b, SCRIPTED)), SIGNED
            case ("minus", ("abscissa", ("minus", a))):
                return self._call(r"\min\mathrm{Re}\,\lambda", [a])[0], PRODUCT
            case ("abscissa", a):
                return self._call(r"\max\mathrm{Re}\,\lambda", [a])[0], PRODUCT
            case ("minus", a):
                return wrap("-", self.doc(a, PRODUCT)), SIGNED
            case ("div", a, b):
                if is_tall(self.doc(a)):
                    return self._product(("div", ("eye", 1), b), a)
                return rf"\frac{{{self.latex(a)}}}{{{self.latex(b)}}}", PRODUCT
            case (op, a) if op in _SUFFIXES:
                return self._raised(a, _SUFFIXES[op])
            case ("slice", a, r0, r1, c0, c1):
                spans = (f"{s + 1}{{:}}{e}" if e > s + 1 else e for s, e in ((r0, r1), (c0, c1)))
                return wrap("", fence("[", self.doc(a), "]"), "_{{{},{}}}".format(*spans)), ATOM
        return None

    def _summands(self, node: TermOrFormula) -> tuple[Doc, ...]:
        doc, binding = self._form(node)
        return doc if binding == SUM and isinstance(doc, tuple) else (doc,)

    def _product(self, a: TermNode, b: TermNode) -> Form:
        signed = self._form(a)[1] == SIGNED
        left, right = self.doc(a, SIGNED), self.doc(b, PRODUCT)
        if _ends_open(a):
            left, signed = fence("(", self.doc(a), ")"), False
        before, after = flat(left), flat(right)
        # Side by side, a factor must not read as more digits, an argument or part of a word.
        is_number = after[0].isdigit() or (
            after.startswith((r"\tfrac", r"\frac")) and before[-1].isdigit()
        )
        apart = after.startswith(("(", r"\math")) or r"\mathi" in before or before.endswith(")")
        joint = r"{}\cdot " if is_number else r"\," if apart or "rvert" in before[-7:] else ""
        return (left, wrap(joint, right)), SIGNED if signed else PRODUCT

    def _raised(self, base: TermNode, exponent: str) -> Form:
        return wrap("", self.doc(base, ATOM), f"^{{{exponent}}}"), SCRIPTED

    def _function(self, node: TermOrFormula) -> Form:
        match node:
            case ("abs", a):
                return fence(r"\lvert ", self.doc(a), r"\rvert "), ATOM
            case ("sqrt", a):
                return rf"\sqrt{{{self.latex(a)}}}", SCRIPTED
            case ("table", int(mode), *terms) if 1 <= mode <= len(terms):
                return self._form(terms[mode - 1])
            case ("table", mode, *terms) if stem := self._common_stem(terms):
                return stem.latex(self.latex(mode)), SCRIPTED if stem.above else ATOM
            case ("table", mode, *terms):
                choices = fence("(", listed([self.doc(term) for term in terms]), ")")
                return wrap("", choices, f"_{{{self.latex(mode)}}}"), ATOM
            case ("differs", a, b):
                return rf"[{self.latex(a)} \ne {self.latex(b)}]", ATOM
            case ("charcoef", a, index):
                return self._call(rf"\mathrm{{coef}}_{{{self.latex(index)}}}", [a])
            case ("jsr", ((name, _),), ("table", ("var", mode), *terms)) if (
                mode == name and not any(("var", name) in subnodes(term) for term in terms)
            ):
                members = listed([self.doc(term) for term in terms])
                return wrap(r"\mathrm{jsr}", fence(r"\{", members, r"\}")), SCRIPTED
            case ("jsr", bound, term):
                members = (self.doc(term), wrap(r"\;{:}\; ", self.declarations(bound)))
                return wrap(r"\mathrm{jsr}", fence(r"\{", members, r"\}")), SCRIPTED
            case (op, a, b, c, d) if op in _SYSTEM_NORMS:
                variable, kind = _SYSTEM_NORMS[op]
                resolvent = fence("(", wrap(f"{variable}I - ", self.doc(a, PRODUCT)), ")")
                parts = [self.doc(c, PRODUCT), wrap("", resolvent, "^{-1}"), self.doc(b, PRODUCT)]
                parts += [wrap("{}+ ", self.doc(d, PRODUCT))] if self.latex(d) != "0" else []
                norm = fence(r"\lVert ", tuple(parts), r"\rVert ")
                return wrap("", norm, f"_{{H_{{{kind}}}}}"), ATOM
            case ("setof", bound, formula):
                members = (wrap("", self.declarations(bound), r"\;{:}\; "), self.doc(formula))
                return fence(r"\{", members, r"\}"), ATOM
            case ("lambda", ((index, ("matrix", *_)),), ("var", name, at)) if at == ("var", index):
                return self.symbol(name).latex(), ATOM
            case ("lambda", bound, term):
                names = ", ".join(self.symbol(name).latex() for name, _ in bound)
                return (rf"({names}) \mapsto{{}}", self.doc(term)), QUANTIFIER
        return self._call(
            _FUNCTIONS.get(node[0]) or symbols.upright(node[0].removesuffix("_of")), node[1:]
        )

    def _call(self, name: str, arguments: Iterable[TermOrFormula]) -> Form:
        return wrap(name, fence("(", listed([self.doc(a) for a in arguments]), ")")), ATOM

    def _fold(self, node: TermNode) -> Form:
        _, ((step, _), (name, _)), update, initial, count = node
        kind, term = familiar_fold(node)
        if kind == "power":
            return self._raised(term, self.latex(count))
        index, last = self.symbol(step).latex(), self._predecessor(count)
        if kind == "sum":
            return wrap(rf"\sum_{{{index}=0}}^{{{last}}} ", self.doc(term, PRODUCT)), PRODUCT
        if kind == "product":  # counting down, since the latest factor stands on the left
            return wrap(rf"\prod_{{{index}={last}}}^{{0}} ", self.doc(term, SCRIPTED)), PRODUCT
        value = self.symbol(name).latex()
        recursion = (
            wrap(rf"{value} \leftarrow ", self.doc(initial), ","),
            wrap(rf"\text{{ then }} {value} \leftarrow ", self.doc(update)),
            rf"\text{{ for }} {index} = {_up_to('0', last)}",
        )
        return fence("(", recursion, ")"), ATOM

    def _predecessor(self, count: Natural) -> str:
        match count:
            case int():
                return str(count - 1)
            case ("monus", a, b):
                return self.latex(("monus", a, plus(b, 1)))
            case ("plus", *rest, int(offset)):
                return " + ".join(map(self.latex, [*rest, offset - 1] if offset > 1 else rest))
        return f"{self.latex(count)} - 1"

    def _formula(self, node: TermOrFormula) -> Form | None:
        match node:
            case ("eq", ("add" | "sub" | "mul" | "block" | "inv", *_) as a, b) if a == b:
                return (self.doc(a, SUM), r"\text{ is defined}"), RELATION
            case ("as above",):
                return r"\text{the same conditions}", ATOM
            case (op, a, b) if op in COMPARISONS:
                return self.relation(self.doc(a, SUM), RELATIONS[op], self.doc(b, SUM)), RELATION
            case ("in", a, b):
                return self.relation(self.doc(a, SUM), r"\in", self.doc(b, SUM)), RELATION
            case ("not", ("eq", a, b)):
                return self.relation(self.doc(a, SUM), r"\ne", self.doc(b, SUM)), RELATION
            case (op, a) if op in DEFINITENESS:
                return wrap("", self.doc(a, SUM), f" {RELATIONS[op]} 0"), RELATION
            case ("invertible", a):
                return (self.doc(a, SUM), r"\text{ is invertible}"), RELATION
            case ("unit", a):
                return (self.doc(a, SUM), r"\text{ is a column of } I"), RELATION
            case ("not", ("exists", bound, body)):
                return self._existence(bound, body, "no ")
            case ("not", formula):
                return wrap(r"\text{not }", self.doc(formula, ATOM)), RELATION
            case ("and" | "or" as op,):
                return rf"\text{{{'true' if op == 'and' else 'false'}}}", ATOM
            case ("and" | "or", formula):
                return self._form(formula)
            case ("and", ("le" | "lt" as first, a, b), ("le" | "lt" as second, same, c)) if (
                b == same
            ):
                lower = self.relation(self.doc(a, SUM), RELATIONS[first], self.doc(b, SUM))
                return self.relation(lower, RELATIONS[second], self.doc(c, SUM)), RELATION
            case ("and" | "or" as op, *formulas):
                parts = [self.doc(formula, RELATION) for formula in formulas]
                return listed(parts, rf"\;\text{{ {op} }}\;"), CONNECTIVE
            case ("implies" | "iff" as op, a, b):
                arrow = r"\;\Longrightarrow\;" if op == "implies" else r"\;\Longleftrightarrow\;"
                sides = self.doc(a, CONNECTIVE), self.doc(b, CONNECTIVE)
                return self.relation(sides[0], arrow, sides[1]), IMPLICATION
            case ("always", _, body, _, _):
                return (rf"\text{{for }} {self._steps(node)}{{:}}\;\;", self.doc(body)), QUANTIFIER
            case ("forall", bound, body):
                opening = wrap(r"\text{for all } ", self.declarations(bound), r"{:}\;\;")
                return (opening, self.doc(body)), QUANTIFIER
            case ("exists", bound, body):
                return self._existence(bound, body)
        return None

    def _existence(self, bound: Declarations, body: FormulaNode, denial: str = "") -> Form:
        verb = rf"\text{{there {'are' if bound[1:] else 'is'} {denial}}} "
        opening = wrap(verb, self.declarations(bound), r"\text{ with }\;")
        return (opening, self.doc(body)), QUANTIFIER

    @staticmethod
    def relation(left: Doc, sign: str, right: Doc) -> Doc:
        return left, wrap(f"{{}}{sign} ", right)


def _number(shown: str) -> Form:
    if shown.startswith("-"):
        return shown, SIGNED
    return shown, PRODUCT if "frac" in shown or "^" in shown else ATOM


def _up_to(first: str, last: str) -> str:
    return rf"{first}, \ldots, {last}"


def _has_quantifier(node: TermOrFormula) -> bool:
    return any(part[0] in ("forall", "exists", "always", "eventually") for part in subnodes(node))


def _ends_open(node: TermOrFormula) -> bool:
    """Whether a term ends in a sum or product sign, which would swallow a following factor."""
    if node[0] in ("mul", "scale", "minus"):
        return _ends_open(operands(node)[-1])
    if node[0] in ("call", "times", "abscissa"):
        return bool(node[0] != "call" or node[1].name == "sum_modes")
    if node[0] == "div":
        return _ends_open(node[1])
    return bool(node[0] == "fold" and familiar_fold(node)[0] in ("sum", "product"))
