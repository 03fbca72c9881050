"""From a symbol in LaTeX to a name in a paper file, and from LaTeX prose to plain text."""

import logging
import re
import unicodedata
from functools import cache
from typing import Any

GREEK = re.compile(
    r"(?:var)?(?:alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho"
    r"|sigma|tau|upsilon|phi|chi|psi|omega)|ell",
    re.I,
)
ACCENTS = {
    **dict.fromkeys(("hat", "widehat"), "_hat"),
    **dict.fromkeys(("tilde", "widetilde"), "_tilde"),
    "bar": "_bar",
    "overline": "_hi",
    "underline": "_lo",
    "check": "_check",
    "breve": "_breve",
}
ALPHABETS = {"mathcal": "cal", "mathscr": "scr", "mathbb": "bb", "mathfrak": "frak"}
FONTS = ("mathbf", "boldsymbol", "bm", "pmb", "mathit", "mathsf", "mathbfit", "vec", "textbf")
UPRIGHT = ("mathrm", "text", "textrm", "operatorname", "mbox", "mathop", "textnormal", "textit")
MARKS = {"+": "plus", "-": "minus", "*": "star", "\\star": "star", "\\ast": "star"}
TRANSPOSE = re.compile(r"T|\\top|\\intercal|\\prime|'|\\mathsf T")

_REFERENCE = re.compile(r"\\(eq|[cC]|auto|)ref\*? ?\{([^{}]*+)\}")
_MATH = re.compile(
    r"(\$\$.+?\$\$|(?<!\\)\$.+?(?<!\\)\$|(?<!\\)\\\[.+?\\\]|\\\(.+?\\\)"
    r"|\\begin\{((?:equation|align|alignat|flalign|eqnarray|gather|multline|IEEEeqnarray)\*?)\}"
    r".+?\\end\{\2\})"
)


def ascii_name(text: str) -> str:
    """Letters, digits and _ only. A Greek letter is spelled out.

    >>> ascii_name("Σ_ℓ")
    'Sigma_l'
    """
    parts = []
    for letter in unicodedata.normalize("NFKC", text):
        *words, last = unicodedata.name(letter, "?").replace("LAMDA", "LAMBDA").split()
        if words[:1] == ["GREEK"]:
            letter = last.capitalize() if "CAPITAL" in words else last.lower()
        parts.append(letter)
    return re.sub(r"[^A-Za-z0-9]++", "_", "".join(parts)).strip("_")


def prose(latex: str, labels: dict[str, str]) -> str:
    """Readable text on one line. References get their numbers, and mathematics stays LaTeX."""

    def number(reference: re.Match[str]) -> str:
        found = labels.get(reference[2]) or "?"
        return f"({found})" if reference[1] == "eq" else found

    latex = re.sub(r"\\cite[a-z]*+\*?(?:\[[^]]*+\]){0,2}\{([^{}]*+)\}", r"[\1]", latex)
    pieces = _MATH.split(_REFERENCE.sub(number, latex))
    texts = (
        _plain(text) + math for text, math in zip(pieces[::3], [*pieces[1::3], ""], strict=True)
    )
    return " ".join("".join(texts).split())


def _plain(latex: str) -> str:
    latex = re.sub(
        r"\\par(?![a-zA-Z])|\\\\|~|\\(?:begin|end)\{[^{}]*+\}(?:\[[^]]*+\])?", " ", latex
    )
    latex = re.sub(r"\\item(?![a-zA-Z])", " - ", latex)
    if "\\" not in latex:
        return latex.replace("{", "").replace("}", "")
    try:
        return str(_converter().latex_to_text(latex))
    except Exception:  # the library fails in many ways on a piece that is cut out of its context
        return latex


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text

    logging.getLogger("pylatexenc").setLevel(logging.ERROR)
    return LatexNodes2Text(strict_latex_spaces=True)
