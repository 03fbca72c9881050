"""The file of `--junit`, which takes the place of nothing but an earlier one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ivverify.audit.output import OutputError, write_atomically
from ivverify.formats.errors import InputError
from ivverify.report.junit_xml import junit_error

_INPUTS = (".py", ".iv", ".toml", ".dat-s")
_OPENING = re.compile(rb"(\xef\xbb\xbf)?\s*(\Z|(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<testsuite)", re.S)


def require_replaceable(path: Path) -> None:
    """`--junit a.toml b.toml` takes the option for a switch, and must not cost the worksheet."""
    advice = "--junit takes the name of the XML file to write, as in --junit junit.xml"
    if path.suffix.lower() in _INPUTS:
        raise OutputError(f"{path} has the name of an input, and is left alone: {advice}")
    try:
        if not path.exists():
            return
        if path.is_file():
            with path.open("rb") as file:
                if _OPENING.match(file.read(4096)):
                    return
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}") from None
    raise OutputError(f"{path} is not JUnit XML, and is left alone: {advice}")


@contextmanager
def recording_errors(path: Path) -> Iterator[None]:
    """If the block ends without results, the file says why."""
    require_replaceable(path)
    try:
        yield
    except (InputError, KeyboardInterrupt) as error:
        if not hasattr(error, "results"):
            with suppress(InputError):
                write_atomically(path, junit_error(str(error) or "The run was interrupted."))
        raise
