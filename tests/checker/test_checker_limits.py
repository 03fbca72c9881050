"""Large exact numbers work, and what is past a limit is refused."""

import json
from fractions import Fraction

import pytest
from checker.samples import SAMPLES, edited, refutation
from checker.writing import proof_certificate, statement, steps

from ivverify.checker import certificate as reader
from ivverify.checker import errors, folder
from ivverify.checker.__main__ import main
from ivverify.checker.certificate import check, read_json
from ivverify.checker.errors import MAX_DIGITS, MAX_NESTING, Rejected
from ivverify.checker.numbers import interpreter
from ivverify.checker.proofs import polynomials
from ivverify.checker.rationals import decimal_text, parse_rational


def test_numbers_beyond_pythons_4300_digits_are_exact(tmp_path):
    big, next_one = "1" + "0" * 5000, "1" + "0" * 4999 + "1"
    found = refutation("given a=scalar // show a < 0", a=f"{next_one}/3")
    found["statement"]["conclusion"][2] = ["number", f"{big}/3"]
    (tmp_path / "big.json").write_text(json.dumps(found))
    checked = check(read_json(tmp_path / "big.json"))
    assert checked.statement.text().endswith(f"a < {big}/3")
    assert checked.statement.to_json() == found["statement"]
    found["statement"]["conclusion"][2] = ["number", f"{next_one}1/30"]
    with pytest.raises(Rejected, match="should be false"):
        check(found)
    assert decimal_text(Fraction(10**5001 + 5, 10)) == f"{big}.5"


@pytest.mark.parametrize("form", ["{}", "1/{}"])
def test_the_limit_on_digits(form):
    assert parse_rational(form.format("1".rjust(MAX_DIGITS, "0"))) == 1
    with pytest.raises(Rejected, match=f"more than {MAX_DIGITS} digits"):
        parse_rational(form.format("1" * (MAX_DIGITS + 1)))


def test_the_limit_on_nesting():
    def nested(depth):
        term = ["var", "a"]
        for _ in range(depth - 2):
            term = ["abs", term]
        return edited("counterexample", ["statement", "conclusion", 2], term)

    assert check(nested(MAX_NESTING)).verdict == "refuted"
    with pytest.raises(Rejected, match=f"nested more than {MAX_NESTING}"):
        check(nested(MAX_NESTING + 1))


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b'{"a": {"b": 1, "c": 2, "b": 1}}', "'b' is given twice"),
        (b"[" * 100_000, "cannot be read as JSON"),
        (b"1" * 5000, "cannot be read as JSON"),
        (b"\x80\x04\x95", "cannot be read as JSON"),
        (b"", "cannot be read as JSON"),
    ],
    ids=["duplicate key", "deep", "long integer", "pickle", "empty"],
)
def test_a_file_that_is_not_plain_json_is_refused(tmp_path, content, reason):
    (tmp_path / "a.json").write_bytes(content)
    with pytest.raises(Rejected, match=reason):
        read_json(tmp_path / "a.json")


def test_a_file_that_is_missing_or_too_large_is_refused(tmp_path, monkeypatch):
    with pytest.raises(Rejected, match="not a file"):
        read_json(tmp_path)
    monkeypatch.setattr(reader, "MAX_FILE_BYTES", 4)
    (tmp_path / "a.json").write_text("[12]")
    assert read_json(tmp_path / "a.json") == [12]
    (tmp_path / "a.json").write_text("[123]")
    with pytest.raises(Rejected, match="over 4 bytes"):
        read_json(tmp_path / "a.json")


def wrapped(pattern, core, times):
    for n in range(times):
        core = pattern.format(core, n=n)
    return core


def in_a_proof(formula, given="given a=scalar", rule="collect"):
    """A certificate with a true statement, and a step that is expensive to read."""
    found = proof_certificate("show True // by collect _", {})
    lemma = {
        "id": "b",
        "statement": statement(given).to_json(),
        "steps": steps(f"by {rule} {formula}"),
    }
    found["evidence"]["lemmas"] = [lemma]
    return found


