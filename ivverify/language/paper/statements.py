"""From the lines of a claim to its statement."""

from dataclasses import replace
from typing import Any, get_args

from ivverify.checker.errors import Rejected, ShapeError
from ivverify.checker.scope import is_set
from ivverify.checker.statement import Flow, State, Statement
from ivverify.checker.terms import (
    FormulaNode,
    FormulaTag,
    TermNode,
    free_names,
    substitute,
)
from ivverify.formats import InputError
from ivverify.formats.numerals import parse_number
from ivverify.language import counts
from ivverify.language.context import doubts, scope
from ivverify.language.expressions import Term
from ivverify.language.paper.equations import structured_radii
from ivverify.language.paper.model import Declared, Place
from ivverify.language.paper.reading import ClaimReader
from ivverify.language.runs import mapped, with_sound_labels
from ivverify.language.symmetry import needing_symmetry
from ivverify.language.text.relations import both, facts_in
from ivverify.language.text.syntax import Parsed
from ivverify.language.text.two_readings import weights

_FACTS = 8


def formulas(reader: ClaimReader, word: str) -> list[FormulaNode]:
    """What the lines that start with this word say, one condition at a time."""
    parts = []
    for parsed, place in reader.setting.block.parts.get(word, ()):
        parts.append(reader.closed(parsed, place))
        if word == "assume":  # after q >= 1, q - 1 can be an exponent
            reader.stated.append(parts[-1])
            reader.known = (*reader.known, *filter(counts.is_whole, facts_in(parts[-1])))[:_FACTS]
    whole = both(*parts)
    return list(whole[1:]) if whole[0] == "and" else [whole]


def conclusion(reader: ClaimReader) -> tuple[FormulaNode, TermNode | None]:
    """The conclusion, and the cost if the claim minimises one."""
    block = reader.setting.block
    if "minimize" not in block.parts:
        for word in ("subject to", "at least", "at most", "equals"):
            if word in block.parts:
                raise block.parts[word][0][0].error(f"{word} needs a minimize line")
        return _for_some(reader, *formulas(reader, "show")), None
    parsed, place = block.parts["minimize"][0]
    if "show" in block.parts or "subject to" not in block.parts:
        raise parsed.error("with minimize, the conditions go after subject to, and not after show")
    conditions, cost = formulas(reader, "subject to"), _scalar(reader, parsed, place)
    if not _unknowns(reader, *conditions):
        raise parsed.error(
            "this is about unknowns, but the conditions name none; add unknown P [...]"
        )
    parts = [_for_some(reader, *conditions, more=cost)]
    least, most = _bounds(reader)
    if most is not None:
        parts.append(_for_some(reader, *conditions, ("le", cost, most)))
    if least is not None:
        parts.append(("not", _for_some(reader, *conditions, ("lt", cost, least))))
    return ("and", *parts) if parts[1:] else parts[0], cost


def _bounds(reader: ClaimReader) -> tuple[TermNode | None, TermNode | None]:
    parts = reader.setting.block.parts
    if "equals" in parts:
        parsed = parts["equals"][0][0]
        if parts.keys() & {"at least", "at most"}:
            raise parsed.error("give either equals, or at least and at most")
        try:
            value, radius = parse_number("".join(parsed.tree.scan_values(bool)))
        except InputError:
            raise parsed.error("equals takes one number, as it is printed") from None
        return ("number", value - radius), ("number", value + radius)
    least, most = (
        _scalar(reader, *parts[w][0]) if w in parts else None for w in ("at least", "at most")
    )
    for word, bound in (("at least", least), ("at most", most)):
        if bound is not None and _unknowns(reader, bound):
            raise parts[word][0][0].error("a bound on the optimum cannot depend on an unknown")
    return least, most


def _scalar(reader: ClaimReader, parsed: Parsed, place: Place) -> TermNode:
    with reader.at(place, parsed.source, "formula"):
        term = reader.read(parsed, Term)
    if not term.is_scalar or reader.is_timed(term.node):
        raise parsed.error("this must be a scalar that does not change with time")
    node: TermNode = term.node
    return node


def _unknowns(reader: ClaimReader, *nodes: Any) -> list[str]:
    names = set[str]().union(*map(free_names, nodes))
    owners = ((name, reader.owners.get(name)) for name in reader.system.variables if name in names)
    return [name for name, e in owners if isinstance(e, Declared) and e.role == "unknown"]


def _for_some(reader: ClaimReader, *conditions: FormulaNode, more: Any = None) -> FormulaNode:
    names = _in_order(reader, _unknowns(reader, *conditions, more))
    bound = tuple((name, scope().sorts[name]) for name in names)
    return ("exists", bound, both(*conditions)) if bound else both(*conditions)


