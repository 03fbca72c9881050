"""A semidefinite programme in SDPA's format, as a claim with an objective."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from ivverify.checker.statement import Statement
from ivverify.checker.terms import FormulaNode, TermNode
from ivverify.formats.sdpa import Block, read_sdpa
from ivverify.language.claims import Claim

__all__ = ["load"]

_ZERO: TermNode = ("number", Fraction(0))


def load(path: str | Path) -> list[Claim]:
    """One claim, named by the file's stem: the constraint can be met, at a cost to minimise."""
    path = Path(path)
    problem = read_sdpa(path)
    unknowns = tuple((f"x{k + 1}", ("matrix", 1, 1, "full")) for k in range(len(problem.cost)))
    suffixes = [f"_{b + 1}" for b in range(len(problem.blocks))] if problem.blocks[1:] else [""]
    body = ("and", *map(_constraint, problem.blocks, suffixes))
    statement = Statement((), (), ("exists", unknowns, body))
    cost = _sum([_times(k, ("number", c)) for k, c in enumerate(problem.cost, 1) if c])
    title = f"The semidefinite programme {path.name} is feasible."
    return [Claim(path.stem, statement, title, source=str(path), objective=cost)]


def _constraint(block: Block, suffix: str) -> FormulaNode:
    n = block.size
    nonzeros = sum(map(len, block.matrices.values()))
    if not block.diagonal and 0 < len(block.matrices) * n * n <= max(40 * nonzeros, 500):
        constants = {k: ("const", tuple(map(tuple, block.dense(k)))) for k in block.matrices}
        return (
            "psd",
            _sum([_times(k, ("named", f"F{k}{suffix}", f)) for k, f in constants.items()]),
        )
    # Sparse data is written entry by entry, which keeps the statement short.
    terms: dict[tuple[int, int], list[TermNode]] = {}
    for k, matrix in block.matrices.items():
        for place, value in matrix.items():
            terms.setdefault(place, []).append(_times(k, ("number", value)))
    entries = {place: _sum(listed) for place, listed in terms.items()}
    if block.diagonal:
        return ("ge", ("block", *(("row", entries.get((i, i), _ZERO)) for i in range(n))), _ZERO)
    rows = ([entries.get((min(i, j), max(i, j)), _ZERO) for j in range(n)] for i in range(n))
    return ("psd", ("block", *(("row", *row) for row in rows)))


def _times(k: int, coefficient: TermNode) -> TermNode:
    """xk Fk, or for k = 0, minus F0."""
    if k and coefficient == ("number", 1):
        return ("var", f"x{k}")
    return ("scale", ("var", f"x{k}"), coefficient) if k else ("minus", coefficient)


def _sum(terms: Sequence[TermNode]) -> TermNode:
    """As a balanced tree, since the checker limits how deep terms are nested."""
    if len(terms) < 2:
        return terms[0] if terms else _ZERO
    half = (len(terms) + 1) // 2
    return ("add", _sum(terms[:half]), _sum(terms[half:]))
