"""Whatever a file holds, it is refused with a place, or it reads back as it is printed."""

import random
import re
from pathlib import Path

import pytest
from paper_reading import essence

from ivverify.checker.errors import ShapeError
from ivverify.formats import InputError

HEAD, *BLOCKS = re.split(
    r"\n(?=claim|example)", (Path(__file__).parent / "files/features.iv").read_text("utf-8")
)
TOKEN = re.compile(r"\w+|\.\.|[<>=~]=|\s+|.", re.S)
SPARE = [
    *sorted({*TOKEN.findall(HEAD + "".join(BLOCKS))} - {" "}),
    *re.split(" ", "printed use have witness minimize eig ss norm kron fold 2i end 1e999 99999"),
    *("\t", "\n", "\n  ", "...", '"', "`", "%", "\\", "-1", "0.5", "²", ":"),
]
KINDS = [
    words.split()
    for words in (
        "x z d v w e u y c r f step H X S",
        "F Q B I A P G M R mu g tau 0",
        "i j k q n m N t a 0 1 2",
        "+ - * / ^",
        "<= >= == < > ~= in",
        "limit limsup liminf bounded abs norm dot hull psd sum product max eventually jsr",
        "all some",
    )
]


def mutated(rng):
    """The declarations and one or two blocks, with a few tokens of one part changed."""
    parts = [HEAD, *sorted(rng.sample(BLOCKS, rng.randint(1, 2)), key=BLOCKS.index)]
    if parts[-1].startswith("example"):
        parts[1:-1] = [b for b in BLOCKS if b.startswith(("claim neighbours", "claim functions"))]
    chosen = rng.choice([0, *[rng.randrange(1, len(parts))] * 3])
    tokens = TOKEN.findall(parts[chosen])
    for _ in range(rng.choice([2, 3, 5])):
        at = rng.choice([n for n, token in enumerate(tokens) if token != " "])
        alike = next((kind for kind in KINDS if tokens[at] in kind), SPARE)
        if alike is SPARE and rng.random() < 0.8:
            continue
        change = [[], [rng.choice(SPARE), " ", tokens[at]], *[[rng.choice(alike)]] * 4]
        tokens[at : at + 1] = rng.choice(change)
    parts[chosen] = "".join(tokens)
    return "\n".join(parts)


def loads(paper, text):
    try:
        claims = paper(text.encode())
    except InputError as error:
        assert re.search(r"line \d+, column \d+: ", str(error))
        assert not re.search(r"_index_|_now|Python|\('", str(error).split("\n")[0])
        return False
    for claim in claims.values():
        try:
            claim.statement.scope()
        except ShapeError:
            assert "line " in claim.note
            continue
        (again,) = paper(str(claim).encode(), "printed.iv").values()
        assert essence(again.statement) == essence(claim.statement), str(claim)
    return True


@pytest.mark.parametrize(
    "seeds", [range(20), pytest.param(range(20, 4000), marks=pytest.mark.campaign)]
)
def test_a_damaged_file_is_refused_or_reads_back(paper, seeds):
    loaded = sum(loads(paper, mutated(random.Random(seed))) for seed in seeds)
    assert 0 < loaded < len(seeds)
