"""The commands as a user meets them."""

import json
import subprocess
import sys
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from ivverify.formats import extras

HEAVY = ["numpy", "scipy", "sympy", "z3", "cvxpy", "hypothesis", "flint", "matplotlib", "dask"]


def test_the_starter_files_run_and_give_the_same_bytes_anywhere(cli, tmp_path, contents):
    for folder, jobs in (("here", "1"), ("deep/there", "2")):
        files = [tmp_path / folder / name for name in ("claims.py", "sheet.toml")]
        assert [cli("new", file).exit_code for file in files] == [0, 0]
        run = cli("verify", *files, "--out", f"out-{jobs}", "--jobs", jobs, "--show-proofs")
        assert run.exit_code == 0, run.output
    assert contents(tmp_path / "out-1") == contents(tmp_path / "out-2")
    assert not any(bytes(tmp_path) in data for data in contents(tmp_path / "out-1").values())

    results = json.loads((tmp_path / "out-1/results.json").read_text())
    verdicts = {claim["id"]: claim["verdict"] for claim in results["claims"]}
    assert (verdicts["radius-without-abs"], verdicts["stable"]) == ("refuted", "proved")
    assert results["seed"] == 0 and "z3-solver" in results["versions"]
    assert set(results["inputs"]) == {"claims.py", "sheet.toml"}
    assert {"report.md", "report.html", "check.pyz"} <= set(contents(tmp_path / "out-1"))
    assert "[1/" in run.stderr and "F{1}" in run.stdout and "k = 1" in run.stdout
    assert cli("check", "out-1").exit_code == 0


def test_sdpa_bounds_are_listed_and_checked(cli, write, tmp_path):
    header = "1\n1\n2\n1.0\n"
    # Minimise x with [x 1; 1 x] semidefinite, which gives 1; and with x >= 1 and -x >= 1.
    write("least.dat-s", f"{header}0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 1\n")
    write("none.dat-s", f"{header}0 1 1 1 1\n0 1 2 2 1\n1 1 1 1 1\n1 1 2 2 -1\n")
    run = cli("verify", "least.dat-s", "none.dat-s", "--jobs", "1", "--out", "out")
    assert "<= optimum <=" in run.stdout and "primal infeasible" in run.stdout
    stored = tmp_path / "out/results.json"
    results = json.loads(stored.read_text())
    least, none = results["claims"]
    assert 0.999 < Fraction(least["lower"]) <= 1 <= Fraction(least["upper"]) < 1.001
    assert (least["infeasible"], none["infeasible"], none["lower"]) == (None, "primal", None)
    checked = cli("check", "out")
    assert checked.exit_code == 0 and f"lower = {least['lower']}" in checked.stdout
    for change in ({"lower": "2"}, {"upper": "1/2"}, {"upper": None}, {"infeasible": "dual"}):
        stored.write_text(json.dumps({**results, "claims": [{**least, **change}, none]}))
        assert cli("check", "out").exit_code == 1


def test_contradictory_hypotheses_are_not_a_pass(cli, write):
    write(
        "claims.py",
        """
        import ivverify as iv

        @iv.claim("vacuous")
        def vacuous(c):
            x = c.scalar("x")
            c.assume(x >= 1, x <= 0)
            c.show(x + x == 2 * x)
        """,
    )
    run = cli("verify", "claims.py")
    assert run.exit_code == 1 and "vacuous: undecided" in run.stdout
    assert "hypotheses" in run.stdout


def test_exit_codes(cli, stages, write, write_claims):
    write_claims("expected.py", "a", expect="refuted")
    write_claims("unexpected.py", "b")
    write("broken.py", "\nimport ivverify\nivverify.nothing")
    assert cli("verify", "expected.py").exit_code == 0
    assert cli("verify", "expected.py", "unexpected.py").exit_code == 1
    assert cli("verify", "expected.py", "unexpected.py", "--only", "a").exit_code == 0
    broken = cli("verify", "expected.py", "broken.py")
    assert broken.exit_code == 2 and broken.stderr.startswith("error: broken.py:2: AttributeError")
    for unusable in (["--out", "broken.py"], ["--budget", "-1"], ["--against", "broken.py"]):
        assert cli("verify", "expected.py", *unusable).exit_code == 2
    assert cli("check", "nowhere").exit_code == 2
    assert cli("compare", "nowhere.toml").exit_code == 2


def test_the_goal_left_and_faults_are_shown_as_text(cli, stages, write_claims):
    write_claims("claims.py", "stuck", "raise-[/red]\x1b[2J")
    printed = cli("verify", "claims.py", "--jobs", "1").output
    assert "goal left:\n    x <= 1" in printed and "RuntimeError: no luck" in printed
    assert "raise-[/red]\\x1b[2J" in printed and "\x1b" not in printed


def test_junit(cli, stages, write_claims):
    write_claims("claims.py", "tested", "false")
    cli("verify", "claims.py", "--jobs", "1", "--junit", "ci/junit.xml")
    cases = ElementTree.parse("ci/junit.xml").iter("testcase")
    assert [case.find("failure") is not None for case in cases] == [False, True]


def test_against_fails_on_any_change_of_verdict(cli, stages, write_claims, tmp_path):
    write_claims("claims.py", "tested", "bounded")
    command = ("verify", "claims.py", "--jobs", "1", "--out", "out", "--against", "out")
    cli(*command[:-2])
    assert cli(*command).exit_code == 0
    assert cli(*command, "--only", "tested").exit_code == 0
    stored = tmp_path / "out/results.json"
    stored.write_text(stored.read_text().replace('"verdict": "tested"', '"verdict": "proved"'))
    run = cli(*command)
    assert run.exit_code == 1
    assert "tested: was proved, is now tested" in run.stdout
    assert "bounded: was absent, is now bounded" in run.stdout


def test_new_overwrites_nothing(cli, write):
    mine = write("mine.py", "mine")
    assert cli("new", mine).exit_code == 2 and mine.read_text() == "mine"
    assert ".toml" in cli("new", "notes.txt").stderr


@pytest.mark.parametrize("arguments", [["--help"], ["check", "ivverify-out"]])
def test_help_and_check_load_no_solver(cli, stages, write_claims, arguments):
    cli("verify", write_claims("claims.py", "a"))
    command = [sys.executable, "-X", "importtime", "-m", "ivverify", *arguments]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "ivverify.checker.folder" in loaded and not loaded & {*HEAVY, "ivverify.search"}


def test_a_missing_extra_names_its_command(cli, write_claims, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = cli("verify", write_claims("claims.py", "a"), "--dask", "unused")
    assert run.exit_code == 2 and "pip install" in run.stderr and "[dask]" in run.stderr


@pytest.mark.parametrize(
    ("origin", "target"),
    [
        ({"url": "file:///my%20code", "dir_info": {"editable": True}}, '-e "/my code[dask]"'),
        ({"url": "file:///d/ivverify.whl", "archive_info": {}}, '"/d/ivverify.whl[dask]"'),
        (
            {"url": "file:///repo", "vcs_info": {"vcs": "git", "commit_id": "abc"}},
            '"ivverify[dask] @ git+file:///repo@abc"',
        ),
        ({}, '"PATH/TO/ivverify[dask]"'),
    ],
)
def test_an_extra_is_installed_from_where_ivverify_came(write, monkeypatch, origin, target):
    folder = write("ivverify.dist-info/direct_url.json", json.dumps(origin)).parent
    monkeypatch.setattr(
        extras.metadata, "distribution", lambda _: extras.metadata.Distribution.at(folder)
    )
    assert extras.install_command("dask") == f"pip install {target}"
