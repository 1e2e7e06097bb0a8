"""The memory and time that a job asks for. Both grow each time that it is tried again."""

import math
from collections.abc import Callable
from typing import Any

# Measured: the peak memory of a job with no data, and for each cell of its largest matrix.
_BASE_MB = 600
_BYTES_PER_CELL = 150
# Measured: a SLURM job also holds two Snakemakes of 180 MB each.
_SNAKEMAKES_MB = 500
_overhead_mb = 0

Amount = float | Callable[[Any], float]


def _value(amount: Amount, wildcards: Any) -> float:
    return amount(wildcards) if callable(amount) else amount


def include_snakemake() -> None:
    """For a run on a cluster. A local job is spared this, so that small machines can run more."""
    global _overhead_mb
    _overhead_mb = _SNAKEMAKES_MB


def memory(cells: Amount = 2e6) -> Callable[[Any, int], int]:
    """Megabytes for a job whose largest matrix has this many cells."""
    return lambda wildcards, attempt: (
        (_overhead_mb + _BASE_MB + int(_value(cells, wildcards) * _BYTES_PER_CELL / 1e6)) * attempt
    )


def minutes(seconds: Amount = 15) -> Callable[[Any, int], int]:
    """A time limit for a job that should take this long, with room for a slow node."""
    return lambda wildcards, attempt: (
        math.ceil(5 + _value(seconds, wildcards) / 15) * 2 ** (attempt - 1)
    )
