"""`python check.pyz PATH`, which is also `ivverify check PATH`."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ivverify.checker.folder import check_path


def printable(line: str) -> str:
    """A stranger's text must not move the cursor, or start a line that looks like ours."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def main(arguments: Sequence[str] | None = None) -> int:
    """0 if all holds, 1 if anything is rejected, and 2 if there is no such path."""
    about = "Re-check a certificate, or an output folder and its results.json."
    parser = argparse.ArgumentParser(prog="check", description=about)
    parser.add_argument("path", type=Path)
    parser.add_argument("--patient", action="store_true", help="allow large or slow certificates")
    path = (options := parser.parse_args(arguments)).path
    if not os.path.exists(path):
        print(printable(f"error: {path}: no such file or folder"), file=sys.stderr)
        return 2
    return 0 if check_path(path, lambda line: print(printable(line)), options.patient) else 1


if __name__ == "__main__":
    sys.exit(main())
