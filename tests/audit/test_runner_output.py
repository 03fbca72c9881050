"""The output folder: repeatable, never half-written, and shared with other people's files."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor
from functools import partial

import pytest
from audit import stand_in
from audit.stand_in import false_claim
from hypothesis import given, settings
from hypothesis import strategies as st

import ivverify as iv
from ivverify import report
from ivverify.audit import drawing
from ivverify.audit.executors import local_executor
from ivverify.audit.output import publish
from ivverify.checker.folder import check_path
from ivverify.results import file_stem

pytestmark = pytest.mark.usefixtures("stages")

WITH_STAND_IN = """
import audit.stand_in, ivverify.audit.schedule, ivverify.cli
ivverify.audit.schedule.STAGES = (audit.stand_in.STAGE,)
ivverify.cli.main()
"""


def verdicts(out):
    return {c["id"]: c["verdict"] for c in json.loads((out / "results.json").read_text())["claims"]}


def test_ids_cannot_steer_files(tmp_path, contents):
    ids = ["../up", "/root", "a/../../b", "C:\\x", "nul", "A", "a", "a.json/b", "x" * 500, "\0é"]
    out = tmp_path / "deep" / "out"
    iv.verify(*map(false_claim, ids), out=out, jobs=1)
    assert all(name.startswith("deep/out/") for name in contents(tmp_path))
    assert len({name.lower() for name in contents(out / "certificates")}) == len(ids)
    assert list(verdicts(out)) == ids and check_path(out, print)


@settings(derandomize=True, deadline=None, database=None)
@given(st.text("aA./\\~-_ é", min_size=1), st.text("aA./\\~-_ é", min_size=1))
def test_different_ids_get_different_safe_names(a, b):
    assert (file_stem(a).lower() == file_stem(b).lower()) == (a == b)
    assert all(part and part[0] != "." for part in file_stem(a).split("/"))


def test_a_rerun_removes_only_its_own_stale_files(write, tmp_path, contents):
    out = tmp_path / "out"
    foreign = [write("out/notes.txt", "mine"), write("out/certificates/mine.json", "[1]")]
    iv.verify(false_claim("old/a"), false_claim("bounded"), out=out, jobs=1)
    iv.verify(false_claim("new"), out=out)
    assert [path.read_text() for path in foreign] == ["mine", "[1]"]
    assert set(contents(out / "certificates")) == {"new.json", "mine.json"}
    assert not (out / "evidence").exists() and check_path(out, print)


@pytest.mark.parametrize("name", ["report.md", "results.json", "certificates/a.json"])
def test_a_foreign_file_in_the_way_stops_the_run_before_it_starts(write, searches, name):
    foreign = write(f"out/{name}", "mine")
    with pytest.raises(iv.InputError, match="left alone"):
        iv.verify(false_claim("a"), out="out")
    assert foreign.read_text() == "mine" and not searches()


def test_neither_a_link_nor_the_list_of_our_files_leads_outside(write, tmp_path):
    outside = write("elsewhere/a.json", "mine")
    listed = ["../elsewhere/a.json", str(outside), "certificates/a.json"]
    write("out/.ivverify-verify", json.dumps(listed))
    (tmp_path / "out/certificates").symlink_to(outside.parent)
    publish(tmp_path / "out", {"results.json": "{}"})
    with pytest.raises(iv.InputError, match="outside"):
        publish(tmp_path / "out", {"certificates/a.json": "{}"})
    assert outside.read_text() == "mine"


@pytest.mark.parametrize(("writes_left", "redone"), [(1, ["b"]), (3, []), (6, [])])
def test_a_full_disk_keeps_the_old_folder_and_the_finished_claims(
    tmp_path, monkeypatch, contents, searches, writes_left, redone
):
    out, claims = tmp_path / "out", [false_claim("a"), false_claim("b")]
    iv.verify(false_claim("old"), out=out)
    before, room = contents(out), iter(range(writes_left))

    def fsync(descriptor):
        if next(room, None) is None:
            os.ftruncate(descriptor, 10)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(iv.InputError, match="No space left"):
        patch.setattr(os, "fsync", fsync)
        iv.verify(*claims, out=out, jobs=1)
    assert {n: data for n, data in contents(out).items() if "unfinished" not in n} == before
    assert not list(out.rglob("*.tmp"))

    earlier = len(searches())
    iv.verify(*claims, out=out, jobs=1)
    assert [id for id, _ in searches()[earlier:]] == redone
    assert verdicts(out) == {"a": "refuted", "b": "refuted"}


@pytest.mark.parametrize(
    "stop",
    [signal.SIGINT, signal.SIGKILL, pytest.param(signal.SIGTERM, marks=pytest.mark.campaign)],
)
def test_a_stopped_run_resumes(write_claims, tmp_path, searches, monkeypatch, contents, stop):
    write_claims("claims.py", "first", "hang", "last", expect="refuted")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    command = [sys.executable, "-c", WITH_STAND_IN, "verify", "claims.py", "--jobs", "1", "--out"]
    out = tmp_path / "out"
    # A shell starts a background job with SIGINT ignored, and children inherit that.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        [*command, out], stderr=subprocess.PIPE, text=True, preexec_fn=heed
    ) as run:
        assert "first" in run.stderr.readline()
        while len(searches()) < 2 and run.poll() is None:
            time.sleep(0.02)
        run.send_signal(stop)
        complaint = run.stderr.read()
    if stop != signal.SIGKILL:
        assert run.returncode == 130 and "resume" in complaint and "Traceback" not in complaint
        assert verdicts(out) == {"first": "refuted", "hang": "undecided", "last": "undecided"}
        assert check_path(out, print)

    monkeypatch.setenv(stand_in.RELEASE, "1")
    subprocess.run([*command, out], check=True, capture_output=True)
    assert [id for id, _ in searches()] == ["first", "hang", "hang", "last"]
    iv.verify("claims.py", out="unbroken", jobs=1)
    assert contents(out) == contents(tmp_path / "unbroken")


def interrupted(claim, out, **options):
    def press(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        iv.verify(claim, out=out, progress=press, **options)
    assert not stop.value.results.complete


def test_resuming_needs_the_same_claim_and_seed(tmp_path, searches):
    changed = iv.claim("a")(lambda c: c.show(c.scalar("x") <= 3))
    interrupted(false_claim("a"), tmp_path / "out")
    interrupted(false_claim("a"), tmp_path / "out", seed=1)
    assert iv.verify(changed, out=tmp_path / "out")["a"].verdict == "undecided"
    assert len(searches()) == 3


@pytest.mark.parametrize(
    ("old", "new"), [('\\"2\\"', '\\"0\\"'), ('\\"1\\"', '\\"-1\\"'), ("{", ""), ('"files"', '"f"')]
)
def test_a_damaged_record_is_redone(tmp_path, searches, old, new):
    interrupted(false_claim("a"), tmp_path / "out")
    (record,) = (tmp_path / "out/.ivverify-unfinished").iterdir()
    assert old in record.read_text()
    record.write_text(record.read_text().replace(old, new))
    assert iv.verify(false_claim("a"), out=tmp_path / "out")["a"].verdict == "refuted"
    assert len(searches()) == 2


class Unreliable(Executor):
    """Loses one claim's task, and returns a wrong certificate for another."""

    def __init__(self, inner):
        self.inner = inner

    def submit(self, function, task):
        def spoil():
            if b"lost" in task.packed:
                raise ConnectionError("the machine has gone")
            outcome = function(task)
            if b"spoilt" in task.packed:
                outcome.certificate = outcome.certificate.replace('"2"', '"0"')
            return outcome

        return self.inner.submit(spoil)


