"""`ivverify new --from`: a paper file, drafted from the paper itself."""

import os
from pathlib import Path

from ivverify.audit.output import write_atomically
from ivverify.drafts import read_outline
from ivverify.drafts.writing import paper_file, summary
from ivverify.formats import InputError


def write_draft(path: Path, source: Path) -> list[str]:
    """Gives the lines that tell the user what was found."""
    if path.suffix.lower() != ".iv":
        raise InputError(f"{path}: a draft is a paper file, so end its name in .iv")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already, and is left alone")
    outline = read_outline(source)
    write_atomically(path, paper_file(outline, source.name).encode())
    return summary(outline)
