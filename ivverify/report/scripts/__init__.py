"""Each counterexample as files that a doubter can run without this package."""

import sys
from contextlib import suppress

from ivverify.report.replay import Replay
from ivverify.report.scripts.matlab import matlab_data
from ivverify.report.scripts.python import python_script
from ivverify.report.scripts.terms import BeyondScript
from ivverify.results import Result


def scripts(result: Result, again: Replay, stem: str) -> dict[str, str]:
    # A script named fractions.py would stand in for that module, in every script beside it.
    shadows = stem.rpartition("/")[2] in sys.stdlib_module_names
    path = f"counterexamples/{stem}{'~script' if shadows else ''}"
    files = {}
    with suppress(BeyondScript):  # a state's own recursion needs what a script cannot compute
        files[f"{path}.py"] = python_script(result, again)
    return {**files, f"{path}.m": matlab_data(result, again)}
