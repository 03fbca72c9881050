"""Every function that a claim can call, once, for Python, worksheets and paper files alike."""

from ivverify.language.vocabulary import (
    entries,
    long_run,
    matrices,
    sets,
    spectra,
    sums,
    switching,
    systems,
)
from ivverify.language.vocabulary.registry import DEFINITIONS, WORDS, Word, WordError, use

__all__ = [
    "DEFINITIONS",
    "WORDS",
    "Word",
    "WordError",
    "entries",
    "long_run",
    "matrices",
    "sets",
    "spectra",
    "sums",
    "switching",
    "systems",
    "use",
]
