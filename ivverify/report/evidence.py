"""Why a claim has its verdict, told from the certificate that the checker accepted."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from ivverify.checker.errors import Rejected, ShapeError
from ivverify.checker.numbers.evaluate import Truth
from ivverify.checker.terms import (
    ATOMS,
    SPAN,
    STEP,
    FormulaNode,
    TermNode,
    operands,
    subnodes,
    to_json,
)
from ivverify.language.claims import Claim
from ivverify.language.latex import notation_of
from ivverify.language.words_latex import long_run
from ivverify.report import margins, values
from ivverify.report.allowance import Allowance
from ivverify.report.atoms import Atoms, closeness
from ivverify.report.blocks import (
    Block,
    Code,
    Display,
    Fold,
    Inline,
    Math,
    Pair,
    Paragraph,
    Row,
    Rows,
    Table,
    counted,
    series,
)
from ivverify.report.figures import figures, long_run_values
from ivverify.report.instance import instance
from ivverify.report.prose import prose
from ivverify.report.replay import Part, Replay, Seen, replay
from ivverify.results import Example, Result

_ENGINES = {"smt": "z3", "sdp": "LMI solver", "symbolic": "SymPy"}


@dataclass(frozen=True)
class Account:
    full: Sequence[Block]
    brief: Sequence[Block]  # for a letter or a terminal
    replay: Replay | None = None


def accounts(result: Result, allowance: Allowance) -> dict[str, tuple[Result, Account]]:
    """The account of a result and then of each further counterexample, by the stem of its files."""

    def instead(why: str) -> Account:
        told = [Paragraph([result.reason, " ", why])]
        return Account(told, told)

    told = {result.stem: (result, allowance.attempt(lambda: account(result), instead))}
    for example in result.examples:
        checked = example.checked
        shown = replace(
            result, verdict=checked.verdict, certificate=example.certificate, checked=checked
        )
        lead = _heading(example, result.claim)
        told[f"{result.stem}~{example.kind}"] = (
            shown,
            allowance.attempt(partial(account, shown, lead), instead),
        )
    return told


def _heading(example: Example, claim: Claim) -> str:
    """A counterexample is the paper's own only in the values that its example gives."""
    if example.kind == "generic":
        return "A counterexample with no degenerate matrix."
    found = example.certificate["evidence"]["cases"]["values"]
    for numbers in claim.examples:
        if all(to_json(value) == found.get(name) for name, value in numbers.values):
            names = "".join(map(str, series([name for name, _ in numbers.values])))
            return f"A counterexample with {names} from the paper's own example."
    return "Another counterexample."


def account(result: Result, lead: str = "") -> Account:
    if result.checked is None:
        told = _coverage(result)
        return Account(told, told)
    if error := misfit_of(result):
        told = _misfit(result, error)
        return Account(told, told)
    again = replay(result)
    if again and result.verdict in ("refuted", "ill-formed"):
        return _counterexample(result, again, lead)
    brief = [*margins.optimum(result), *margins.rounding(result)]
    if told_of := caveat(result):
        brief.append(Paragraph(prose(told_of), "Caution."))
    if not brief and result.verdict in ("refuted", "ill-formed"):
        brief.append(Paragraph([result.reason], "What fails."))
    return Account([*brief, *(margins.margins(result, again) if again else [])], brief, again)


def caveat(result: Result) -> str:
    """What the reason for a certified pass holds against it: hypotheses that may never be met,
    or a rounding that another claim rules out."""
    found = re.search("(No instance of the hypotheses|It needs another rounding).*", result.reason)
    return found[0] if found and result.verdict in ("proved", "consistent") else ""


def misfit_of(result: Result) -> ShapeError | None:
    try:
        if result.verdict == "ill-formed":
            result.statement.scope()
    except ShapeError as error:
        return error
    return None


def _coverage(result: Result) -> list[Block]:
    """What each engine covered, for a verdict with no certificate."""
    claim = result.claim
    if why := claim.unstated:
        return [Paragraph(prose(f"{why[0].upper()}{why[1:]}."), "Not checked.")]
    rows = [
        Row(_ENGINES.get(attempt.engine, attempt.engine), [attempt.reason])
        for attempt in result.attempts
        if attempt.reason and attempt.reason not in result.reason
    ]
    told: list[Block] = []
    if result.verdict == "undecided":
        told.append(Paragraph([result.reason], "Why."))
    else:
        told.append(Paragraph([result.reason], "Covered."))
        told.append(Paragraph([_left_open(result)], "Not covered."))
    if rows:
        told.append(Fold("What else was tried", [Rows(rows)]))
    if result.goal:
        told.append(Paragraph([Code(result.goal)], "The proof stopped at this goal:"))
    return told


def _left_open(result: Result) -> str:
    sorts = [sort[0] for _, sort in result.statement.variables]
    gaps = ["all other values"] if result.verdict == "tested" else []
    gaps += ["other sizes and numbers of modes"] if "dim" in sorts else []
    gaps += ["longer runs and higher powers"] if "step" in sorts else []
    listed = "; ".join(gaps) or "an error in the solver, or in the translation for it"
    return f"{listed[0].upper()}{listed[1:]}."


