"""Call users' own estimators and families in a job, which a fault or a hang in them ends."""

import faulthandler
import json
import math
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pkgutil import resolve_name
from typing import Any

import numpy as np

from isoperm.arrays import Floats
from isoperm.estimators.problem import Estimate, Problem
from isoperm.user_code.contracts import as_family, as_method
from isoperm.user_code.time_limits import time_limit

Description = dict[str, Any]

#: A fit that has no ``time_limit`` may take so many seconds, or so many for each cell.
_SECONDS, _SECONDS_PER_CELL = 600, 2e-3


@contextmanager
def _blaming(description: Description) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        traceback.print_exc()
        sys.exit(f"error: {description['reference']} failed: {type(error).__name__}: {error}")


@cache
def _loaded(text: str) -> Callable[..., Any]:
    description = json.loads(text)
    # A job that is killed, as for its memory, can write nothing more to its log.
    print(f"This job runs {description['reference']}.", file=sys.stderr, flush=True)
    return resolve_name(description["loader"])(description)


@contextmanager
def _within(seconds: float) -> Iterator[None]:
    """Limit the block's time. Compiled code takes no signal, so a little later the job ends."""
    faulthandler.dump_traceback_later(seconds + 5, exit=True, file=sys.__stderr__ or 2)
    try:
        with time_limit(seconds):
            yield
    finally:
        faulthandler.cancel_dump_traceback_later()


def method(description: Description) -> Callable[..., Estimate]:
    def estimate(problem: Problem, /, **options: Any) -> Estimate:
        usual = max(_SECONDS, _SECONDS_PER_CELL * math.prod(problem.observations.shape))
        with _blaming(description), _within(description.get("time_limit", usual)):
            return as_method(_loaded(json.dumps(description)))(problem, **options)

    return estimate


def family(description: Description) -> Callable[..., Floats]:
    def draw(shape: tuple[int, int], rng: np.random.Generator, /, **options: Any) -> Floats:
        with _blaming(description):
            return as_family(_loaded(json.dumps(description)))(shape, rng, **options)

    return draw
