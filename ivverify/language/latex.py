"""Terms, formulas and whole statements as LaTeX, for pdflatex, MathJax and KaTeX alike."""

from collections.abc import Iterable
from typing import Any, get_args

from ivverify.checker.statement import Printed, Statement
from ivverify.checker.terms import (
    ATOMS,
    SCALAR_SORT,
    STEP,
    TIME,
    Definition,
    FormulaNode,
    FormulaTag,
    TermNode,
    TermOrFormula,
    plus,
    subnodes,
    substitute,
)
from ivverify.language import symbols
from ivverify.language.layout import Doc, lines, listed, shortened, width
from ivverify.language.notation import Notation
from ivverify.language.rewriting import replace_nodes
from ivverify.language.words_latex import is_built_in

__all__ = ["latex", "statement_latex"]

LINE_WIDTH = 66  # in digits: what fits beside the labels on a page of 10-point text
LONGEST_ROW = 30 * LINE_WIDTH  # a longer one, as of a large SDPA file, ends in an ellipsis

_APART = r",\quad"

Row = tuple[str, Doc]


def latex(node: TermOrFormula) -> str:
    r"""A term or a formula, without the dollar signs.

    >>> print(latex(("transpose", ("sub", ("var", "Gamma"), ("var", "x_hat", ("var", "k"))))))
    (\Gamma - \hat{x}(k))^{\top}
    """
    return Notation(subnodes(node)).latex(node)


def statement_latex(statement: Statement) -> str:
    """A statement as one `aligned` block, its long lines broken."""
    return aligned(statement_rows(statement, notation_of(statement)))


def aligned(rows: Iterable[Row], indent: str = r"\qquad") -> str:
    """Labelled formulas, one under another. A label that repeats is left out."""
    shown, previous = [], None
    for label, doc in rows:
        first, *rest = lines(doc, LINE_WIDTH)
        opening = rf"\text{{{label}}}\quad" if label and label != previous else ""
        shown += [f"{opening} & {first}", *(f"& {indent} {line}" for line in rest)]
        previous = label
    return (
        "\\begin{aligned}\n" + " \\\\\n".join(line.strip() for line in shown) + "\n\\end{aligned}"
    )


def notation_of(statement: Statement, further: Iterable[TermOrFormula] = ()) -> Notation:
    """The notation for a statement, and for further nodes that use its names."""
    nodes = [*statement.nodes(), *(part for node in further for part in subnodes(node))]
    steps = [(state.step, STEP) for state in statement.states]
    states = [(state.name, ("family", ("matrix",), STEP)) for state in statement.states]
    times = [(flow.time, SCALAR_SORT) for flow in statement.flows]
    flows = [(flow.name, ("family", ("matrix",), TIME)) for flow in statement.flows]
    return Notation(nodes, [*statement.variables, *steps, *states, *times, *flows])


def statement_rows(statement: Statement, notation: Notation, packed: bool = True) -> list[Row]:
    """The lines of a statement, each with the words that introduce it."""
    rounded = {printed.name for printed in statement.printed}
    free = [declared for declared in statement.variables if declared[0] not in rounded]
    # Each with whether it may share a line: a quantifier would seem to reach its neighbours.
    parts = [("for all", notation.declarations(free), False)] if free else []
    parts += [("printed", _printed(printed, notation), True) for printed in statement.printed]
    own = (each for each in statement.definitions() if not is_built_in(each))
    parts += [("where", definition_latex(each), False) for each in own]
    labelled = dict.fromkeys(map(notation.generic, definitions(statement)))
    parts += [("where", _equation(node, node[2], notation), True) for node in labelled]
    for state in statement.states:
        start = _equation(("var", state.name, 0), state.initial, notation)
        later: TermNode = ("var", state.name, plus(("var", state.step), 1))
        recursion = listed([start, _equation(later, state.update, notation)], _APART)
        parts.append(("where", recursion, False))
    for flow in statement.flows:
        start = _equation(("var", flow.name, 0), flow.initial, notation)
        slope = notation.relation(
            notation.slope(flow.name, flow.time), "=", notation.doc(flow.field)
        )
        parts.append(("where", listed([start, slope], _APART), False))
    parts += [("if", notation.sentence(h), h[0] in ATOMS) for h in statement.hypotheses]
    label = "then" if statement.hypotheses else "claim"
    first, *rest = conjuncts(statement.conclusion)
    for part in (first, *(_without_repeats(part, first) for part in rest)):
        parts.append((label, notation.sentence(part), False))
    parts = [(label, shortened(doc, LONGEST_ROW), shares) for label, doc, shares in parts]
    return _packed(parts) if packed else [(label, doc) for label, doc, _ in parts]


