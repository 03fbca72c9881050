"""`make facts`: Coq proves what the checker trusts. With `--write`, Statements.v is renewed first.

It fails if Statements.v differs from what the checker gives, if a statement has no proof, or if a
proof rests on `Admitted` or on any axiom but those of Coq's real numbers and of MathComp.
"""

import re
import shutil
import subprocess
import sys
from difflib import unified_diff
from pathlib import Path
from tempfile import TemporaryDirectory

from facts import statements

from ivverify.checker.proofs.facts import FACTS

HERE = Path(__file__).parent
QUIET = "-notation-overridden,-ambiguous-paths,-deprecated"
LIBRARY_AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "Epsilon.epsilon_statement",
    "FunctionalExtensionality.functional_extensionality_dep",
    "boolp.constructive_indefinite_description",
    "boolp.functional_extensionality_dep",
    "boolp.propositional_extensionality",
}


class Unproved(Exception):
    pass


def require_current(stored):
    changes = list(unified_diff(stored.splitlines(), statements.source().splitlines(), n=1))
    if changes:
        advice = "The checker differs from Statements.v. If that is meant: make facts FLAGS=--write"
        raise Unproved("\n".join([*changes[2:], advice]))


def audit(names, sources):
    """A file that gives each theorem its generated statement, and lists all that they assume."""
    home = {
        name: module
        for module, text in sources.items()
        for name in re.findall(r"^Theorem (\w+)", text, re.M)
    }
    if missing := [name for name in names if name not in home]:
        raise Unproved(f"There is no Theorem for {', '.join(missing)}.")
    proofs = [f"({home[name]}.{name} : Statements.{name}_stated)" for name in names]
    lets = "\n".join(f"let proof_{n} := {proof} in" for n, proof in enumerate(proofs))
    return f"Require {' '.join(sources)}.\nDefinition all := {lets} I.\nPrint Assumptions all.\n"


def require_library_axioms(printed):
    """Each line that Print Assumptions does not indent names something assumed."""
    lines = [line for line in printed.splitlines() if line[:1].strip() and line != "Axioms:"]
    if not lines:
        raise Unproved("Coq did not say what the proofs assume.")
    if foreign := {line.split()[0] for line in lines} - LIBRARY_AXIOMS:
        raise Unproved(f"Admitted, or an axiom: {', '.join(sorted(foreign))}")


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise Unproved(done.stdout + done.stderr)
    return done.stdout


def prove():
    sources = {path.stem: path.read_text() for path in sorted(HERE.glob("*.v"))}
    require_current(sources["Statements"])
    names = list(statements.theorems())
    files = {**sources, "Audit": audit(names, sources)}
    if not shutil.which("coqc"):
        raise Unproved("Coq is not installed. .ci/run names the Debian packages.")
    with TemporaryDirectory() as folder:
        for module, text in files.items():
            Path(folder, f"{module}.v").write_text(text)
        for file in run(
            folder, "coqdep", "-sort", "-Q", ".", "", *(f"{m}.v" for m in sources)
        ).split():
            print(f"coqc {Path(file).name}", flush=True)
            run(folder, "coqc", "-w", QUIET, file)
        require_library_axioms(run(folder, "coqc", "-w", QUIET, "Audit.v"))
    cited = [name for name, fact in FACTS.items() if not fact.machine_checked]
    proved = len(FACTS) - len(cited)
    print(f"Proved: {proved} facts, and {len(names) - proved} groups of signs and identities.")
    print(f"Cited and not machine-checked: {', '.join(cited) or 'none'}.")


if __name__ == "__main__":
    if sys.argv[1:] == ["--write"]:
        (HERE / "Statements.v").write_text(statements.source())
    try:
        prove()
    except Unproved as error:
        sys.exit(str(error))
