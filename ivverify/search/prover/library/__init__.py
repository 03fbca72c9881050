"""The library of lemmas, written as paper files. A certificate proves those that it uses."""

from functools import cache
from pathlib import Path

from ivverify.language.claims import Claim

# A lemma's proof may use the lemmas before it, so the order matters.
FILES = ("scalars", "entries", "powers", "forms", "radii", "norms", "sets", "hurwitz", "parts")


@cache
def library() -> dict[str, Claim]:
    from ivverify.language.paper import load

    paths = (Path(__file__).with_name(f"{name}.iv") for name in FILES)
    return {claim.id: claim for path in paths for claim in load(path)}
