"""The user's own work survives a run, and a run's limits and failures reach the user."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from audit.stand_in import false_claim

import ivverify as iv
from ivverify import cli as command_line
from ivverify.audit import loading, run
from ivverify.audit.output import publish, reserved
from ivverify.report import junit

pytestmark = pytest.mark.usefixtures("stages")

SHEET = '[exact]\nA = "0.5"\n[check]\n{} = "A < 1"\n'


def outcomes(xml):
    cases = ElementTree.fromstring(xml).iter("testcase")
    return {case.get("name"): case[0].tag for case in cases}


@pytest.mark.parametrize("name", ["a.toml", "notes.txt", "model.xml"])
def test_junit_replaces_no_other_kind_of_file(cli, write, searches, name):
    mine = write(name, "<model/>")
    write("b.toml", SHEET.format("b"))
    done = cli("verify", "--junit", name, "b.toml")
    assert done.exit_code == 2 and "left alone" in done.stderr
    assert mine.read_text() == "<model/>" and not searches()


def test_junit_tells_all_that_the_exit_code_tells(cli, write, write_claims):
    write_claims("claims.py", "tested", "raise")
    stored = [{"id": id, "verdict": "proved", "certificate": None} for id in ("tested", "gone")]
    write("old.json", json.dumps({"format": 1, "claims": stored}))
    xml = write("junit.xml")
    cli("verify", "claims.py", "--jobs", "1", "--junit", xml, "--against", "old.json")
    assert outcomes(xml.read_text()) == {"tested": "failure", "raise": "error", "gone": "failure"}
    assert cli("verify", "absent.py", "--junit", xml).exit_code == 2
    assert outcomes(xml.read_text()) == {"run": "error"}


def test_an_interrupted_run_writes_junit(cli, write_claims, monkeypatch):
    def press(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(run.Schedule, "run", press)
    assert cli("verify", write_claims("claims.py", "a"), "--junit", "j.xml").exit_code == 130
    assert outcomes(Path("j.xml").read_text()) == {"a": "error", "run": "error"}


def test_an_edited_letter_stays_and_other_edits_are_set_aside(tmp_path, contents):
    publish(tmp_path, {"letter.tex": "draft 1", "report.md": "1", "old.py": "1", "same": "a\n"})
    for name in ("letter.tex", "report.md", "old.py"):
        (tmp_path / name).write_text("mine")
    (tmp_path / "same").write_bytes(b"a\r\n")
    notes = publish(tmp_path, {"letter.tex": "draft 2", "report.md": "2"})
    assert "letter-new.tex" in " ".join(notes) and len(notes) == 4
    (tmp_path / "report.md").write_text("mine again")
    publish(tmp_path, {"letter.tex": "draft 3", "report.md": "3"})
    assert {name: text for name, text in contents(tmp_path).items() if name[0] != "."} == {
        "letter.tex": b"mine",
        "letter-new.tex": b"draft 3",
        "report.md": b"3",
        "edited/report.md": b"mine",
        "edited/report-2.md": b"mine again",
        "edited/old.py": b"mine",
    }
    (tmp_path / "letter.tex").unlink()
    assert publish(tmp_path, {"letter.tex": "draft 4"}) == []
    assert not (tmp_path / "letter-new.tex").exists()


def test_a_letter_in_a_folder_without_hashes_is_kept(write, tmp_path):
    write(".ivverify-verify", '["letter.tex", "report.md"]')
    write("letter.tex", "mine")
    write("report.md", "old")
    publish(tmp_path, {"letter.tex": "draft", "report.md": "new"})
    assert [path.read_text() for path in (tmp_path / "edited").iterdir()] == ["mine"]


def test_a_second_run_into_a_folder_is_refused(tmp_path, searches):
    out = tmp_path / "new" / "out"
    with reserved(out), pytest.raises(iv.InputError, match="another `ivverify verify`"):
        iv.verify(false_claim("a"), out=out)
    assert not searches() and not out.parent.exists()


def test_loading_keeps_to_the_budget_and_names_the_line(write, monkeypatch):
    monkeypatch.setattr(loading, "LEAST_SECONDS", 0)
    write("loop.py", "import math\nwhile True: math.sqrt(2)")
    with pytest.raises(iv.InputError, match=r"loop\.py(:2)?: still loading after 0\.3 s"):
        iv.verify("loop.py", budget=0.3)


def test_ctrl_c_in_loading_names_the_line(cli, write):
    done = cli("verify", write("slow.py", "x = 1\nraise KeyboardInterrupt"))
    assert done.exit_code == 130 and "slow.py:2" in done.stderr and "kept" not in done.stderr


def test_strict_counts_only_certificates(cli, write_claims):
    done = cli("verify", write_claims("claims.py", "bounded"), "--strict")
    assert done.exit_code == 1 and "<- expected a certificate" in done.stdout
    claims = [false_claim(id, expect=id) for id in ("tested", "refuted")]
    results = iv.verify(*claims, false_claim("stuck", expect="undecided"), strict=True, jobs=1)
    assert list(outcomes(junit(results)).values()) == ["failure", "system-out", "skipped"]


def test_the_files_of_one_paper_are_one_paper(write):
    def papers(*paths):
        return [(paper.name, paper.citation) for _, paper in loading.load(paths).claims]

    write("review/a.toml", 'title = "Tang, 2019"\n' + SHEET.format("a"))
    write("review/b.toml", 'title = "Section 4"\n' + SHEET.format("b"))
    assert papers("review") == [("review", "Tang, 2019")] * 2
    write("review/c.toml", 'title = "Che, 2024"\n' + SHEET.format("c"))
    assert len(set(papers("review"))) == 3
    for name in ("x/d", "y/e"):
        write(f"{name}.toml", 'prefix = "che/"\n' + SHEET.format(name[-1]))
    assert papers("x", "y") == [("che", "")] * 2


def test_a_path_is_quoted_for_the_shell_at_hand(monkeypatch):
    assert command_line._quoted(Path("my out")) == "'my out'"
    monkeypatch.setattr(sys, "platform", "win32")
    assert [command_line._quoted(p) for p in ("a\\b", "a b")] == ["a\\b", '"a b"']
