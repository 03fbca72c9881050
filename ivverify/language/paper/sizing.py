"""The sizes that an example's numbers fix."""

from contextlib import suppress

from ivverify.checker.errors import MAX_SIZE, ShapeError
from ivverify.checker.terms import DIM, Natural, Sort, plus
from ivverify.formats import InputError, PrintedMatrix
from ivverify.language import counts
from ivverify.language.context import new_scope, scope
from ivverify.language.expressions import Term
from ivverify.language.paper.model import Declared, Entity, Equation, Key
from ivverify.language.paper.reading import ClaimReader
from ivverify.language.paper.setting import Setting
from ivverify.language.text import arithmetic
from ivverify.language.text.syntax import Parsed, typed
from ivverify.language.text.values import Set, Variable

_Line = tuple[Declared, Key, Equation]


def fix_sizes(setting: Setting, taken: set[str]) -> None:
    """Fill in `setting.sizes`. A family has as many members as are given, unless a size says."""
    solver = _Solver(setting, taken)
    lines = [line for line in setting.given() if not (line[2].indices or line[2].arguments)]
    lines.sort(key=lambda line: (line[0].role != "size", isinstance(line[2].right, Parsed)))
    members = [line for line in lines if line[1][0] == "value" and line[1][1:]]
    for block in (*setting.block.chain(), setting.example):
        for first, again in block.repeats if block else ():
            solver.repeat(first, again)
    plain = [
        line for line in lines if line[0].role == "size" or not isinstance(line[2].right, Parsed)
    ]
    waiting = solver.settle(plain) + [line for line in lines if line not in plain]
    for line in sorted(members, key=lambda line: line[1], reverse=True):
        solver.count_members(*line)
    for entity, _, equation in solver.settle(waiting):
        if isinstance(equation.right, PrintedMatrix) or entity.role == "size":
            raise equation.error(
                f"this does not fix each size of {entity.name}; add a line such as n = 2"
            )


