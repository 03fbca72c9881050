"""The sections of paper files as Python modules.

A line `%% s3_boxes` starts a section, as it does in a MATLAB script. The module of that name holds
the claims from there to the next such line, each under its id with `_` for `-` and `/`.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from ivverify.language.claims import Claim
from ivverify.language.paper.loading import load

_HEADING = re.compile(r"%% +(\w+):? *(.*)")


class SectionFinder(MetaPathFinder):
    """Finds `package.folder.section` in the paper files of that folder."""

    def __init__(self, package: str) -> None:
        self.package = package

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(f"{self.package}."):
            return None
        for file in (file for folder in path or () for file in sorted(Path(folder).glob("*.iv"))):
            if section := _sections(file).get(name.rpartition(".")[2]):
                return ModuleSpec(name, section, origin=str(file))
        return None


class _Section(Loader):
    def __init__(self, file: Path, title: str, lines: range) -> None:
        self.file, self.title, self.lines = file, title, lines

    def exec_module(self, module: ModuleType) -> None:
        module.__doc__, module.__file__ = self.title, str(self.file)
        for claim in _claims(self.file):
            file, _, line = claim.source.rpartition(":")
            if Path(file) == self.file and int(line) in self.lines:
                setattr(module, re.sub(r"\W", "_", claim.id.split("/", 1)[-1]), claim)


def _sections(file: Path) -> dict[str, _Section]:
    lines = file.read_text(encoding="utf-8").splitlines()
    starts = [(n, found) for n, line in enumerate(lines, 1) if (found := _HEADING.match(line))]
    ends = [number for number, _ in starts[1:]] + [len(lines) + 1]
    return {
        found[1]: _Section(file, found[2], range(start, end))
        for (start, found), end in zip(starts, ends, strict=False)
    }


@cache
def _claims(file: Path) -> list[Claim]:
    """Each keeps the claims before it, so that it can be proved away from its paper."""
    claims = load(file)
    return [replace(claim, earlier=tuple(claims[:n])) for n, claim in enumerate(claims)]
