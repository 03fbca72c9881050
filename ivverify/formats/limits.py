"""How much a reader accepts. Each limit is far above real use; docs/matrices.md lists them."""

MEGABYTE = 2**20

FILE_BYTES = 64 * MEGABYTE  # a data file, and what a compressed one may unpack to
WORKSHEET_BYTES = 4 * MEGABYTE
TEXT_CHARACTERS = 4_000_000  # of one pasted matrix
MATRIX_SIDE = 10_000
MATRIX_ENTRIES = 1_000_000
NUMBER_DIGITS = 20_000
EXPONENT = 10_000
TOTAL_DIGITS = 50_000_000  # in one matrix or SDPA file, with the exponents written out
NESTING = 50
CHILD_SECONDS = 60  # for a reader that runs in a child process
CHILD_BYTES = 16 * FILE_BYTES
SLICED_ENTRIES = FILE_BYTES // 8  # of a binary array from which a part is taken
SCRIPT_BYTES = 4 * MEGABYTE
SCRIPT_WORK = 1_000_000  # tokens read and entries computed in one MATLAB script
SCRIPT_BITS = 4_000  # of a number that a script computes