def _misfit(result: Result, place: ShapeError) -> list[Block]:
    shown = values.term(place.node, notation_of(result.statement))
    reason = place.reason.split(": ", 1)[-1] if place.reason.startswith("in ") else place.reason
    told: list[Inline] = ["In ", shown, ": ", Code(reason), "."]
    if place.node[0] == "mul" and place.node[1] == place.node[2]:  # as a power is first tried
        base = values.term(place.node[1], notation_of(result.statement))
        size = re.search(r" is (.+? x .+?) and ", reason)
        shape = f"is {size[1]}, and so " if size else ""
        told = ["The claim takes a power of ", base, f", which {shape}is not square."]
    return [Paragraph(told, "The shapes do not fit.")]


def _counterexample(result: Result, again: Replay, heading: str) -> Account:
    atoms, fault = Atoms(again, notation_of(again.statement)), again.fault
    deciding = fault.deciding
    # Both now, since telling the failure may run the states on.
    data, essential = (instance(again, atoms.notation, brief) for brief in (False, True))
    lead = heading or (
        "Counterexample." if result.verdict == "refuted" else "A case with no value."
    )
    opening: list[Block] = [Paragraph(["Take"], lead), *data] if data else []
    failure = _failure(atoms, fault, deciding)
    if not data and isinstance(first := failure[0], Paragraph):
        failure[0] = Paragraph(first.parts, heading or "What fails.")
    rounding = [*_conflict(result), *margins.rounding(result)]
    met = [part for part in again.hypotheses if part is not fault]
    checks: list[Block] = (
        [Paragraph([], "Each hypothesis holds."), _checks(atoms, met)] if met else []
    )
    others = [seen for seen in fault.seen if seen is not deciding and seen.node[0] in ATOMS]
    if _denies_existence(fault.formula) and (rows := margins.margin_rows(atoms, [fault])):
        checks += [Paragraph([], "Margins."), Rows(rows)]
    elif others and _has_alternatives(fault.formula) and not (fault.word or fault.endless):
        rows = [_check(atoms, seen.node, seen.truth, [seen]) for seen in others[-8:]]
        checks += [Paragraph([], "The rest of the line that fails."), Rows(rows)]
    held: list[Block] = [Paragraph(["Every hypothesis holds."])] if met else []
    brief: list[Block] = [*opening[: bool(essential)], *essential, *held, *failure, *rounding]
    drawn = figures(atoms, fault, deciding)
    if drawn and opening and isinstance(opening[-1], Table):
        opening[-1] = Pair(opening[-1:], drawn)
    elif drawn and any(isinstance(block, Table) for block in opening):
        failure = [Pair(failure, drawn)]
    elif drawn:
        opening, failure = [], [Pair([*opening, *failure], drawn)]
    return Account([*opening, *failure, *rounding, *checks], brief, again)


def _conflict(result: Result) -> list[Block]:
    found = re.search(
        "(These conditions already|Without any one|`.*` alone cannot).*", result.reason
    )
    return [Paragraph(prose(found[0]))] if found else []


def _denies_existence(formula: FormulaNode) -> bool:
    return bool(formula[0] == "not" and formula[1][0] == "exists")


def _has_alternatives(formula: FormulaNode) -> bool:
    """Whether more than one atom has a part in making the formula false."""
    if formula[0] in ("and", "always", "forall"):
        return any(
            map(_has_alternatives, operands(formula) if formula[0] == "and" else [formula[2]])
        )
    return formula[0] in ("or", "implies", "iff", "not", "exists")


def _failure(atoms: Atoms, fault: Part, seen: Seen) -> list[Block]:
    if fault.truth.status == "undefined":
        return atoms.undefined(fault.truth, seen)
    chosen: list[Math] = []
    word = fault.word
    for outer in fault.seen:
        # A step or a time is named where the claim fails.
        placed = outer.witness and all(s == STEP or n in atoms.times for n, s in outer.node[1])
        if (
            outer.witness
            and not (placed or outer.within)
            and all(
                (word or seen).frame.values.get(name) == outer.witness.values[name]
                for name, _ in outer.node[1]
            )
        ):
            chosen += [shown for shown in atoms.witness(outer) if shown not in chosen]
    choice: list[Block] = []
    if chosen:
        choice = [Paragraph(["For the quantified variables take"]), Display(chosen)]
    if chosen and _denies_existence(fault.formula):
        return [
            Paragraph(["The claim says that"]),
            Display([atoms.term(fault.formula)]),
            Paragraph(["But these values meet every condition:"]),
            Display(chosen),
        ]
    if word:
        return [*choice, *_word_failure(atoms, word, seen)]
    if seen.node[0] in ATOMS and (seen.values or not fault.endless):
        return [*choice, *atoms.failure(seen, given=chosen)]
    if seen.node[0] != "exists" or seen.covers:
        return [
            Paragraph(["The claim needs ", atoms.term(fault.formula), ", which is false here."])
        ]
    if not seen.node[1]:
        return [
            Paragraph([f"The lines of the claim never hold together. {margins.why_none(seen)}"])
        ]
    place = atoms.place(seen.node, seen.frame)
    opening: list[Inline] = (
        ["At ", *place, " the claim says that"] if place else ["The claim says that"]
    )
    return [
        *choice,
        Paragraph(opening),
        Display([atoms.term(seen.node)]),
        Paragraph([f"No such values exist. {margins.why_none(seen)}"]),
    ]


