"""Names with what follows them: members of a family, times, arguments and entries."""

from collections.abc import Sequence
from typing import cast

from lark import Token

from ivverify.checker.errors import MAX_SIZE
from ivverify.checker.scope import same_size, shape_text
from ivverify.checker.terms import Natural, Sort, TermNode
from ivverify.language import counts
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import Formula, Term, apply, as_term
from ivverify.language.text import arithmetic, relations
from ivverify.language.text.reader import Reader
from ivverify.language.text.syntax import Reference, Syntax, plain_name, typed
from ivverify.language.text.values import Elastic, Entry, Family, Mode, Set, Value, Variable

Brackets = list[list[Syntax]]


def named(reader: Reader, use: Reference) -> tuple[Value, Brackets]:
    """What a name stands for with its indices, and the round brackets that pick entries."""
    name, context = use.name, reader.context
    if name in context.bound:
        found = context.bound[name], use.brackets
    elif name == reader.time_name and context.now is not None:
        found = context.now, use.brackets
    elif declared := reader.declared(use):
        if not isinstance(declared[0], Variable):
            return declared
        found = declared
    elif name == "I":
        found = Elastic(lambda size: Term(("eye", size))), use.brackets
    elif name in ("true", "false"):
        found = Formula(("and" if name == "true" else "or",)), use.brackets
    else:
        raise ClaimError(reader.undefined(use))
    if isinstance(found[0], Variable):
        return variable(reader, found[0], use)
    require_indices(use, 0)
    return found


def require_indices(use: Reference, count: int) -> None:
    if len(use.indices) != count:
        example = f"{use.name}{{{', '.join('ijlr'[:count])}}}"
        if not count:
            raise ClaimError(f"{use.name} is not a family, so it takes no braces")
        raise ClaimError(f"{use.name} is a family; pick a member, as in {example}")


def variable(reader: Reader, var: Variable, use: Reference) -> tuple[Value, Brackets]:
    is_function = var.bracket is not None and var.bracket[0] == "matrix"
    if var.braces and not (use.indices or use.brackets or var.bracket):
        return _whole(reader, var, use.name, [], var.braces), []
    require_indices(use, len(var.braces))
    indices = [
        mode(reader, node, sort[1]) if sort[0] == "mode" else reader.natural(node, "an index")
        for node, sort in zip(use.indices, var.braces, strict=True)
    ]
    if var.bracket is None:
        return member(read(var.name, *indices), var.member), use.brackets
    if is_function and not use.brackets:
        return _whole(reader, var, use.name, indices, (var.bracket,)), []
    if is_function:
        value = argument(reader, use, var.bracket).node
        node = read(var.name, *indices, value)
        with relations.blaming(node):
            return member(node, var.member), use.brackets[1:]
    time, place = time_of(reader, use)
    return reader.at_time(var.name, indices, time, place), use.brackets[1:]


def time_of(reader: Reader, use: Reference) -> tuple[Term, Syntax | Token]:
    """The time in the first round bracket, or else the current one; and where it is said."""
    if not use.brackets:
        return reader.current(use.name), use.name
    if len(use.brackets[0]) != 1 or use.brackets[0][0].data == "span":
        example = f"{use.name}({reader.time_name})(1, 2)"
        raise ClaimError(f"the first bracket after {use.name} is its time; an entry is {example}")
    node = use.brackets[0][0]
    time = reader.term(node)
    if not time.is_scalar:
        raise ClaimError(f"the first bracket after {use.name} is its time; write * for a product")
    return time, node


def argument(reader: Reader, use: Reference, sort: Sort) -> Term:
    if len(use.brackets[0]) != 1:
        raise ClaimError(f"{use.name} takes one column; stack several, as in {use.name}([x; u])")
    term = reader.term(use.brackets[0][0])
    return arithmetic.zeros(sort[1], sort[2]) if arithmetic.is_zero(term) else term


def _whole(
    reader: Reader, var: Variable, name: Token, given: list[Natural], sorts: tuple[Sort, ...]
) -> Family:
    bound = tuple(
        (reader.private("a" if sort[0] == "matrix" else "i", name, str(place)), sort)
        for place, sort in enumerate(sorts)
    )
    return Family(("lambda", bound, ("var", var.name, *given, *(("var", n) for n, _ in bound))))


