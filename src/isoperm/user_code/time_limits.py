"""End a user's function that takes too long."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Overran(BaseException):
    """This ends a fit at its time limit. A user's ``except Exception`` does not catch it."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise TimeoutError if the block takes longer, whatever it catches."""

    def stop(*_: Any) -> None:
        raise _Overran

    started, before = time.monotonic(), signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
        if time.monotonic() - started >= seconds:
            raise TimeoutError(f"one fit took over {seconds:g} s; its `time_limit` can allow more")
