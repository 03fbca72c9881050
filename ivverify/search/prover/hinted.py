"""Following a claim's hints. Each is proved like any other step."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from ivverify.checker.display import show
from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.derived import BUILT_IN
from ivverify.checker.proofs.logic import core
from ivverify.checker.terms import STEP, Node, free_names, subnodes, substitute
from ivverify.language.claims import Claim, Hint
from ivverify.language.context import NOW
from ivverify.language.rewriting import lookahead, unshadow
from ivverify.search.prover.attempts import Prove
from ivverify.search.prover.context import Context
from ivverify.search.prover.induction import induct
from ivverify.search.prover.library import library_lemma
from ivverify.search.prover.steps import Stuck
from ivverify.search.prover.values import as_value, check_values, resolve


class Hinter:
    def __init__(self, horizon: Node | None, lemma: Callable[[Claim], Node]) -> None:
        self.horizon, self.lemma = horizon, lemma
        self.reached: set[int] = set()

    def apply(
        self, context: Context, hints: Sequence[Hint], prove: Prove
    ) -> tuple[list[Hint], Stuck | None]:
        """Follow the hints that can be followed here. Returns the rest, and the first failure."""
        waiting: list[Hint] = []
        failures: list[Stuck] = []
        for hint in hints:
            # Hints that wait for a step serve the invariants that follow them.
            earlier = [h for h in waiting if context.step in _names(h) and h.kind != "cases"]
            inner = [*(earlier if hint.kind == "invariant" else ()), *hint.inner]
            # A failed hint is tried again where more is assumed, but not within an induction.
            place = () if hint.kind == "invariant" and context.locals else (len(context.assumed),)
            key = (hint, *place)
            try:
                if key in context.failures:
                    raise context.failures[key]
                if not self._follow(context, hint, inner, prove):
                    waiting.append(hint)
                    continue
            except Rejected as error:
                failures.append(context.stuck(hint.node, f"a hint does not fit: {error}"))
            except Stuck as stuck:
                stuck.remark = stuck.remark or f"it is needed for the hint {_describe(hint)}"
                context.failures[key] = context.failures[hint,] = stuck
                failures.append(stuck)
                waiting.append(hint)
            self.reached.add(id(hint))
        return waiting, next(iter(failures), None)

    def _follow(self, context: Context, hint: Hint, inner: list[Hint], prove: Prove) -> bool:
        if hint.kind in ("witness", "instantiate"):
            (context.witnesses if hint.kind == "witness" else context.suggestions).extend(
                hint.values
            )
            context.news += 1
            return True
        if hint.kind == "use":
            return self._use(context, hint, inner, prove)
        node = resolve(
            context, self._always(context, hint) if hint.kind == "invariant" else hint.node
        )
        if node is None or hint.kind == "cases":
            self.reached |= {id(hint)} if node else set()
            return False
        if hint.kind == "congruence":
            context.congruences.append(context.matrix(node))
            context.notice(context.matrix(node))
            return True
        context.reader.scope.check_formula(unshadow(node, context.names))
        way = partial(induct, prove) if hint.kind == "invariant" else prove
        context.learn(way(context, node, inner), node)
        context.invariants |= _about_all_steps(node)
        return True

    def _always(self, context: Context, hint: Hint) -> Node:
        bound = ((context.step, STEP),)
        if self.horizon is None:
            return ("forall", bound, hint.node)
        gap = lookahead(substitute(hint.node, {context.step: NOW}))
        return ("always", bound, hint.node, gap, self.horizon)

    def _use(self, context: Context, hint: Hint, inner: list[Hint], prove: Prove) -> bool:
        lemma = hint.lemma
        if isinstance(lemma, str) and lemma not in BUILT_IN:
            lemma = library_lemma(lemma)
        name = lemma.id if isinstance(lemma, Claim) else str(lemma)
        formula = self.lemma(lemma) if isinstance(lemma, Claim) else BUILT_IN[name].formula
        if (values := _values(context, name, formula, dict(hint.values))) is None:
            return False
        listed, body = context.at(formula, values)
        check_values(context, formula[1], listed)
        premises = []
        if body[0] == "implies":
            premises = [prove(context, body[1], inner)] if body[1] != ("and",) else []
            body = body[2]
        step = context.add("theorem", body, premises, name=name, values=listed)
        context.invariants |= _about_all_steps(body)
        if hint.obtain:
            if core(body)[0] != "exists" or len(body[1]) != len(hint.obtain):
                raise Rejected(f"{name} does not say that {len(hint.obtain)} things exist")
            context.obtain(step, body, hint.obtain)
        else:
            context.learn(step, body)
        return True


def _values(
    context: Context, lemma: str, formula: Node, given: dict[str, Node]
) -> dict[str, Node] | None:
    """A value for each variable: the one given, a size read off those, or its namesake here."""
    sorts = dict(formula[1])
    for name in given.keys() - sorts.keys():
        raise Rejected(f"{lemma} has no variable {name}; it has {', '.join(sorts)}")
    counts = {
        i[1][1] for sort in sorts.values() for i in _mode_sorts(sort) if isinstance(i[1], tuple)
    }
    one_mode = dict.fromkeys(counts, 1)
    values = {n: resolve(context, v, substitute(sorts[n], one_mode)) for n, v in given.items()}
    for name, sort in formula[1]:
        if name not in values and sort[0] != "dim":
            if name not in context.names:
                raise Rejected(f"{lemma} needs a value for {name}")
            values[name] = as_value(context, name)
    if None in values.values():
        return None
    # A zero, or a family that is constant, says nothing about sizes.
    telling = sorted(
        (n for n in values if given.get(n) != 0), key=lambda n: _is_constant(values[n])
    )
    sizes = context.sizes(
        [
            *((n, sort) for n, sort in formula[1] if sort[0] == "dim"),
            *((n, sorts[n]) for n in telling),
        ],
        values,
    )
    for name in (name for name, sort in formula[1] if sort[0] == "dim" and name not in values):
        if name not in sizes and name not in context.names:
            raise Rejected(f"{lemma} needs a value for the size {name}")
        values[name] = sizes.get(name, ("var", name))
    dims = {name: values[name] for name, sort in formula[1] if sort[0] == "dim"}
    # A family's indices, and a zero, take their sizes from the other values.
    values |= {
        name: resolve(context, v, substitute(sorts[name], dims)) for name, v in given.items()
    }
    return None if None in values.values() else values


def _about_all_steps(formula: Node) -> bool:
    binders = (node[1] for node in subnodes(formula) if node[0] in ("always", "forall"))
    return any(sort == STEP for declarations in binders for _, sort in declarations)


def _mode_sorts(sort: Node) -> list[Node]:
    return [part for part in (sort[1:] if sort[0] == "family" else [sort]) if part[0] == "mode"]


def _is_constant(value: Node) -> bool:
    return (
        isinstance(value, tuple)
        and value[0] == "lambda"
        and not dict(value[1]).keys() & free_names(value[2])
    )


def _names(hint: Hint) -> set[str]:
    return free_names(hint.node).union(*(free_names(value) for _, value in hint.values))


def _describe(hint: Hint) -> str:
    if hint.kind == "use":
        return f"use({hint.lemma.id if isinstance(hint.lemma, Claim) else hint.lemma})"
    return f"{hint.kind}({show(hint.node)})"
