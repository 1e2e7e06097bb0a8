"""The processors and the memory that a local run may use."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil


class Limits(NamedTuple):
    processors: int
    #: We may have ``memory_mb`` in all, and ``free_mb`` of that is free now.
    memory_mb: int
    free_mb: int


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""


def _control_groups(root: Path) -> Iterator[Path]:
    """Yield the folders of our control groups and of all above them. Each may set a limit."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, name = line.split(":", 2)  # version 2 names no controller
        group = Path(name.lstrip("/"))
        yield from (root / "sys/fs/cgroup" / controllers / g for g in (group, *group.parents))


def _numbers(folder: Path, *files: str) -> list[int]:
    """Read the limits in these files. ``max`` and -1 mean no limit, and are left out."""
    return [int(word) for file in files for word in _text(folder / file).split() if word.isdigit()]


def local_limits(root: Path = Path("/")) -> Limits:
    """Find the machine's limits, or those of a container. Only Linux tells the latter."""
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    processors = len(allowed) if allowed else os.cpu_count() or 1
    memory = psutil.virtual_memory()
    total = memory.total
    for group in _control_groups(root):
        total = min([total, *_numbers(group, "memory.max", "memory.limit_in_bytes")])
        match _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                processors = min(processors, math.ceil(quota / period))
    return Limits(processors, total // 10**6, int(0.9 * min(total, memory.available) / 1e6))
