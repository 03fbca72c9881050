"""`ivverify check` and `check.pyz`: each guard, with a folder that it rejects."""

import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from audit import stand_in
from audit.stand_in import false_claim

import ivverify as iv
from ivverify import checker
from ivverify.audit import schedule
from ivverify.checker.__main__ import main
from ivverify.checker.folder import statement_lines

A, B, TESTED, BOUNDED = range(4)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(schedule, "STAGES", (stand_in.STAGE,))
        iv.verify(*map(false_claim, ("a", "p/b", "tested", "bounded")), out=out, jobs=1)
    return out


@pytest.fixture
def out(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "out"))


def edit(path, change):
    data = json.loads(path.read_text())
    change(data)
    path.write_text(json.dumps(data))


def assert_rejected(path, capsys, reason):
    assert main([str(path)]) == 1
    assert any(
        l.startswith("REJECTED") and reason in l for l in capsys.readouterr().out.split("\n")
    )


@pytest.mark.parametrize("name", ["", "results.json", "certificates/p/b.json"])
def test_it_prints_the_statement_that_it_checked(out, capsys, name):
    assert main([str(out / name)]) == 0
    printed = capsys.readouterr().out
    assert "accepted  p/b: refuted\n    given    x [scalar]\n    show     x <= 1\n" in printed
    assert ("2 accepted, 0 rejected, 2 without" in printed) == ("p/b" not in name)


def test_only_three_keys_are_needed_in_an_entry(out):
    def strip(results):
        keys = ("id", "verdict", "certificate")
        results["claims"] = [{key: entry[key] for key in keys} for entry in results["claims"]]

    edit(out / "results.json", strip)
    assert main([str(out)]) == 0


@pytest.mark.parametrize(
    ("position", "change", "reason"),
    [
        (A, {"verdict": "proved"}, "gives the verdict 'proved'"),
        (B, {"verdict": "ill-formed"}, "gives the verdict"),
        (B, {"verdict": "tested"}, "but with a certificate"),
        (B, {"verdict": "undecided", "certificate": None, "engine": None}, "does not list"),
        (B, {"verdict": "true"}, "not a verdict"),
        (B, {"verdict": ["refuted"]}, "not a verdict"),
        (B, {"id": "p/c"}, "gives the id"),
        (B, {"id": "a"}, "twice"),
        (B, {"id": 1}, "not text"),
        (B, {"certificate": None}, "needs a certificate"),
        (B, {"certificate": "certificates/a.json"}, "gives the id"),
        (B, {"certificate": "../out/../b.json"}, "outside the folder"),
        (B, {"certificate": ["a"]}, "not plain text"),
        (B, {"certificate": "a\0"}, "not plain text"),
        (B, {"certificate": "a" * 5000}, "aaaa"),
        (B, {"statement": ["show     x <= 9"]}, "gives the statement"),
        (B, {"cites": ["gelfand"]}, "gives the cites"),
        (B, {"lower": "1"}, "gives the lower"),
        (TESTED, {"upper": "1"}, "gives the upper"),
        (TESTED, {"infeasible": "primal"}, "gives the infeasible"),
        (TESTED, {"verdict": "proved"}, "needs a certificate"),
        (TESTED, {"verdict": "bounded"}, "not what its engine found"),
        (TESTED, {"verdict": "undecided"}, "not what its engine found"),
        (TESTED, {"attempts": 3}, "not a list"),
        (BOUNDED, {"files": 3}, "not a list"),
    ],
)
def test_a_changed_entry_is_noticed(out, capsys, position, change, reason):
    edit(out / "results.json", lambda results: results["claims"][position].update(change))
    assert_rejected(out, capsys, reason)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda results: results["claims"].pop(B), "does not list"),
        (lambda results: results["claims"].clear(), "no claims"),
        (lambda results: results["claims"][B].pop("certificate"), "needs id, verdict"),
        (lambda results: results["claims"].append(3), "needs id, verdict"),
        (lambda results: results.update(format=2), "format"),
        (lambda results: results.update(format=True), "format"),
    ],
)
def test_a_changed_list_is_noticed(out, capsys, change, reason):
    edit(out / "results.json", change)
    assert_rejected(out, capsys, reason)


@pytest.mark.parametrize("text", ["[]", "{", '{"format": 1, "format": 1}'])
def test_a_results_file_that_is_not_ours_is_rejected(out, capsys, text):
    (out / "results.json").write_text(text)
    assert_rejected(out, capsys, "")


@pytest.mark.parametrize(
    "name", ["certificates/p/b.json", "evidence/bounded/n.smt2", "results.json"]
)
def test_a_missing_file_is_noticed(out, capsys, name):
    (out / name).unlink()
    assert_rejected(out, capsys, "missing")


def test_a_wrong_certificate_is_rejected_alone_and_in_its_folder(out, capsys):
    path = out / "certificates/p/b.json"
    edit(path, lambda certificate: certificate["evidence"]["cases"]["values"].update(x=[["1"]]))
    assert_rejected(path, capsys, "should be false")
    assert_rejected(out, capsys, "should be false")


def test_a_sound_certificate_of_another_statement_is_noticed(out, capsys):
    stricter = ["le", ["var", "x"], ["number", "0"]]
    edit(out / "certificates/a.json", lambda data: data["statement"].update(conclusion=stricter))
    assert_rejected(out, capsys, "gives the statement")


def test_a_change_past_the_cut_in_a_long_line_still_shows():
    def lines(bound):
        claim = iv.claim("long")(lambda c: c.show(iv.const(f"[{'1000 ' * 1000}]") <= bound))
        return statement_lines(claim.statement)

    assert lines(1) != lines(2) and lines(1)[0][:4000] == lines(2)[0][:4000]
    assert len(lines(1)[0]) < 4200


def test_a_misfit_cannot_carry_a_statement_that_cannot_be_printed(out, capsys):
    def spoil(certificate):
        certificate.update(verdict="ill-formed", evidence={"kind": "shape"})
        misfit = ["le", ["var", "x"], ["eye", 2]]
        certificate["statement"].update(hypotheses=[misfit], conclusion=["and", []])

    edit(out / "certificates/a.json", spoil)
    assert_rejected(out / "certificates/a.json", capsys, "")


def test_a_link_cannot_bring_in_a_file_from_outside(out, capsys):
    path = out / "certificates/a.json"
    path.symlink_to(path.rename(out.parent / "a.json"))
    assert_rejected(out, capsys, "outside the folder")


def test_an_id_cannot_forge_a_line(out, capsys):
    path = out / "certificates/a.json"
    edit(path, lambda certificate: certificate.update(id="a\naccepted  b: proved\x1b[2K"))
    assert main([str(path)]) == 0
    assert capsys.readouterr().out.startswith("accepted  a\\naccepted  b: proved\\x1b[2K: refuted")


def test_the_archive_is_the_same_checker_and_needs_nothing_installed(out, cli):
    def run_both():
        command = [sys.executable, "-I", "-S", "-O", out / "check.pyz", out]
        alone, installed = (
            subprocess.run(command, capture_output=True, text=True),
            cli("check", out),
        )
        assert (alone.returncode, alone.stdout) == (installed.exit_code, installed.stdout)
        return alone.returncode

    assert run_both() == 0
    (out / "certificates/a.json").unlink()
    assert run_both() == 1
    with zipfile.ZipFile(out / "check.pyz") as archive:
        package = Path(checker.__file__).parent
        for source in package.rglob("*.py"):
            assert (
                archive.read(source.relative_to(package.parent.parent).as_posix())
                == source.read_bytes()
            )
