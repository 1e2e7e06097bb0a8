"""How long a fit should take, and so how finely work is cut into jobs. No result depends on it."""

import math
from typing import NamedTuple

from isoperm.studies.design import is_plugin

#: Work that is shorter than this is not cut, since each job takes time to schedule and to start.
SHORT_SECONDS = 24
#: However much work there is, it is cut to be no longer than this.
LONG_SECONDS = 600
_PROCESSORS = 16


class _Cost(NamedTuple):
    """Measured seconds of one slow fit, with the drawing of its data."""

    overhead: float
    at_1024: float
    power_of_n: float = 2


_COSTS = {
    "refined": _Cost(overhead=0.05, at_1024=1.5),
    "alternating": _Cost(overhead=0.005, at_1024=2, power_of_n=2.7),
    "multiscale": _Cost(overhead=0.01, at_1024=1.2),
    "usvt": _Cost(overhead=0.003, at_1024=0.25, power_of_n=3),
}
_OTHERS = _Cost(overhead=0.003, at_1024=0.12)
_USERS = _Cost(overhead=0.01, at_1024=0.5)


def fit_seconds(method: str, cells: int) -> float:
    """Predict the time of one fit to a matrix with this many cells."""
    cost = _USERS if is_plugin(method) else _COSTS.get(method, _OTHERS)
    return cost.overhead + cost.at_1024 * (cells**0.5 / 1024) ** cost.power_of_n


def draw_seconds(cells: int) -> float:
    """Predict the time to draw a sample. That is about what a quick fit takes."""
    return fit_seconds("borda", cells)


def job_seconds(total: float) -> float:
    """Choose how long its jobs may be, so that this much work fills a large machine."""
    return min(max(total / _PROCESSORS, SHORT_SECONDS), LONG_SECONDS)


def share_count(total: float) -> int:
    """Count the jobs between which this much work is shared out."""
    return math.ceil(total / job_seconds(total))