def read(name: str, *indices: Natural | TermNode) -> TermNode:
    """The node for a variable with these indices."""
    return cast(TermNode, ("var", name, *indices))


def member(node: TermNode, sort: Sort) -> Value:
    """The value of a variable that has all its indices."""
    if sort[0] in ("dim", "step"):
        return Term(("count", node))
    if sort[0] == "mode":
        return Mode(node, sort[1])  # type: ignore[arg-type]
    return Set(node) if sort[0] == "set" else Term(node)


def mode(reader: Reader, node: Syntax, count: Natural) -> Natural:
    """An index into a family of `count` members."""
    return as_mode(reader, reader.operand(node), count, node)


def as_mode(reader: Reader, value: Value, count: Natural, node: Syntax) -> Natural:
    if isinstance(value, Mode) and same_size(scope().size(value.count), scope().size(count)):
        return value.node
    term = arithmetic.matrix(value)
    form = counts.linear(term.node) if term.is_scalar else None
    last = shape_text((scope().size(count),) * 2).partition(" x ")[0]
    text = typed(node, reader.context.source)
    if form is None or not counts.is_whole(form):
        raise reader.error(node, f"{text} is not a mode from 1 to {last}")
    room = counts.combined(counts.of_count(count), form, -1)
    if not (reader.shows(counts.shifted(form, -1)) and reader.shows(room)):
        certain = counts.constant(room) is not None and counts.constant(form) is not None
        raise reader.error(node, f"{text} {'is' if certain else 'may be'} outside 1..{last}")
    return counts.whole_number(form) or ("nth", counts.clipped(counts.shifted(form, -1)), count)


def entries(reader: Reader, name: str, value: Value, indices: list[Syntax]) -> Term:
    if isinstance(value, Formula):
        raise ClaimError(f"{name} is a condition, so it has no entries")
    term = arithmetic.matrix(value)
    is_row, is_column = (parts == (1,) for parts in term.parts)
    if len(indices) == 1 and indices[0].children == [":"] and (is_row or is_column):
        return term if is_column else apply("transpose", term)
    if len(indices) != 2 and not (len(indices) == 1 and (is_row or is_column)):
        raise ClaimError(
            f"{name} is {shape_text(term.parts)}: write {name}(row, column) for an entry,"
            f" or {name}*(...) for a product"
        )
    picks = indices if len(indices) == 2 else [indices[0], None] if is_column else [None, *indices]
    if {*term.parts[0], *term.parts[1]} != {1}:
        return _open_entries(reader, name, term, picks)
    ranges = zip(picks, map(len, term.parts), strict=True)
    bounds = tuple(end for pick, size in ranges for end in _range(reader, pick, size))
    if term.is_scalar and bounds != (0, 1, 0, 1):
        raise ClaimError(f"{name} is a scalar; write {name}*(...) for a product")
    return Term(("slice", term.node, *bounds))


def _range(reader: Reader, index: Syntax | None, size: int) -> tuple[int, int]:
    if index is None or index.children == [":"]:
        return 0, size
    numbers = []
    with reader.within(bound={**reader.context.bound, "end": as_term(size)}):
        for end in index.children if index.data == "span" else [index]:
            term = reader.term(end)
            number = counts.whole_number(counts.linear(term.node)) if term.is_scalar else None
            if number is None or not 1 <= number <= MAX_SIZE:
                wanted = f"an exact whole number from 1 to {MAX_SIZE:,}"
                raise reader.error(end, f"an index must be {wanted}; write * for a product")
            numbers.append(number)
    if numbers[0] > numbers[-1]:
        raise reader.error(index, "this range is empty")
    return numbers[0] - 1, numbers[-1]


def _open_entries(reader: Reader, name: str, term: Term, picks: Sequence[Syntax | None]) -> Term:
    """Where a size is open, an entry is picked by a column of the identity."""
    for side, pick in enumerate(picks):
        if pick is None or pick.children == [":"]:
            continue
        index = reader.context.bound.get(plain_name(pick) or "")
        if not isinstance(index, Entry):
            raise ClaimError(
                f"{name} is {shape_text(term.parts)}, so its entries have no fixed numbers;"
                f" write for all i in 1..n: ... {name}(i), sum(...) for a sum of entries,"
                f" or {name}*(...) for a product"
            )
        operands = (term, index.unit) if side else (apply("transpose", index.unit), term)
        term = apply("mul", *operands)
    return term
