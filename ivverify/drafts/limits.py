"""How much of a paper is read. A book fits each limit; docs/drafts.md lists them."""

import time

from ivverify.formats import InputError
from ivverify.formats.limits import MEGABYTE

SOURCE_BYTES = 8 * MEGABYTE  # of all the LaTeX files together
FILES = 500
EXPANSIONS = 10_000  # of macros, for one use in the text
EXPANDED_TOKENS = 3_000_000
NESTING = 40  # of files, of macros in a number or a title, and of brackets in a formula
OPEN_ENVIRONMENTS = 200
RESULTS = 1_000
SECONDS = 60
PAGES = 1_000
GLYPHS = 2_000_000
FORMULA_CHARACTERS = 4_000
MATRIX_CHARACTERS = 100_000
TEXT_CHARACTERS = 6_000  # of a result, as quoted in the draft


class Clock:
    """Refuses a source whose reading goes on for too long."""

    def __init__(self) -> None:
        self._deadline = time.monotonic() + SECONDS

    def check(self) -> None:
        if time.monotonic() > self._deadline:
            raise InputError(f"reading takes more than the limit of {SECONDS} s")
