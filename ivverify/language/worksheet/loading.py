"""From a worksheet's checks to claims, through the builder that Python claims use."""

from collections.abc import Container
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from ivverify.checker.scope import ONE
from ivverify.checker.statement import Statement, has_structure
from ivverify.checker.terms import free_names, fresh_name
from ivverify.formats import InputError, PrintedMatrix
from ivverify.formats.errors import located
from ivverify.formats.files import decode, read_bytes
from ivverify.formats.limits import WORKSHEET_BYTES
from ivverify.language.builder import Builder
from ivverify.language.claims import Claim
from ivverify.language.context import ClaimError
from ivverify.language.declare import build
from ivverify.language.expressions import Formula, Term, conjunction, predicate
from ivverify.language.logic import exists, variable_name
from ivverify.language.symmetry import needing_symmetry
from ivverify.language.text.syntax import Parsed, position
from ivverify.language.text.values import Complex
from ivverify.language.worksheet.names import Names
from ivverify.language.worksheet.reading import SheetReader
from ivverify.language.worksheet.sheet import Check, Data, Sheet, Unknown, one_line, read_sheet

_REMEDY_WORK = 50_000  # spent in looking for transposes that mend misfits, shared among the checks
_TITLE_CHARACTERS = 120


def load(path: Path | str) -> list[Claim]:
    """The claims of a worksheet, in its order. Raises `InputError` if it cannot be used.

    A check whose shapes do not fit is a claim like the others, and its verdict is `ill-formed`.
    """
    path = Path(path)
    with located(path):
        sheet = read_sheet(decode(read_bytes(path, WORKSHEET_BYTES)), path)
        names = Names(sheet)
        # Everything is measured before anything is built, so that a refusal is quick.
        work = {key: _spend(names, check) for key, check in sheet.checks.items()}
        keys = {**sheet.checks, **sheet.about}
        claims = [_claim(sheet, names, key, work.get(key, 0)) for key in keys]
        _read_unused(sheet, names)
    return claims


def _spend(names: Names, check: Check) -> int:
    copies = 1 + sum(map(bool, (check.at_least, check.at_most)))
    return sum(names.spend(formula) for formula in check.formulas() * copies)


def _claim(sheet: Sheet, names: Names, key: str, work: int) -> Claim:
    check, about = sheet.checks.get(key), dict(sheet.about.get(key, {}))
    line = sheet.lines.get(("check" if check else "about", key))
    about["source"] = f"{sheet.path}:{line}" if line else str(sheet.path)
    about["repairs"] = tuple(
        sheet.prefix + other if other in sheet.checks else other
        for other in about.get("repairs", ())
    )
    about.setdefault("title", ": ".join(filter(None, [sheet.title, _summary(check) or key])))
    if check is None:  # its data is missing, so nothing is stated
        return Claim(sheet.prefix + key, Statement((), (), ("and",)), **about)
    needed = names.needed(check.formulas())
    claim, translator = _build(sheet, names, check, needed)
    if translator.misfit:
        trials = _REMEDY_WORK // (work * len(sheet.checks))
        remedy = _remedy(sheet, names, check, needed, trials)
        about["note"] = f"{translator.misfit}{remedy or '.'} {about.get('note', '')}".strip()
    elif translator.readings:
        readings = [about.get("reading", ""), *(text[:300] for text in translator.readings)]
        about["reading"] = " ".join(list(dict.fromkeys(readings))[:6]).strip()
    if not translator.misfit:
        claim, assumed = _with_needed_symmetry(claim, sheet, names, check, needed)
        if assumed:
            told = f"Taken to be symmetric, as printed: {', '.join(assumed)}."
            about["reading"] = f"{about.get('reading', '')} {told}".strip()
    return replace(claim, id=sheet.prefix + key, **about)


def _with_needed_symmetry(
    claim: Claim, sheet: Sheet, names: Names, check: Check, needed: list[str]
) -> tuple[Claim, list[str]]:
    """Mirrored digits may be an accident of rounding, so they are tied only where that is needed.

    Also gives the names that stay tied though the worksheet does not say so.
    """
    rounded = {printed.name for printed in claim.statement.printed}
    mirrored = {
        name: data
        for name, data in sheet.names.items()
        if name in rounded and isinstance(data, Data) and data.symmetric is None
    }
    tested = needing_symmetry(claim.statement.nodes() if mirrored else ())
    loose = {n: replace(data, symmetric=False) for n, data in mirrored.items() if n not in tested}
    if loose:
        try:
            claim = _build(replace(sheet, names={**sheet.names, **loose}), names, check, needed)[0]
        except InputError:  # some other word of the check needs the symmetry
            loose = {}
    return claim, [name for name in mirrored if name not in loose]


def _summary(check: Check | None) -> str:
    if check is None:
        return ""
    text = ", ".join(formula.source.text for formula in check.conditions)
    if check.infeasible:
        text = f"no solution of {text}"
    if check.minimize:
        text = f"the least {check.minimize.source.text} with {text}"
    text = one_line(text)
    return text if len(text) <= _TITLE_CHARACTERS else f"{text[: _TITLE_CHARACTERS - 3]}..."


