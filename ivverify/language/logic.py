"""Formulas beyond comparison: definiteness, implication and quantifiers."""

from collections.abc import Sequence

from ivverify.checker.terms import Declaration, FormulaNode, free_names, subnodes
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import (
    Expression,
    Formula,
    Mode,
    Operand,
    conjunction,
    formula_node,
    predicate,
)
from ivverify.language.rewriting import active_modes, is_timed

Variables = Expression | Sequence[Expression]


def psd(M: Operand) -> Formula:
    """M is positive semidefinite. It must be symmetric, or the claim is ill-formed."""
    return predicate("psd", M)


def posdef(M: Operand) -> Formula:
    return predicate("posdef", M)


def nsd(M: Operand) -> Formula:
    return predicate("nsd", M)


def negdef(M: Operand) -> Formula:
    return predicate("negdef", M)


def invertible(M: Operand) -> Formula:
    return predicate("invertible", M)


def unit(u: Operand) -> Formula:
    """u is a column of the identity, so that `u.T @ x` is one entry of x."""
    return predicate("unit", u)


def implies(premise: Formula, *results: Formula) -> Formula:
    """The first formula implies all the others."""
    return Formula(("implies", formula_node(premise), body_of("implies", results)))


def iff(a: Formula, b: Formula) -> Formula:
    return Formula(("iff", formula_node(a), formula_node(b)))


def exists(variables: Variables, *formulas: Formula) -> Formula:
    """Some values of these variables, declared as any others are, meet all the formulas."""
    return _quantified("exists", variables, formulas)


def forall(variables: Variables, *formulas: Formula) -> Formula:
    return _quantified("forall", variables, formulas)


def _quantified(quantifier: str, variables: Variables, formulas: Sequence[Formula]) -> Formula:
    listed = [variables] if isinstance(variables, Expression) else list(variables)
    bound, body = declarations(listed), body_of(quantifier, formulas)
    unused = (v for v in listed if isinstance(v, Mode) and variable_name(v) not in free_names(body))
    for mode in unused if quantifier == "exists" and active_modes(body, scope()) else ():
        raise ClaimError(f"the formula reads the active mode, and not {mode}: write A[{mode}]")
    for member in (variable.node for variable in listed):
        if all(map(is_timed, member[2:])):
            continue
        same = (part for part in subnodes(body) if part[:2] == member[:2])
        if set(same) - {variable.node for variable in listed}:
            raise ClaimError(
                f"{quantifier} is given `{Expression(member)}`, but would bind {member[1]} at every"
                f" index. Give it {member[1]} for that, or declare a variable for the one value"
            )
    return Formula((quantifier, bound, body))


def body_of(word: str, formulas: Sequence[Formula]) -> FormulaNode:
    """The conjunction of the formulas that a word is given. Of none, it would be true."""
    if not formulas:
        raise ClaimError(f"iv.{word}(...) is given no formula to hold")
    body: FormulaNode = conjunction(formulas)
    return body


def variable_name(variable: Expression) -> str:
    node = getattr(variable, "node", None)
    if not (isinstance(node, tuple) and node[0] == "var" and not node[1].startswith("_")):
        raise ClaimError(f"`{variable}` is not a variable")
    return str(node[1])


def declarations(variables: Variables) -> tuple[Declaration, ...]:
    listed = [variables] if isinstance(variables, Expression) else variables
    names = {variable_name(variable) for variable in listed}
    if not names:
        raise ClaimError("a quantifier needs at least one variable")
    # In the order of declaration, since a matrix's sort may name a dimension.
    return tuple((name, sort) for name, sort in scope().sorts.items() if name in names)