def _in_order(reader: ClaimReader, names: Any) -> list[str]:
    """As they are declared. What stands for a value of a state or a signal goes with that one."""
    system = reader.system
    origins = {node[1]: key for key, node in system.history.items()}
    origins |= {name: key for key, name in system.delays.items()}

    def position(name: str) -> tuple[int, int]:
        origin, steps = origins.get(name, (name, 0))
        entity = reader.owners.get(origin) or reader.members.get(origin)
        return entity.place.order if entity else reader.setting.block.end, steps

    return sorted(names, key=position)


def put_in_order(reader: ClaimReader) -> None:
    reader.complete()
    system = reader.system
    system.variables = _in_order(reader, system.variables)
    system.initials = {name: system.initials[name] for name in _in_order(reader, system.initials)}
    order = system.variables.index
    system.printed.sort(key=lambda printed: order(printed.name))


def finished(reader: ClaimReader, statement: Statement) -> Statement:
    """With the author's names for what is bound, and checked to be well formed."""
    for name in _unknowns(reader, *(("var", name) for name, _ in statement.variables)):
        raise reader.owners[name].error(
            f"{name} is unknown, so only show and subject to can name it"
        )
    if reader.bounded_entries:
        for name in sorted(reader.bounded_entries.keys() & weights(statement.nodes())):
            source, sign, left, right = reader.bounded_entries[name]
            with reader.within(source=source):
                reader.undeclared_symmetry(sign, left, right, [name])
    return _with_needed_symmetry(reader, with_sound_labels(_named(reader, statement)))


def _named(reader: ClaimReader, statement: Statement) -> Statement:
    names, now = reader.names, [reader.free_time]
    roots = [(s.update, now) for s in statement.states] + [(f.field, now) for f in statement.flows]
    roots += [(node, []) for node in (*statement.hypotheses, statement.conclusion)]
    recursions: list[State | Flow] = [*statement.states, *statement.flows]
    roots += [(recursion.initial, []) for recursion in recursions]
    own = {name for name, _ in statement.variables} | {recursion.name for recursion in recursions}
    labels = {node[1] for node in statement.nodes() if node[0] == "named"}
    free = [name for name in own if name in names.wanted]
    names.choose(
        [(("and",), now), *((root, [*bound, *free]) for root, bound in roots)], own | labels
    )
    return mapped(statement, names.renamed, lambda name: names.chosen.get(name, name))


def _with_needed_symmetry(reader: ClaimReader, statement: Statement) -> Statement:
    """Mirrored digits may be an accident of rounding, so they are tied only where needed."""
    mirrored = reader.mirrored & {printed.name for printed in statement.printed}
    tied = sorted(mirrored & needing_symmetry(statement.nodes() if mirrored else ()))
    if tied:
        reader.readings.append(f"Taken to be symmetric, as printed: {', '.join(tied)}.")
    return replace(
        statement,
        variables=tuple(
            (n, (*s[:3], "symmetric") if n in tied else s) for n, s in statement.variables
        ),
        printed=tuple(
            replace(p, radius=structured_radii(p.radius, "symmetric")) if p.name in tied else p
            for p in statement.printed
        ),
    )


def of_misfit(reader: ClaimReader, error: ShapeError) -> Statement:
    """A statement that holds the misfit and no more, for the checker to call `ill-formed`.

    Where the checker would not, or a size was a guess, it is an error of the input.
    """
    system, node = reader.system, error.node
    if doubts().sizes:
        cause, _, picture = str(reader.misfit_error).partition("\n")
        raise InputError(
            f"{cause}. Nothing fixes the size of {doubts().sizes[0]}; write its size out\n{picture}"
        )
    if not error.certain or node[0] == "row" or is_set(node, scope().sorts):
        raise reader.misfit_error
    instant = reader.names.private(reader.time_name or "k")
    scope().sorts[instant] = reader.time_sort
    node = substitute(node, {reader.free_time: ("var", instant)})
    system.variables += [name for name in scope().sorts if name in reader.names.wanted]
    for name in system.initials:
        system.updates.setdefault(name, ("var", name, ("var", reader.free_time)))
    system.variables.remove(reader.free_time)
    formula: Any = node if node[0] in get_args(FormulaTag) else ("eq", node, node)
    statement = _named(reader, system.statement((), formula))
    try:
        with_sound_labels(statement)
    except ShapeError as confirmed:
        if confirmed.certain:
            return statement
    except Rejected:
        pass
    raise reader.misfit_error
