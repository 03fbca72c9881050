"""What the left side of an equals sign names: a definition, a value, an update or a start."""

import re

from ivverify.language.paper.model import (
    Block,
    Declared,
    Equation,
    Key,
)
from ivverify.language.text.syntax import Syntax, plain_name, reference


def _whole(node: Syntax) -> int | None:
    """A whole number as it is typed on the left of an equals sign."""
    text = "".join(node.scan_values(lambda _: True))
    return int(text) if re.fullmatch(r"-?[0-9]{1,6}", text) else None


def target_of(equation: Equation, block: Block) -> tuple[Declared | None, Key]:
    """The declared name that the line sets, if any. Fills in the equation's parameters."""
    name, indices, brackets = equation.left
    time, continuous = block.clock() or ("", False)
    if name == "dot" and not equation.place.lookup(name) and [len(b) for b in brackets] == [1]:
        inner = reference(brackets[0][0]) if brackets[0][0].data == "reference" else None
        state = equation.place.lookup(inner.name) if inner else None
        if inner is None or not isinstance(state, Declared) or state.role != "state":
            raise equation.error(
                "dot(x) = ... is the equation of a state; declare state x [n] first"
            )
        if inner.indices or [list(map(plain_name, b)) for b in inner.brackets] not in (
            [],
            [[time]],
        ):
            raise equation.error(f"write dot({inner.name}) = ...")
        if not continuous:
            raise equation.error(
                f"time is discrete: write {inner.name}({time}+1) = ..., or time {time} continuous"
            )
        equation.name, equation.is_timed = inner.name, True
        return state, ("update",)
    found = equation.place.lookup(name)
    target = found if isinstance(found, Declared) else None
    if target and target.role == "unknown":
        raise equation.error(f"{name} is unknown, so it cannot be given a value")
    if len(brackets) > 1:
        raise equation.error("a line sets a whole matrix, not one entry")
    if target and target.role == "state":
        return target, _state_key(equation, time, continuous)
    numbers = [_whole(index) for index in indices]
    names = [plain_name(node) for node in (*indices, *(brackets[0] if brackets else ()))]
    if target and indices and None not in numbers:
        names = names[len(indices) :]
        indices = []
    if None in names or len(set(names)) < len(names):
        if target is None and (
            any(numbers)
            or "+" in "".join(t for b in brackets for n in b for t in n.scan_values(lambda _: True))
        ):
            example = f"given {name}{{2}} [n x n]" if indices else f"state {name} [n]"
            raise equation.error(f"{name} is not declared; write {example} first")
        raise equation.error(
            f"the left side takes plain names, as in {name}{{i}} or {name}({time or 'a'})"
        )
    parameters = tuple(token for token in names if token)
    equation.indices, equation.arguments = parameters[: len(indices)], parameters[len(indices) :]
    if equation.arguments == (time,):
        equation.arguments, equation.is_timed = (), True
    if target is None:
        return None, ()
    if len(equation.left.indices) != len(target.item.use.indices):
        braces = ", ".join("1" for _ in target.item.use.indices)
        raise equation.error(
            f"write {name}{{{braces}}} = ..." if braces else f"{name} is not a family"
        )
    if len(equation.arguments) != target.item.is_function or (
        equation.is_timed and not target.is_timed
    ):
        bracket = "(a)" if target.item.is_function else f"({time})" if target.is_timed else ""
        raise equation.error(f"by its declaration on {target.where}, write {name}{bracket} = ...")
    equation.is_timed = target.is_timed
    return target, ("value", *(() if equation.indices else numbers))


def _state_key(equation: Equation, time: str, continuous: bool) -> Key:
    name, indices, brackets = equation.left
    if not indices and [len(bracket) for bracket in brackets] == [1]:
        moment = _whole(brackets[0][0])
        if moment == 0 or (moment is not None and moment < 0 and not continuous):
            return ("at", moment)
        text = "".join(brackets[0][0].scan_values(lambda _: True))
        if text in (f"{time}+1", f"1+{time}") and not continuous:
            equation.is_timed = True
            return ("update",)
    update = f"dot({name})" if continuous else f"{name}({time}+1)"
    raise equation.error(f"{name} is a state: write {update} = ... or {name}(0) = ...")