def _build(
    sheet: Sheet, names: Names, check: Check, needed: list[str], transposed: Container[int] = ()
) -> tuple[Claim, SheetReader]:
    translator = SheetReader(names, transposed)

    def write(c: Builder) -> None:
        _declare(c, sheet, needed, translator)
        unknowns = [translator.values[n] for n in needed if isinstance(sheet.names[n], Unknown)]
        if not unknowns and (check.infeasible or check.minimize):
            cause = "this kind of check is about unknowns, but it names nothing from [unknown]"
            raise InputError(f"{check.conditions[0].source.place}: {cause}")
        conclusions = [formula.node for formula in _conclusions(check, unknowns, translator)]
        translator.names.choose(((node, ()) for node in conclusions), sheet.names)
        c.show(*(Formula(translator.names.renamed(node)) for node in conclusions))

    try:
        claim = build("check", write)
    except ClaimError as error:
        cause = translator.names.readable(str(error))
        raise InputError(f"{check.conditions[0].source.place}: {cause}") from None
    if check.minimize and not translator.misfit:
        _, *parts, carrier = claim.statement.conclusion
        conclusion = ("and", *parts) if parts[1:] else parts[0]
        statement = replace(claim.statement, conclusion=conclusion)
        claim = replace(claim, statement=statement, objective=carrier[2][1])
    return claim, translator


def _declare(c: Builder, sheet: Sheet, needed: list[str], translator: SheetReader) -> None:
    for name in needed:
        value: Any
        match sheet.names[name]:
            case Unknown(rows, cols, structure):
                symmetric, diagonal = structure == "symmetric", structure == "diagonal"
                value = c.matrix(name, rows, cols, symmetric=symmetric, diagonal=diagonal)
            case Data(real, rounded, _, imaginary) if imaginary is not None:
                value = _complex(c, sheet, name, (real, imaginary), rounded)
            case Data(matrix, True, symmetric):
                value = c.printed(name, matrix, symmetric=symmetric is not False)
            case Data(matrix):
                rows, cols = matrix.shape  # its entries are exact already, and may be many
                table = Term(("const", matrix.values), (ONE * rows, ONE * cols))
                value = c.let(name, matrix.values if table.is_scalar else table)
                if rows == cols and has_structure(matrix.values, "symmetric"):
                    translator.mirrored.add(name)
            case Parsed() as formula:
                value = translator.read(formula)
                value = c.let(name, value) if isinstance(value, Term) else value
        translator.values[name] = value


def _complex(
    c: Builder, sheet: Sheet, name: str, parts: tuple[PrintedMatrix, ...], rounded: bool
) -> Complex:
    names = (fresh_name(f"{name[:56]}_{part}", set(sheet.names)) for part in ("re", "im"))
    real, imaginary = (
        (c.printed(own, matrix) if rounded else c.let(own, matrix.values)).node
        for own, matrix in zip(names, parts, strict=True)
    )
    entries = ([x for row in matrix.values for x in row] for matrix in parts)
    return Complex(real, imaginary, tuple(zip(*entries, strict=True)))


def _conclusions(check: Check, unknowns: list[Any], translator: SheetReader) -> list[Formula]:
    conditions = [translator.read(formula, Formula) for formula in check.conditions]
    if not unknowns:
        return [Formula(conjunction(conditions))]
    feasible = exists(unknowns, *conditions)
    if check.minimize is None:
        return [~feasible if check.infeasible else feasible]

    def scalar(formula: Parsed) -> Term:
        term: Term = translator.read(formula, Term)
        if not term.is_scalar:
            raise formula.source.error(position(formula.tree), "this must be a scalar")
        return term

    def bound(formula: Parsed) -> Term:
        term = scalar(formula)
        if free_names(term.node) & set(map(variable_name, unknowns)):
            raise formula.source.error(0, "a bound on the optimum cannot depend on an unknown")
        return term

    cost, parts = scalar(check.minimize), [feasible]
    if check.at_most:
        parts.append(exists(unknowns, *conditions, cost <= bound(check.at_most)))
    if check.at_least:
        parts.append(~exists(unknowns, *conditions, cost < bound(check.at_least)))
    # The last part only carries the cost through the builder, which names its bound variables.
    return [*parts, exists(unknowns, predicate("eq", cost, cost))]


def _remedy(sheet: Sheet, names: Names, check: Check, needed: list[str], trials: int) -> str:
    """The transposes that make every shape fit: of a name wherever it stands, or in one place."""
    lets = [formula for name in needed if isinstance(formula := sheet.names[name], Parsed)]
    uses = [
        (use.name, formula)
        for formula in (*lets, *check.formulas())
        for use in formula.references()
        if names.may_pick_entries(use)
    ]
    everywhere = ((f"{n}'", {id(token) for token, _ in uses if token == n}) for n in needed)
    once = ((f"{t}' at {f.source.at(position(t))}", {id(t)}) for t, f in uses)
    for candidates in (everywhere, once):
        tried = islice(candidates, trials)
        fitting = [text for text, ids in tried if _fits(sheet, names, check, needed, ids)]
        if fitting:
            return f"; did you mean {' or '.join(fitting[:3])}?"
    return ""


def _fits(
    sheet: Sheet, names: Names, check: Check, needed: list[str], transposed: set[int]
) -> bool:
    try:
        return not _build(sheet, names, check, needed, transposed)[1].misfit
    except InputError:
        return False


def _read_unused(sheet: Sheet, names: Names) -> None:
    """A fault in a [let] that no check reads has no claim to carry it, so it is an error."""
    used = set(names.needed(f for check in sheet.checks.values() for f in check.formulas()))
    unused = {n: f for n, f in sheet.names.items() if n not in used and isinstance(f, Parsed)}
    for formula in unused.values():
        names.spend(formula)
    needed = names.needed(unused.values())
    needed = list(dict.fromkeys([*needed, *unused]))
    translator = SheetReader(names)

    def write(c: Builder) -> None:
        _declare(c, sheet, needed, translator)
        c.show(predicate("eq", 0, 0))

    build("unused", write)
    unread = [name for name in needed if name not in translator.values]
    if unread and unread[0] not in used:
        raise InputError(translator.misfit)
