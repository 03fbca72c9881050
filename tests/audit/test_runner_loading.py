"""Finding and running claim files, and what a broken one tells its author."""

import hashlib
import sys

import pytest

import ivverify as iv
from ivverify.audit.loading import load

LEMMA = """
    import ivverify as iv

    @iv.claim("{id}")
    def lemma(c):
        c.show(abs(c.scalar("x")) >= 0)
"""


def ids(*sources, only=()):
    return [claim.id for claim, _ in load(sources, only).claims]


def test_a_folder_may_import_between_its_files_and_papers(write, tmp_path):
    write("papers/one/__init__.py", '"""A. Author,\nA Title, 2020."""')
    write("papers/one/_setup.py", LEMMA.format(id="shared"))
    imports = "\n    from . import _setup, z\n    from ..two.b import lemma as other"
    write("papers/one/a.py", imports + LEMMA.format(id="one/a"))
    write("papers/one/z.py", LEMMA.format(id="one/z"))
    write("papers/two/b.py", '\n    """Another paper."""' + LEMMA.format(id="two/b"))

    inputs = load(["papers"])
    assert [(c.id, c.source, p.name, p.citation) for c, p in inputs.claims] == [
        ("one/a", "papers/one/a.py:5", "one", "A. Author, A Title, 2020."),
        ("one/z", "papers/one/z.py:3", "one", "A. Author, A Title, 2020."),
        ("two/b", "papers/two/b.py:4", "b", "Another paper."),
    ]
    assert ids("papers/one/a.py") == ["one/a"]
    assert ids("papers/one", "papers/one/z.py") == ["one/a", "one/z"]
    assert inputs.hashes == {
        path.relative_to(tmp_path).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in tmp_path.rglob("*")
        if path.is_file()  # so no bytecode was left either
    }


def test_a_plain_import_finds_the_neighbour_but_never_hides_a_library(write):
    for folder in ("a", "b.2"):
        write(f"{folder}/lemmas.py", LEMMA.format(id=f"{folder}/lemma"))
        write(f"{folder}/colorsys.py")
        check = f"assert lemmas.lemma.id == '{folder}/lemma' and colorsys.rgb_to_hls"
        write(f"{folder}/main v1.0.py", f"import colorsys, lemmas\n{check}")
    path, finders = list(sys.path), list(sys.meta_path)
    assert ids("a", "b.2") == ["a/lemma", "b.2/lemma"]
    assert (sys.path, sys.meta_path) == (path, finders) and "lemmas" not in sys.modules


def test_an_edited_file_is_read_afresh(write):
    for id in ("first", "again"):
        assert ids(write("claims.py", LEMMA.format(id=id))) == [id]


def test_files_of_one_name_keep_their_own_hashes(write):
    paths = [write(f"{id}/claims.py", LEMMA.format(id=id)) for id in "ab"]
    assert list(load(paths).hashes) == ["a/claims.py", "b/claims.py"]


def test_a_worksheet_runs_no_code_and_its_data_file_is_hashed(write):
    write("paper/__init__.py", '"""The citation."""\nraise SystemExit')
    write("paper/A.csv", "0.5")
    sheet = write("paper/s.toml", '[exact]\nA = { file = "A.csv" }\n[check]\nsmall = "A < 1"')
    inputs = load([sheet])
    assert [(c.id, p.citation) for c, p in inputs.claims] == [("small", "The citation.")]
    assert {"A.csv", "s.toml"} <= set(inputs.hashes)


def test_a_folder_search_skips_what_is_not_input(write):
    write("claims.py", LEMMA.format(id="only"))
    for name in (".git/a.py", "_old/a.py", "env/a.py", "out/a.py", "setup.py", "pyproject.toml"):
        write(name, "this must not be read")
    write("env/pyvenv.cfg")
    write("out/.ivverify-verify", "[]")
    assert ids(".") == ["only"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("c.show(x <= 1)", r"bad.py:6: NameError: name 'x' is not defined\n    c.show\(x <= 1\)"),
        ("c.show(1 <=", r"bad.py:6: SyntaxError: "),
        ('c.show(0 <= c.scalar("x") <= 1)', r"bad.py:6: .*no Python truth value"),
        ('c.scalar("x")', r"bad.py:4: the claim shows nothing"),
        ("import no_such_module", r"bad.py:6: ModuleNotFoundError"),
        ("raise SystemExit(0)", r"bad.py:6: the file ends the program"),
        ("from ._shared import setup; setup()", r"_shared.py:2: ZeroDivisionError"),
        ("from .absent import a", r"bad.py:6: ModuleNotFoundError: No module named '.absent'"),
    ],
)
def test_a_broken_file_gives_its_line_and_cause(write, body, message):
    write("_shared.py", "def setup():\n    return 1 / 0")
    write("bad.py", f'import ivverify as iv\n\n\n@iv.claim("a")\ndef a(c):\n    {body}\n')
    with pytest.raises(iv.InputError, match=f"^{message}"):
        load(["bad.py"])


def test_every_broken_file_is_reported_at_once(write):
    write("a.py", "1 / 0")
    write("b.toml", "[check")
    write("c.py", LEMMA.format(id="twice"))
    write("d.py", LEMMA.format(id="twice"))
    with pytest.raises(iv.InputError, match=r"(?s)a.py:1.*b.toml.*d.py:3: the id twice.*c.py:3"):
        load(["."])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_claim_file_saved_on_windows(write, encoding):
    path = write("claims.py", '\n    """Über."""' + LEMMA.format(id="größe"))
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert [(c.id, p.citation) for c, p in load([path]).claims] == [("größe", "Über.")]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("absent.py", "no such file"),
        ("paper.pdf", "expected a paper file"),
        ("empty.py", "no claim here"),
        (print, "expected a claim or a path"),
    ],
)
def test_input_without_claims_is_refused(write, source, message):
    write("paper.pdf")
    write("empty.py")
    with pytest.raises(iv.InputError, match=message):
        load([source])


def test_only_selects_by_glob_and_names_a_miss(write_claims):
    path = write_claims("claims.py", "a/lemma-1", "a/lemma-2", "b/eq[3]")
    assert ids(path, only=["*-2", "b/eq[3]"]) == ["a/lemma-2", "b/eq[3]"]
    with pytest.raises(iv.InputError, match=r"no id matches lemma-2; .* a/lemma-2$"):
        load([path], ["lemma-2"])
