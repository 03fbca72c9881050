"""The paper in examples/ has the verdicts that its page in the manual gives."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAPER = ROOT / "examples/leurent-2019.iv"


def test_the_page_quotes_the_file():
    page = (ROOT / "docs/worked-example.md").read_text(encoding="utf-8")
    quotes = re.findall(r"^```iv\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    assert quotes
    assert [quote for quote in quotes if quote not in PAPER.read_text(encoding="utf-8")] == []


@pytest.mark.campaign
def test_each_claim_has_its_verdict_and_each_certificate_checks(tmp_path):
    for arguments in (["verify", PAPER, "--out", tmp_path], ["check", tmp_path]):
        command = [sys.executable, "-m", "ivverify", *arguments]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stdout + result.stderr
    results = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))["claims"]
    verdicts = {each["id"].removeprefix("leurent-2019/"): each["verdict"] for each in results}
    open_ = {id for id, word in verdicts.items() if word not in ("proved", "refuted", "consistent")}
    assert open_ <= {"lemma-2", "lemma-3", "remark-1", "section-5/band"}
    assert verdicts["theorem-1-inclusion"] == verdicts["theorem-1-stability"] == "proved"
