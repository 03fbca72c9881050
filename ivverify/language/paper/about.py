"""The lines that say what the report says about a claim."""

import re
from typing import Any

from ivverify.formats.errors import quote
from ivverify.language.claims import VERDICTS, WEIGHTS
from ivverify.language.paper.lines import PROSE, Line
from ivverify.language.text.advice import suggestion

_CHOICES = {"expect": VERDICTS, "weight": WEIGHTS}
WORDS = (*PROSE, *_CHOICES, "repairs", "fault", "supports", "extraction")

ID = r"\w[\w./-]{0,127}"
_HEADING = re.compile(rf'({ID})(?:\s+"([^"]*)")?')


def heading(line: Line) -> tuple[str, str]:
    """The id and the title of a paper, a claim or an example."""
    found = _HEADING.fullmatch(line.text)
    if found is None or ".." in found[1]:
        form = f'{line.word} ID "Title"'
        raise line.error(
            f"write {form}, where the id has letters, digits and - but no space", line.rest
        )
    return found[1], " ".join((found[2] or "").split())


def read_about(line: Line, about: dict[str, Any]) -> None:
    """A second line of prose goes on from the first."""
    word = line.word
    if word == "missing":
        about[word] = (*about.get(word, ()), *_texts(line))
    elif word in PROSE:
        about[word] = f"{about.get(word, '')} {' '.join(_texts(line))}".strip()
    elif word == "repairs":
        about[word] = (*about.get(word, ()), *_ids(line))
    elif word in about:
        raise line.error(f"{word} is given twice")
    elif word == "extraction":
        if line.text:
            raise line.error("extraction stands alone on its line", line.rest)
        about[word] = True
    elif word in _CHOICES:
        about[word] = line.text.strip('"').lower()
        if about[word] not in _CHOICES[word]:
            hint = suggestion(about[word], _CHOICES[word])
            cause = f"expected one of {', '.join(_CHOICES[word])}, but found {quote(line.text)}"
            raise line.error(f"{cause}; {hint}" if hint else cause, line.rest)
    else:
        about[word], *others = _ids(line)
        if others or {"fault", "supports"} <= about.keys():
            raise line.error("a claim shows or supports one fault")


def _texts(line: Line) -> list[str]:
    if not line.text:
        raise line.error(f'text must follow, as in {line.word} "..."')
    if not line.text.startswith('"'):
        return [" ".join(line.text.split())]
    if not re.fullmatch(r'"[^"]*"(\s*,\s*"[^"]*")*', line.text):
        raise line.error("nothing may follow the text; inside it, use single quotes", line.rest)
    return [" ".join(text.split()) for text in re.findall(r'"([^"]*)"', line.text)]


def _ids(line: Line) -> list[str]:
    ids = [part.strip().strip('"') for part in line.text.split(",")]
    if not all(re.fullmatch(ID, id) for id in ids):
        raise line.error(f"an id must follow, as in {line.word} theorem-1", line.rest)
    return ids
