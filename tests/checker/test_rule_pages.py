"""The manual lists each rule, fact, lemma and limit, as the code has it."""

import re
from pathlib import Path

import pytest

from ivverify.checker import errors
from ivverify.checker.display import show, sort_text
from ivverify.checker.operators import ENTRYWISE
from ivverify.checker.proofs.derived import BUILT_IN, SCRIPTS
from ivverify.checker.proofs.facts import FACTS
from ivverify.checker.proofs.rules import RULES
from ivverify.checker.terms import ATOMS, BINDERS, DIM

DOCS = Path(__file__).parents[2] / "docs/internals"


def section(page, heading):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.search(rf"^#+ {heading}\n(.*?)(?=^#+ |\Z)", text, re.M | re.S)[1]


def rows(page, heading):
    return [line for line in section(page, heading).split("\n") if line.startswith("| `")]


def row(name, *cells):
    return " | ".join([f"| `{name}`", *(cell.replace("|", r"\|") for cell in cells if cell)]) + " |"


def fact_row(name):
    _, declarations, body = BUILT_IN[name].formula
    variables = ", ".join(sort_text(*declared) for declared in declarations if declared[1] != DIM)
    return row(name, variables, f"`{show(body)}`", BUILT_IN[name].source)


def test_the_facts_are_stated_as_the_checker_has_them():
    assert rows("rules.md", "Facts") == [fact_row(n) for n in FACTS if not FACTS[n].source]
    assert rows("rules.md", "Derived lemmas") == list(map(fact_row, SCRIPTS))
    assert rows("rules.md", "Cited results") == [fact_row(n) for n in FACTS if FACTS[n].source]


def test_each_rule_is_stated():
    assert [line.split("`")[1] for line in rows("rules.md", "The rules")] == list(RULES)


@pytest.mark.parametrize("rule", RULES)
def test_the_keys_of_each_rule_are_given(rule):
    (line,) = (r for r in rows("certificates.md", "Proofs") if f"`{rule}`" in r.split("|")[1])
    assert all(f"`{key}`" in line for key in RULES[rule])


def test_the_operators_are_listed():
    text = section("certificates.md", "Statements") + section("certificates.md", "Proofs")
    assert [
        op for op in (*ATOMS, *BINDERS, *ENTRYWISE) if not re.search(f'["`]{op}["`]', text)
    ] == []


def test_the_limits_are_given():
    listed = re.findall(r"^\| ([\d,]+) \|", section("certificates.md", "Limits"), re.M)
    assert listed == [f"{value:,}" for name, value in vars(errors).items() if name[:4] == "MAX_"]