def test_another_executor_is_not_trusted_and_its_lost_tasks_are_redone(tmp_path, searches):
    claims, out = [false_claim(id) for id in ("fine", "spoilt", "lost")], tmp_path / "out"
    with local_executor(1) as inner:
        fine, spoilt, lost = iv.verify(*claims, out=out, executor=Unreliable(inner))
    assert (fine.verdict, spoilt.verdict, lost.verdict) == ("refuted", "undecided", "undecided")
    assert "did not accept" in spoilt.reason and "the machine has gone" in lost.reason
    assert iv.verify(*claims, out=out, jobs=1)["lost"].verdict == "refuted"
    assert [id for id, _ in searches()] == ["fine", "spoilt", "lost"]


def test_a_fault_in_the_report_does_not_cost_the_verdicts(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "render", lambda results, drawn: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        iv.verify(false_claim("a"), out=tmp_path)
    assert verdicts(tmp_path) == {"a": "refuted"}


def test_a_report_drawn_by_several_processes_is_the_same(monkeypatch):
    monkeypatch.setattr(drawing, "CLAIMS_FOR_A_PROCESS", 1)
    results = iv.verify(false_claim("a"), false_claim("b", fault="a"), jobs=1)
    drawn = drawing.drawn_in_parallel(results, 2)
    assert drawn.keys() == {"a", "b"} and report.render(results, drawn) == report.render(results)
