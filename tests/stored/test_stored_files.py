"""Files that a released version wrote must keep opening. Never regenerate them."""

import tarfile
from pathlib import Path

from ivverify.checker.certificate import check, read_json
from ivverify.checker.folder import check_path
from ivverify.language.worksheet import load

FORMAT_1 = Path(__file__).with_name("format-1")


def test_stored_results_and_certificates_are_accepted():
    said = []
    assert check_path(FORMAT_1, said.append), said
    assert "19 accepted, 0 rejected" in said[-1]


def test_the_first_report_of_the_five_papers_is_accepted(tmp_path):
    with tarfile.open(FORMAT_1.with_name("first-report.tar.xz")) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (tmp_path / member.name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    said = []
    assert check_path(tmp_path / "reports", said.append), [s for s in said if "REJECTED" in s]
    assert "148 accepted, 0 rejected" in said[-1]


def test_a_stored_worksheet_states_what_it_did():
    entries = {entry["id"]: entry for entry in read_json(FORMAT_1 / "results.json")["claims"]}
    claims = load(FORMAT_1 / "worksheet.toml")
    assert [claim.id for claim in claims] == [id for id in entries if id.startswith("sheet/")]
    for claim in (claim for claim in claims if not claim.missing):
        stored = check(read_json(FORMAT_1 / entries[claim.id]["certificate"])).statement
        # The certificate of an optimum adds its bounds after the problem itself.
        shown = stored.conclusion[1] if claim.objective else stored.conclusion
        assert (claim.statement.conclusion, claim.statement.printed) == (shown, stored.printed)
        assert claim.expect == entries[claim.id]["expect"]
