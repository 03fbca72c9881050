"""The examples in the manual run, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from prover.proving import checked_proof

from ivverify.language.paper import load

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"[#%] (\w+\.(?:py|toml|iv|tex|m))\n")


def blocks(page):
    return FENCE.findall(page.read_text(encoding="utf-8"))


def run(folder, *arguments):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def replay(folder, transcript):
    """Each `$ ivverify` line of a console block prints the lines shown below it, in order."""
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", transcript, re.MULTILINE):
        result = run(folder, "-m", *shlex.split(command))
        assert result.returncode in (0, 1), result.stderr
        printed = iter(" ".join(line.split()) for line in result.stdout.splitlines())
        for line in (" ".join(line.split()) for line in shown.splitlines()):
            start = line.removesuffix("...").strip()
            assert not start or any(p.startswith(start) for p in printed), (line, result.stdout)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    program = []
    for language, text in blocks(page):
        if named := FILE_NAME.match(text):
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            program.append(text)
        elif language == "console":
            replay(tmp_path, text)
    tests = re.findall(r"^def (test_\w+)\(\)", "".join(program), re.MULTILINE)
    source = "\n".join([*program, *(f"{name}()" for name in tests)])
    (tmp_path / "example.py").write_text(source, encoding="utf-8")
    result = run(tmp_path, "example.py")
    assert result.returncode == 0, result.stderr


RECIPES = {FILE_NAME.match(text)[1]: text for _, text in blocks(ROOT / "docs/recipes.md")}


@pytest.mark.parametrize("name", RECIPES)
def test_each_recipe_is_proved_with_no_hints(name, tmp_path):
    (tmp_path / name).write_text(RECIPES[name], encoding="utf-8")
    (claim,) = load(tmp_path / name)
    assert not claim.hints
    assert checked_proof(claim)["steps"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = (page.parent / target) if target else page
        assert linked.exists(), target
        if anchor and linked.suffix == ".md":
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in readme] == []


def test_the_table_of_functions_has_each_word_as_it_is_defined():
    from ivverify.language.vocabulary import WORDS

    table = (PAGES[0].parent / "docs/functions.md").read_text(encoding="utf-8").replace("\\*", "*")
    rows = [f"| `{word.usage}` | {word.meaning} |" for word in WORDS.values() if word.meaning]
    assert [row for row in rows if row not in table.split("\n")] == []
