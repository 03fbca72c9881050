import textwrap

import pytest

from ivverify.formats import InputError
from ivverify.language.paper import load


@pytest.fixture
def paper(tmp_path):
    """Loads the text of a paper file, and gives its claims by id."""

    def read(text, name="paper.iv"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else textwrap.dedent(text).encode())
        return {claim.id: claim for claim in load(path)}

    return read


@pytest.fixture
def refusal(paper):
    def message(text):
        with pytest.raises(InputError) as caught:
            paper(text)
        return str(caught.value)

    return message
