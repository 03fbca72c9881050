"""The same claim in other words: sides swapped, terms moved or named, hypotheses reversed."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from ivverify.checker.terms import free_names
from ivverify.language.rewriting import rewrite

SWAPPED = {"le": "ge", "ge": "le", "lt": "gt", "gt": "lt", "eq": "eq"}
OPPOSITE = {"psd": "nsd", "nsd": "psd", "posdef": "negdef", "negdef": "posdef"}


def swapped(atom):
    if atom[0] in SWAPPED:
        return (SWAPPED[atom[0]], atom[2], atom[1])
    return (OPPOSITE[atom[0]], ("minus", atom[1])) if atom[0] in OPPOSITE else None


def moved(atom):
    if atom[0] not in SWAPPED or "number" in (atom[1][0], atom[2][0]) or atom[1][0] == "count":
        return None
    return (atom[0], ("sub", atom[1], atom[2]), ("number", Fraction(0)))


def named(declared, labels, node):
    if node[0] not in ("add", "sub", "mul") or not free_names(node) <= declared:
        return None
    return ("named", labels.setdefault(node, f"Named{len(labels)}"), node)


def restatements(claim):
    statement = claim.statement
    naming = partial(named, {name for name, _ in statement.variables}, {})
    for name, change in (("swapped", swapped), ("moved", moved), ("named", naming)):
        hypotheses = tuple(rewrite(h, change) for h in reversed(statement.hypotheses))
        conclusion = rewrite(statement.conclusion, change)
        restated = replace(statement, hypotheses=hypotheses, conclusion=conclusion)
        yield replace(claim, id=f"{claim.id}-{name}", statement=restated)
