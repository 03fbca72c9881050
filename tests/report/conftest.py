import pytest


@pytest.fixture(autouse=True, scope="module")
def no_excuses():
    """An error in drawing a claim fails the test, where a user would get a sentence."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IVVERIFY_DEBUG", "1")
        yield
