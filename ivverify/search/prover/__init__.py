"""The prover: proofs for every size, run length and switching signal, for the checker to judge."""

from ivverify.checker.display import show
from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.logic import core
from ivverify.checker.terms import DEFINITENESS
from ivverify.language.claims import Claim
from ivverify.search.engine import Budget, Finding
from ivverify.search.prover.steps import Stuck

_ADVICE = {
    "lyapunov": "If the claim is true, a `lyapunov` hint may help: the paper's own function V."
    " So may a `have` for how it changes.",
    "invariant": "If the claim is true, an `invariant` hint may help: something stronger that"
    " carries over from one step to the next.",
    **dict.fromkeys(
        DEFINITENESS,
        "If the claim is true, a `congruence` hint may help: the matrix by which a known"
        " inequality is multiplied on both sides.",
    ),
    "other": "If the claim is true, a hint may help: `have` for a step in between, or `use` for a"
    " lemma.",
}


def suits(claim: Claim) -> bool:
    """A claim about numbers alone is decided by evaluating it."""
    return bool(claim.hints) or len(claim.statement.variables) > len(claim.statement.printed)


def search(claim: Claim, budget: Budget) -> Finding:
    from ivverify.search.prover.proofs import Proofs
    from ivverify.search.sampling import find_instance

    try:
        evidence = Proofs(budget).evidence(claim)
    except Stuck as stuck:
        return Finding("undecided", reason=_reason(stuck), details={"goal": goal_left(stuck)})
    except (Rejected, RecursionError) as error:
        return Finding("undecided", reason=f"The prover cannot handle this claim: {error}.")
    if (instance := find_instance(claim.statement, budget)) is None:
        reason = (
            "The conclusion follows from the hypotheses, but no instance of them was found:"
            " they may contradict each other."
        )
        return Finding("undecided", reason=reason)
    return Finding("proved", {"kind": "proof", **evidence, "instance": instance})


def goal_left(stuck: Stuck) -> str:
    text = show(stuck.goal) if stuck.goal else "a hint"
    if stuck.assumed:
        text += f", assuming {'; '.join(map(show, stuck.assumed))}"
    return f"{text} ({stuck.remark})" if stuck.remark else text


def _reason(stuck: Stuck) -> str:
    """Where the search stopped, what kind of hint may help, and whether more time would."""
    sentences = [f"The prover stopped at: {goal_left(stuck)}."]
    if stuck.goal and (formula := core(stuck.goal))[0] == "exists":
        names = ", ".join(name for name, _ in formula[1])
        sentences.append(f"No witness was found for {names}; a `witness` hint can give one.")
    elif stuck.goal and not stuck.remark:
        sentences.append(_ADVICE.get(stuck.advice or formula[0], _ADVICE["other"]))
    if stuck.out_of_time:
        return " ".join([*sentences, "It ran out of time, so a larger budget may help."])
    return " ".join([*sentences, "More time would change nothing."])
