"""Asking z3 about a goal whose letters are read as real numbers. It only steers the search.

A combination of known signs remains one when every size is 1. So where z3 finds numbers that meet
all that is known and break the goal, no combination exists, and none need be looked for.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from ivverify.checker.proofs.logic import FALSE, subject
from ivverify.checker.proofs.polynomials import PolyMatrix, Polynomial, Word
from ivverify.search.prover.algebra import is_cell, is_scalar, places
from ivverify.search.prover.context import Context

_WORK = 40_000  # for one question, in z3's own measure, which does not depend on the machine


class _Problem:
    """SMT-LIB text. An unknown is a letter; with `whole`, a scalar factor such as x' P x."""

    def __init__(self, context: Context, whole: bool) -> None:
        self.context, self.ring, self.whole = context, context.ring, whole
        self.names: dict[Word, str] = {}
        self.lines: list[str] = []
        self.facts: list[Polynomial] = []

    def unknown(self, word: Word) -> str:
        if word not in self.names:
            ring = self.ring
            x = self.names[word] = f"x{len(self.names)}"
            self.lines.append(f"(declare-const {x} Real)")
            operand = ring.operand(word[0]) if len(word) == 1 else None
            square = len(word) % 2 == 0 and ring.reversed(word) == word
            if operand and ring.operator(word[0]) == "abs":
                inside = self.value(operand.cells[0][0])
                self.lines.append(
                    f"(assert (and (>= {x} 0) (or (= {x} {inside}) (= (- {x}) {inside}))))"
                )
            elif all(ring.operator(letter) == "ones" for letter in word):
                self.lines.append(f"(assert ({'>=' if self.whole else '='} {x} 1))")
            elif square or all(ring.atom(letter).nonnegative for letter in word):
                self.lines.append(f"(assert (>= {x} 0))")
        return self.names[word]

    def value(self, p: Polynomial) -> str:
        terms = []
        for (scalars, word), weight in p.items():
            factors = scalars if self.whole else [(x & ~1,) for x in sum(scalars, word)]
            terms.append(f"(* {_number(weight)} 1 {' '.join(map(self.unknown, factors))})")
        return f"(+ 0 0 {' '.join(terms)})"

    def know(self, relation: str, p: Polynomial) -> None:
        fact = f"({relation} {self.value(p)} 0)"
        named = f"(! {fact} :named f{len(self.facts)})" if self.whole else fact
        self.lines.append(f"(assert {named})")
        self.facts.append(p)

    def know_signs(self) -> None:
        for relation, piece in (
            *(("=", piece) for piece in self.context.equations),
            *((">" if piece.strict else ">=", piece) for piece in self.context.pieces),
        ):
            if not piece.routine and (not self.whole or piece.rows == piece.cols == 1):
                self.know(relation, piece.polynomial)

    def deny(self, goal: PolyMatrix, sign: str) -> None:
        value = self.value(goal.cells[0][0])
        if not is_cell(goal):
            self.lines += [f"(declare-const v{i} Real)" for i in range(len(goal.rows))]
            terms = (f"(* v{i} v{j} {self.value(goal.cells[i][j])})" for i, j in places(goal))
            value, sign = f"(+ {' '.join(terms)})", "semidefinite"
        relation = {"zero": "distinct", "positive": "<=", "definite": "<="}.get(sign, "<")
        self.lines.append(f"(assert ({relation} {value} 0))")

    def answer(self) -> tuple[str, list[Polynomial]]:
        """ "sat", "unknown", or "unsat" with the facts that this takes."""
        import z3

        self.ring.tick(5_000)
        own = z3.Context()
        solver = z3.SolverFor("QF_NRA", ctx=own) if not self.whole else z3.Solver(ctx=own)
        solver.set(rlimit=_WORK * (5 if self.whole else 1), unsat_core=self.whole)
        solver.set(timeout=int(1000 * min(self.ring.budget.remaining(), 2)) + 1)
        solver.from_string("\n".join(self.lines))
        answer = str(solver.check())
        self.ring.tick(40_000 if answer == "unknown" else 0)
        marks = solver.unsat_core() if answer == "unsat" and self.whole else ()
        return answer, [self.facts[n] for n in sorted(int(str(mark)[1:]) for mark in marks)]


def _number(x: Fraction) -> str:
    text = f"(/ {abs(x.numerator)} {x.denominator})"
    return text if x >= 0 else f"(- {text})"


def has_countermodel(context: Context, goal: PolyMatrix, sign: str) -> bool:
    key = (goal.key(), sign, len(context.pieces), len(context.forms), len(context.equations))
    if key not in context.countermodels:
        context.countermodels[key] = _has_countermodel(context, goal, sign)
    return context.countermodels[key]


def _has_countermodel(context: Context, goal: PolyMatrix, sign: str) -> bool:
    problem = _Problem(context, whole=False)
    problem.know_signs()
    for form in (form for form in context.forms if not form.partial):
        rows = [list(map(problem.value, row)) for row in form.matrix.cells]
        relation = ">" if form.strict or len(rows) > 1 else ">="
        pivots = _pivots(problem, rows)
        problem.lines += [f"(assert ({relation} {pivot} 0))" for pivot in pivots]
    problem.deny(goal, sign)
    return problem.answer()[0] == "sat"


def _pivots(problem: _Problem, rows: list[list[str]]) -> Iterator[str]:
    """Of Gaussian elimination without division. If all are positive, the matrix is definite."""
    while rows:
        yield rows[0][0]
        top, rest = rows[0], list[list[str]]()
        for row in rows[1:]:
            rest.append([])
            for j in range(1, len(top)):
                rest[-1].append(name := f"p{len(problem.lines)}")
                entry = f"(- (* {top[0]} {row[j]}) (* {row[0]} {top[j]}))"
                problem.lines.append(f"(define-fun {name} () Real {entry})")
        rows = rest


def facts_needed(context: Context, goal: PolyMatrix, sign: str) -> Iterable[Polynomial] | None:
    """The scalar facts from which a scalar goal follows, or None if z3 finds no such thing."""
    problem = _Problem(context, whole=True)
    problem.know_signs()
    for _, formula in context.general:
        denied = formula[0] == "implies" and formula[1][0] == "eq" and formula[2] == FALSE
        if denied and is_scalar(matrix := subject(context.reader, formula[1])):
            problem.know("distinct", matrix.cells[0][0])
    problem.deny(goal, sign)
    answer, facts = problem.answer()
    return facts if answer == "unsat" else None