class _Solver:
    def __init__(self, setting: Setting, taken: set[str]) -> None:
        self.setting, self.taken = setting, taken
        self.reasons: dict[Entity, Entity] = {}

    def settle(self, lines: list[_Line]) -> list[_Line]:
        """Those that stay open."""
        while len(waiting := [line for line in lines if not self._settles(line[0], line[2])]) < len(
            lines
        ):
            lines = waiting
        return lines

    def repeat(self, first: Declared, again: Declared) -> None:
        """A second declaration fixes sizes as numbers do, and must agree with the first."""
        with new_scope():
            reader = ClaimReader(self.setting, self.taken)
            a, b = (Variable("", reader.sort(entity)) for entity in (first, again))
            pairs = list(zip(_sizes_in(a.sort), _sizes_in(b.sort), strict=False))
            alike = a.member[0] == b.member[0] and len(a.braces) == len(b.braces)
            alike &= (a.bracket is None) == (b.bracket is None)
            alike &= b.member[-1] in (a.member[-1], "full") or b.member[0] == "mode"
            if not (alike and all(self._solve(reader, *pair, again) for pair in pairs)):
                fixed = "".join(f", {e.name} = {n}" for e, n in self.setting.sizes.items())
                cause = f"this is the {first.name} of {first.where}{fixed}, and its shape differs"
                raise again.error(f"{cause}; if it is another matrix, give it another name")

    def _settles(self, entity: Declared, equation: Equation) -> bool:
        with new_scope():
            reader = ClaimReader(self.setting, self.taken)
            member = Variable("", reader.sort(entity)).member
            found = _sizes_of(reader, equation, member == DIM)
            if found is None or member[0] in ("mode", "step"):
                return False
            if member == DIM:
                return self._fix(entity, found[0], equation)
            declared = _sizes_in(member)
            known = dict(self.setting.sizes)
            solved = [
                self._solve(reader, *pair, equation) for pair in zip(declared, found, strict=False)
            ]
            if False in solved and isinstance(equation.right, PrintedMatrix):
                raise self._conflict(entity, equation, found, known)
            return None not in solved

    def _solve(
        self, reader: ClaimReader, declared: Natural, found: Natural, equation: Entity
    ) -> bool | None:
        """Whether the two sizes can be equal, or None where that does not fix one."""
        gap = counts.combined(counts.of_count(declared), counts.of_count(found), -1)
        rest = -gap.pop(1, 0)
        if not gap:
            return rest == 0
        if len(gap) > 1 or not isinstance(found, int):
            return None
        ((part, times),) = gap.items()
        size, entity = rest / times, reader.owners[part[1]]
        if (
            size.denominator != 1
            or size < 1
            or self.setting.sizes.setdefault(entity, int(size)) != size
        ):
            return False
        self.reasons.setdefault(entity, equation)
        return True

    def _fix(self, entity: Declared, value: Natural, equation: Equation) -> bool:
        if not (isinstance(value, int) and 1 <= value <= MAX_SIZE):
            raise equation.error(f"a size is a whole number from 1 to {MAX_SIZE:,}")
        if self.setting.sizes.setdefault(entity, value) != value:
            raise equation.error(
                f"{entity.name} is fixed otherwise on {self.reasons[entity].where}"
            )
        self.reasons.setdefault(entity, equation)
        return True

    def count_members(self, entity: Declared, key: Key, equation: Equation) -> None:
        with new_scope():
            reader = ClaimReader(self.setting, self.taken)
            keys = [other for other in self.setting.equations(entity) if other[0] == "value"]
            if ("value",) in keys:
                raise equation.error(f"every member of {entity.name} has its value already")
            for place, index in enumerate(Variable("", reader.sort(entity)).braces, 1):
                most = max(other[place] for other in keys)
                if index[0] != "mode" or not 1 <= key[place] <= (
                    index[1] if isinstance(index[1], int) else MAX_SIZE
                ):
                    raise equation.error(f"{entity.name} has no member {key[place]}")
                if not (isinstance(index[1], int) or self._solve(reader, index[1], most, equation)):
                    raise equation.error(
                        f"say how many members {entity.name} has, as in N = {most}"
                    )

    def _conflict(
        self, entity: Declared, equation: Equation, found: list[Natural], known: dict[Entity, int]
    ) -> InputError:
        sizes = entity.item.sizes
        names = {token for size in sizes for token in size.scan_values(bool)}
        fixed = [
            f"{e.name} = {n} by {self.reasons[e].where}"
            for e, n in known.items()
            if e.name in names
        ]
        shape = " x ".join(typed(size, entity.source) for size in sizes) or "scalar"
        remedy = (
            f"if the paper prints it so, declare it in the example, as in given {entity.name}"
            f" [{found[0]} x {found[1]}], and a claim that uses it is ill-formed"
        )
        self.setting.sizes = known
        with new_scope():
            member = Variable("", ClaimReader(self.setting, self.taken).sort(entity)).member
        flipped = zip(member[1:3], found[::-1], strict=False)
        if found[0] != found[1] and all(a == b or not isinstance(a, int) for a, b in flipped):
            remedy = "did you mean its transpose?"
        return equation.error(
            f"this is {found[0]} x {found[1]}, but {entity.name} is declared as [{shape}]"
            f"{', with ' * bool(fixed)}{' and '.join(fixed)}; {remedy}"
        )


def _sizes_in(sort: Sort) -> list[Natural]:
    if sort[0] == "family":
        return [size for part in sort[1:] for size in _sizes_in(part)]
    return [size for size in sort[1:3] if not isinstance(size, str)]


def _sizes_of(reader: ClaimReader, equation: Equation, as_number: bool) -> list[Natural] | None:
    """The sides of the value, or the value itself. None if it cannot be read yet."""
    if isinstance(equation.right, PrintedMatrix):
        return [-1] if as_number else list(equation.right.shape)
    with suppress(InputError, ShapeError), reader.at(equation.place, equation.source, "formula"):
        value = reader.read(equation.right)
        if as_number:
            return [
                (arithmetic.is_scalar(value) and counts.whole_number(counts.linear(value.node)))
                or -1
            ]
        if isinstance(value, Set):
            return [plus(*scope().set_size(value.node))]
        if isinstance(value, Term) and not arithmetic.is_zero(value):
            return [plus(*parts) for parts in value.parts]
    return None
