"""`ivverify new`: a commented file that runs as it is."""

import os
from importlib.resources import files
from pathlib import Path

from ivverify.audit.output import write_atomically
from ivverify.formats.errors import InputError

_TEMPLATES = {
    ".iv": "language/paper/template.iv",
    ".py": "audit/template.txt",
    ".toml": "language/worksheet/template.toml",
}


def write_starter(path: Path) -> None:
    template = _TEMPLATES.get(path.suffix.lower())
    if template is None:
        kinds = ".iv for a paper file, .toml for a worksheet, or .py for a claim file"
        raise InputError(f"{path}: end the name in {kinds}")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already, and is left alone")
    write_atomically(path, files("ivverify").joinpath(template).read_bytes())