# Each of these is a few lines of JSON, and asks for far more work than the limits allow.
IFFS = wrapped("iff({}, True)", "True", 30)
MODES = f"forall({', '.join(f'i{n}=mode(99)' for n in range(9))})(True)"
FAMILY = """given i=mode(2), T=family(mode(2), mode(2), mode(2))
assume forall(s=family(mode(2), mode(2)))"""
BOMBS = {
    "iff in a step": lambda: in_a_proof(IFFS),
    "iff in a hypothesis": lambda: in_a_proof("True", f"assume {IFFS}"),
    "iff in a counterexample": lambda: refutation(f"show {IFFS}"),
    "modes in a step": lambda: in_a_proof(MODES),
    "modes in a counterexample": lambda: refutation(f"show {MODES}"),
    "runs within runs": lambda: refutation(
        f"show {wrapped('always(k{n}=step)({}, 0, 9999)', 'True', 4)}"
    ),
    "powers of a sum": lambda: in_a_proof(
        "fold(j=step, Z=(n, n))((A + B) @ Z, A, 60) > 0", "given n=dim, A=(n, n), B=(n, n)"
    ),
    "a squared coefficient": lambda: in_a_proof("fold(j=step, Z=scalar)(Z * Z, 3, 60) > 0"),
    "a squared number": lambda: refutation("show fold(j=step, Z=scalar)(Z * Z, 3, 60) > 0"),
    "a squared word": lambda: in_a_proof("fold(j=step, Z=scalar)(Z * Z, a, 60) > 0"),
    "a large matrix of letters": lambda: in_a_proof("A > 0", "given A=(2000, 2000)"),
    "a large product": lambda: refutation("show ones(400, 400) @ ones(400, 400) < 0"),
    "a doubled index": lambda: in_a_proof(
        "True; from 0; values function(l=mode(2))(T[l, l])",
        f"{FAMILY}(differs({wrapped('s[{}]', 'i', 60)}, i) > 0)",
        "instance",
    ),
    "a long sum": lambda: refutation(f"show count(plus({'whole(99999), ' * 3000})) > 0"),
}


@pytest.mark.parametrize("name", BOMBS)
def test_work_is_bounded(name, monkeypatch):
    monkeypatch.setattr(errors, "MAX_VISITS", 20_000)
    monkeypatch.setattr(interpreter, "MAX_WORK", 20_000)
    with pytest.raises(Rejected, match=r"more than 20000 (nodes|operations)|above the limit"):
        check(BOMBS[name]())


@pytest.mark.campaign
@pytest.mark.parametrize("name", BOMBS)
def test_work_is_bounded_at_the_real_limits(name):
    with pytest.raises(Rejected, match=r"more than|above the limit|expands to over"):
        check(BOMBS[name]())


def test_the_limit_on_symbols(monkeypatch):
    monkeypatch.setattr(polynomials, "MAX_MONOMIALS", 5000)
    with pytest.raises(Rejected, match="expands to over 5000 symbols"):
        check(BOMBS["powers of a sum"]())


def test_the_limit_on_visits_is_for_one_certificate_and_not_for_the_engines(monkeypatch):
    monkeypatch.setattr(errors, "MAX_VISITS", 2000)
    for _ in range(10):
        check(SAMPLES["proof"])
    assert not any(errors.visit() for _ in range(2001))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("state x 1, x[t] // show x[k + 1] < 0", "longer than the limit"),
        ("show ones(1, n + 1) < 0", "above the limit"),
        ("given w=family(scalar, step) // show w[1] < 0", "no value is given for w at step 1"),
    ],
)
def test_a_run_or_a_size_that_is_too_large_is_refused_at_once(text, reason):
    found = refutation(f"given k=step, n=dim // {text}")
    values = {"k": 100_000, "n": 2000, **({"w": [[["1"]]]} if "w=" in text else {})}
    found["evidence"]["cases"]["values"] = values
    with pytest.raises(Rejected, match=reason):
        check(found)


def refusal(path, certificate, patient=False):
    path.write_text(json.dumps(certificate))
    said = []
    return "" if folder.check_path(path, said.append, patient) else said[-1]


@pytest.mark.parametrize("name", BOMBS)
def test_a_file_is_allowed_work_by_its_size(name, tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "BRISK_WORK", 2000)
    reason = refusal(tmp_path / "a.json", BOMBS[name]())
    assert "for a file of its size" in reason or "above the limit" in reason


@pytest.mark.parametrize("limits", [{"BRISK_WORK": 5, "WORK_PER_BYTE": 0}, {"BRISK_BYTES": 100}])
def test_a_patient_check_goes_on(limits, tmp_path, monkeypatch):
    assert not refusal(tmp_path / "a.json", SAMPLES["proof"])
    for name, value in limits.items():
        monkeypatch.setattr(folder, name, value)
    assert "--patient" in refusal(tmp_path / "a.json", SAMPLES["proof"])
    assert main(["--patient", str(tmp_path / "a.json")]) == 0
