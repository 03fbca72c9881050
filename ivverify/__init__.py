"""Prove or refute the claims of control-theory papers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ivverify.formats.errors import InputError
from ivverify.language import words
from ivverify.language.builder import Builder
from ivverify.language.claims import Claim
from ivverify.language.context import ClaimError
from ivverify.language.declare import claim
from ivverify.language.expressions import Count, Formula, Mode, Term, differs
from ivverify.language.functions import (
    block,
    charcoef,
    const,
    cos,
    diag,
    eye,
    inv,
    jsr,
    log,
    neg,
    ones,
    pos,
    product,
    rank,
    rho,
    sign,
    sin,
    sqrt,
    table,
    total,
    trace,
    zeros,
)
from ivverify.language.hints import Proof
from ivverify.language.logic import (
    exists,
    forall,
    iff,
    implies,
    invertible,
    negdef,
    nsd,
    posdef,
    psd,
    unit,
)
from ivverify.language.special import Function, Set
from ivverify.language.temporal import always, at, final, horizon, initial, next, step

if TYPE_CHECKING:
    from ivverify.audit.certify import certify
    from ivverify.audit.run import verify
    from ivverify.report.results import Result, Results

__all__ = [
    "Builder",
    "Claim",
    "ClaimError",
    "Count",
    "Formula",
    "Function",
    "InputError",
    "Mode",
    "Proof",
    "Result",
    "Results",
    "Set",
    "Term",
    "always",
    "at",
    "block",
    "certify",
    "charcoef",
    "claim",
    "const",
    "cos",
    "diag",
    "differs",
    "exists",
    "eye",
    "final",
    "forall",
    "horizon",
    "iff",
    "implies",
    "initial",
    "inv",
    "invertible",
    "jsr",
    "log",
    "neg",
    "negdef",
    "next",
    "nsd",
    "ones",
    "pos",
    "posdef",
    "product",
    "psd",
    "rank",
    "rho",
    "sign",
    "sin",
    "sqrt",
    "step",
    "table",
    "total",
    "trace",
    "unit",
    "verify",
    "zeros",
]

# Stating a claim should not cost the import of everything that decides and reports it.
_LAZY = {
    "certify": "audit.certify",
    "verify": "audit.run",
    "Result": "report.results",
    "Results": "report.results",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name in _LAZY:
            return getattr(import_module(f"ivverify.{_LAZY[name]}"), name)
        if name in words.names():
            return words.function(name)
        raise AttributeError(f"module 'ivverify' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__all__, *words.names()})