def definition_latex(definition: Definition) -> Doc:
    """A use of the definition at its own parameters, and what that stands for."""
    values: list[Any] = []
    for name, sort in definition.parameters:
        indices = list(
            zip("ij" if sort[2:3] and sort[0] == "family" else "", sort[2:], strict=False)
        )
        bound = tuple(({"step": "k", "matrix": "t"}.get(s[0], n), s) for n, s in indices)
        term = ("var", name, *(("var", index) for index, _ in bound))
        values.append(("lambda", bound, term) if bound else term)
    is_formula = definition.body[0] in get_args(FormulaTag)
    use: Any = ("holds" if is_formula else "call", definition, *values)
    notation = Notation([*subnodes(use), *subnodes(definition.body)], definition.parameters)
    sign = r"\;\text{ means }\;" if is_formula else "="
    return notation.relation(notation.doc(use), sign, notation.doc(definition.body))


def _without_repeats(part: FormulaNode, first: FormulaNode) -> FormulaNode:
    """Bounds on an optimum each repeat the problem of the first line, which one mention serves."""
    if part[0] == "not":
        return "not", _without_repeats(part[1], first)
    if part[0] == "exists" and part[:2] == first[:2]:
        *repeated, further = conjuncts(part[2])
        if tuple(repeated) == conjuncts(first[2]):
            return "exists", part[1], ("and", ("as above",), further)
    return part


def _packed(parts: list[tuple[str, Doc, bool]]) -> list[Row]:
    rows: list[tuple[str, list[Doc]]] = []
    is_open = False
    for label, doc, shares in parts:
        joins = is_open and shares and rows[-1][0] == label
        if joins and width(listed([*rows[-1][1], doc], _APART)) <= LINE_WIDTH:
            rows[-1][1].append(doc)
        else:
            rows.append((label, [doc]))
        is_open = shares
    return [(label, listed(docs, _APART) if docs[1:] else docs[0]) for label, docs in rows]


def conjuncts(formula: FormulaNode) -> tuple[FormulaNode, ...]:
    return tuple(formula[1:]) if formula[0] == "and" and formula[1:] else (formula,)


def definitions(statement: Statement) -> list[TermNode]:
    """The labelled terms, leaving out each that is another's with other indices."""
    by_label: dict[str, list[TermNode]] = {}
    for node in dict.fromkeys(node for node in statement.nodes() if node[0] == "named"):
        by_label.setdefault(node[1], []).append(node)
    kept: list[TermNode] = []
    for uses in by_label.values():
        general: list[TermNode] = []
        for node in sorted(uses, key=_particularity):
            if not any(_is_instance(node, other) for other in general):
                general.append(node)
        kept += general
    return kept


def _particularity(named: TermNode) -> tuple[int, int]:
    indices = named[3:]
    fixed = sum(isinstance(index, int) or index[0] != "var" for index in indices)
    return fixed + len(indices) - len(set(indices)), len(repr(indices))


def _is_instance(named: TermNode, general: TermNode) -> bool:
    if len(named) != len(general) or _particularity(general)[0]:
        return False
    pairs = dict(zip(general[3:], named[3:], strict=True))
    if all(len(index) == 2 for index in pairs):
        return bool(substitute(general[2], {old[1]: new for old, new in pairs.items()}) == named[2])
    return bool(replace_nodes(general[2], pairs) == named[2])


def _equation(left: TermNode, right: TermNode, notation: Notation) -> Doc:
    return notation.relation(notation.doc(left), "=", notation.doc(right))


def _printed(printed: Printed, notation: Notation) -> Doc:
    rows = zip(printed.center, printed.radius, strict=True)
    cells = [list(map(symbols.rounded, centers, radii)) for centers, radii in rows]
    return notation.relation(
        notation.symbol(printed.name).latex(), r"\approx", symbols.matrix(cells)
    )
