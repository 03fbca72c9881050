"""The outline of a MATLAB script: its matrices, as one example."""

from collections.abc import Iterator
from pathlib import Path

from ivverify.drafts.outline import Numbers, Outline
from ivverify.drafts.symbols import ascii_name
from ivverify.formats import InputError
from ivverify.formats.files import decode, read_bytes
from ivverify.formats.mfile import read_script
from ivverify.formats.mfile.arithmetic import Numbers as Entries
from ivverify.formats.mfile.evaluation import Held
from ivverify.formats.variables import Collected

_LONGEST_SIDE = 30


def read_matlab(path: Path) -> Outline:
    script, outline = read_script(decode(read_bytes(path), any_code_page=True)), Outline()
    for variable, held in script.variables.items():
        place = f"{path.name}:{script.lines[variable]}"
        for name in _matrices(variable, held):
            try:
                matrix = script.matrix(name)
            except InputError as error:
                outline.left_out.append(str(error))
                continue
            if max(matrix.shape) > _LONGEST_SIDE:
                outline.left_out.append(f'{name} is large; write load("{path.name}", "{name}")')
            else:
                outline.numbers.append(Numbers(ascii_name(name), matrix, "script", place))
    return outline


def _matrices(name: str, held: Held) -> Iterator[str]:
    if isinstance(held, dict):
        for key, inner in held.items():
            yield from _matrices(f"{name}.{key}", inner)
    elif isinstance(held, Collected):
        for number, item in enumerate(held.items.ravel("F")[:100], 1):
            yield from _matrices(name + ("{%d}" if held.is_cell else "(%d)") % number, item)
    elif isinstance(held, Entries) and len(held.shape) == 3:
        yield from (f"{name}(:,:,{page + 1})" for page in range(min(held.shape[2], 100)))
    elif not isinstance(held, Entries) or held.values.size:
        yield name
