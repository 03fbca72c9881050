"""How much of a paper is read. A book fits each limit; docs/drafts.md lists them."""

from ivverify.formats.limits import MEGABYTE

SOURCE_BYTES = 8 * MEGABYTE  # of all the LaTeX files together
FILES = 500
EXPANSIONS = 10_000  # of macros, for one use in the text
EXPANDED_TOKENS = 3_000_000
NESTING = 40  # of files, of macros in a number or a title, and of brackets in a formula
SECONDS = 60
PAGES = 1_000
GLYPHS = 2_000_000
FORMULA_CHARACTERS = 4_000
MATRIX_CHARACTERS = 100_000
TEXT_CHARACTERS = 6_000  # of a result, as quoted in the draft
