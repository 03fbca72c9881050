"""Drawing one claim may take only so long, and cannot stop the report."""

import os
import time
from collections.abc import Callable
from typing import TypeVar

from ivverify.results import Result
from ivverify.timing import OutOfTime, time_limit

T = TypeVar("T")

UNDRAWN = "This is not shown in full"


class Allowance:
    """The time for all that is drawn of one claim."""

    def __init__(self, result: Result) -> None:
        self._left = result.allowance

    def attempt(self, draw: Callable[[], T], instead: Callable[[str], T]) -> T:
        """What `draw` gives, or else what `instead` makes of a sentence that says why not."""
        start = time.process_time()
        why = "drawing it takes longer than the budget allows"
        try:
            if self._left > 0:
                with time_limit(self._left, time.process_time):
                    return draw()
        except OutOfTime:
            pass
        except Exception as error:
            if os.environ.get("IVVERIFY_DEBUG"):
                raise
            why = f"the report cannot draw it ({type(error).__name__})"
        finally:
            self._left -= time.process_time() - start
        return instead(f"{UNDRAWN}: {why}. The verdict does not depend on this.")
