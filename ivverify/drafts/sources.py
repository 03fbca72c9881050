"""The files of a paper. Only ordinary files inside its folder are opened."""

import re
from pathlib import Path

from ivverify.drafts import limits
from ivverify.formats import InputError
from ivverify.formats.errors import located
from ivverify.formats.files import decode, read_bytes
from ivverify.formats.limits import MEGABYTE


class Sources:
    def __init__(self, main: Path) -> None:
        self.folder = main.absolute().parent.resolve()
        self._files = self._bytes = 0

    def find(self, name: str, suffix: str, within: str = "") -> Path | str:
        """The file that `name` means, or the reason why it is not read."""
        name = name.strip().strip('"')
        if name.startswith("|"):
            return "it is a command, and nothing is run"
        if not name or not name.isprintable() or re.search(r"[\\#]", name) or len(name) > 250:
            return "its name is not plain text"
        for candidate in (name + suffix, name):
            for base in dict.fromkeys((within, "")):
                try:
                    path = (self.folder / base / candidate).resolve()
                    if not path.is_relative_to(self.folder):
                        return "it is outside the paper's folder"
                    if path.is_file():
                        return path
                except (OSError, RuntimeError):  # a loop of links, or a name that is too long
                    continue
        return "there is no such file"

    def name(self, path: Path) -> str:
        return (
            path.relative_to(self.folder).as_posix() if self.folder in path.parents else path.name
        )

    def read(self, path: Path) -> str:
        with located(self.name(path)):
            data = read_bytes(path, limits.SOURCE_BYTES)
            self._files, self._bytes = self._files + 1, self._bytes + len(data)
            if self._files > limits.FILES or self._bytes > limits.SOURCE_BYTES:
                raise InputError(
                    f"the paper is past the limit of {limits.FILES} files, or of "
                    f"{limits.SOURCE_BYTES // MEGABYTE} MB in all"
                )
            try:
                return decode(data)
            except InputError:  # older sources are mostly in Latin-1
                return decode(data.decode("cp1252", "replace").encode())
