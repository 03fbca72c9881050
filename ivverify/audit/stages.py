"""The engines, in the order in which a claim meets them."""

from dataclasses import dataclass

DEFAULT_BUDGET = 120.0  # seconds for each claim


@dataclass(frozen=True)
class Stage:
    name: str
    module: str
    share: float  # of the time that the claim has left
    effort: float = 1.0
    libraries: tuple[str, ...] = ()  # loaded before the clock starts
    preliminary: bool = False  # worth no mention if it finds nothing
    afterwards: bool = False  # for a refuted claim: it looks for further counterexamples


STAGES = (
    Stage("shapes", "ivverify.search.shapes", 0.5),
    Stage(
        "asymmetry", "ivverify.search.asymmetry", 0.2, libraries=("hypothesis",), preliminary=True
    ),
    Stage("numeric", "ivverify.search.numeric", 0.85, libraries=("clarabel", "scipy.sparse")),
    Stage("quick sampling", "ivverify.search.sampling", 0.3, 0.1, ("hypothesis",), True),
    Stage("prover", "ivverify.search.prover", 0.6, libraries=("scipy.optimize",)),
    Stage("sampling", "ivverify.search.sampling", 0.5, libraries=("hypothesis",)),
    Stage("smt", "ivverify.search.smt", 0.6, libraries=("z3",)),
    Stage("symbolic", "ivverify.search.symbolic", 0.7, libraries=("sympy",)),
    Stage("persuasion", "ivverify.search.persuasion", 0.2, afterwards=True),
)


def hunt_stages(round: int) -> tuple[Stage, ...]:
    """Round 1, 2, ... of a hunt. Greater effort reaches larger sizes, so the rounds vary it."""
    effort = 2.0 ** ((round - 1) % 4)
    return (Stage("hunt", "ivverify.search.sampling", 0.8, effort, ("hypothesis",)),)