def _word_failure(atoms: Atoms, word: Seen, seen: Seen) -> list[Block]:
    """A limit, a membership or another word that has the wrong truth, and the reason within it."""
    place = atoms.place(word.node, word.frame)
    verb = "rules out " if word.truth.status == "true" else "needs "
    opening: list[Inline] = ["At ", *place, " the claim "] if place else ["The claim "]
    opening += [verb, atoms.term(word.node)]
    if word.node[2:] == (("var", SPAN),):
        return [Paragraph(["The claim needs a solution that goes on, but this one does not."])]
    if word.node[0] in ("eventually", "iss") or long_run(word.node):
        return [
            Paragraph([*opening, ". On this run that is false."]),
            *long_run_values(atoms, word),
        ]
    told: list[Block] = [Paragraph([*opening, "."])]
    if word.node[0] == "in":
        shown = []
        for term in (word.node[1], *_matrices_of(word.node[2])):
            with suppress(ArithmeticError, Rejected):
                found = atoms.replay.evaluator.matrix(term, word.frame)
                shown.append(values.equation(atoms.term(term), found))
        told = [Paragraph([*opening, ", where"]), Display(shown)] if shown else told
    if seen.within is not word:
        return told
    given = atoms.quantified(word.node, word.frame)
    if seen.node[0] in ATOMS and seen.values:
        return [*told, *atoms.failure(seen, given, "That ")]
    if seen.node[0] == "exists" and seen.truth.status == "false" and not seen.covers:
        points = [each for each in atoms.quantified(seen.node, seen.frame) if each not in given]
        told += [Paragraph(["Take"]), Display(points)] if points else []
        ruled_out = f". No such values exist. {margins.why_none(seen)}"
        told.append(Paragraph(["The question is whether ", atoms.term(seen.node), ruled_out]))
    return told


def _matrices_of(members: TermNode) -> Iterator[TermNode]:
    """The terms that a set is made from, such as a zonotope's centre and generators."""
    if members[0] == "named":
        yield from _matrices_of(members[2])
    elif members[0] == "call":
        for (_, sort), value in zip(members[1].parameters, operands(members)[1:], strict=True):
            if sort[0] == "set":
                yield from _matrices_of(value)
            elif sort[0] == "matrix" and value[0] not in ("number", "const", "zeros", "eye"):
                yield value


def _checks(atoms: Atoms, parts: Sequence[Part]) -> Rows:
    return Rows([_hypothesis(atoms, part) for part in parts])


def _hypothesis(atoms: Atoms, part: Part) -> Row:
    if not part.endless:
        return _check(atoms, part.formula, part.truth, part.seen)
    row = _check(atoms, part.formula, part.truth, [])
    return replace(row, remark=["throughout, by formulas that the checker has confirmed"])


def _check(atoms: Atoms, formula: FormulaNode, truth: Truth, seen: Sequence[Seen]) -> Row:
    label = {"true": "holds", "false": "fails"}.get(truth.status, "open")
    return Row(label, [values.sentence(formula, atoms.notation)], _evaluation(atoms, formula, seen))


def _evaluation(atoms: Atoms, formula: FormulaNode, seen: Sequence[Seen]) -> list[Inline]:
    """A formula in numbers: all its atoms if they are few, or else the nearest to failing."""
    told: list[Inline] = []
    for found in [s for s in seen if s.witness][:1]:
        chosen = atoms.witness(found)
        told += ["with ", *(part for shown in chosen[:6] for part in (shown, ", "))]
        told += ["and so on, "] if chosen[6:] else []
    tested = [s for s in seen if s.node[0] in ATOMS]
    if not tested:
        refuted = any(s.truth.status == "false" for s in seen)
        return (
            ["a weighted sum of conditions rules out the opposite"]
            if refuted
            else ["no step is in its range" if formula[0] == "always" else ""]
        )
    if len(tested) > 3 or any(s.truth.status != "true" for s in tested[1:]):
        holding = [s for s in tested if s.truth.status == "true"]
        every = len(holding) == len(tested)
        told.append(f"{counted(len(tested), 'test')}; {'the closest' if every else 'the last'}: ")
        tested = [min(holding, key=closeness) if every else tested[-1]]
    for position, atom in enumerate(tested):
        place = atoms.place(atom.node, atom.frame)
        told += ["; "] * bool(position)
        if len({node for node in subnodes(formula) if node[0] in ATOMS}) > 1 and len(tested) == 1:
            told += [atoms.term(atom.node), ", where "]
        told += atoms.evaluated(atom)
        told += [" at ", *place] if place else []
    return told
