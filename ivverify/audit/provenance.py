"""Which program gave a result, and the copy of its checker that goes with the result."""

import hashlib
import io
import platform
import zipfile
from contextlib import suppress
from importlib import metadata
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_LIBRARIES = (
    "clarabel",
    "cvxpy",
    "hypothesis",
    "numpy",
    "python-flint",
    "scipy",
    "scs",
    "sympy",
    "z3-solver",
)
_LAUNCHER = """\
import sys

if sys.version_info < (3, 11):
    sys.exit("check.pyz needs Python 3.11 or later")

from ivverify.checker.__main__ import main

sys.exit(main())
"""


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in ("ivverify", *_LIBRARIES):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def program_digest() -> str:
    """Changes with any library's version, and with any code that a verdict depends on."""
    digest = hashlib.sha256(repr(versions()).encode())
    for package in ("checker", "search", "audit"):
        for path in sorted((_PACKAGE / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def checker_archive() -> bytes:
    """`check.pyz`: the checker's own source files, uncompressed and undated."""
    members = {"__main__.py": _LAUNCHER, "ivverify/__init__.py": ""}
    for path in (_PACKAGE / "checker").rglob("*.py"):
        members[path.relative_to(_PACKAGE.parent).as_posix()] = path.read_text("utf-8")
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        for name, text in sorted(members.items()):
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, 0o644 << 16  # the same on any system
            zipped.writestr(member, text)
    return archive.getvalue()
