"""Measure times side by side, and peak memory."""

import platform
import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple


class Row(NamedTuple):
    what: str
    against: str
    ours: str
    theirs: str
    ratio: str


def machine() -> str:
    """Name the processor, and the widest vector instructions for which Numba compiles on it."""
    from numba.core.registry import cpu_target

    features = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
    names = {"avx512f": "AVX-512", "avx2": "AVX2", "sse2": "SSE2", "sve": "SVE", "neon": "NEON"}
    widest = next((name for flag, name in names.items() if f"+{flag}" in features), "no vectors")
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{processor[1] if processor else platform.machine()} with {widest}"


def race(*contestants: Callable[[], object], rounds: int = 5) -> list[float]:
    """Measure median seconds. The runs take turns, so that a busy machine slows them alike."""
    times: list[list[float]] = [[] for _ in contestants]
    for _ in range(rounds):
        for own, contestant in zip(times, contestants, strict=True):
            start = time.perf_counter()
            contestant()
            own.append(time.perf_counter() - start)
    return [median(own) for own in times]


def row(what: str, against: str, ours: float, theirs: float, unit: str = "s") -> Row:
    ratio = f"{ours / theirs:.3g}" if ours > theirs / 10 else f"1 / {theirs / ours:,.0f}"
    ours_text, theirs_text = (
        f"{x:,.0f} {unit}" if x >= 100 else f"{x:.3g} {unit}" for x in (ours, theirs)
    )
    return Row(what, against, ours_text, theirs_text, ratio)


def absent(what: str, peer: str) -> Row:
    return Row(what, peer, "", "absent", "")


def cost(*command: str) -> tuple[float, float]:
    """Measure the seconds and the peak megabytes of a command, on Linux."""
    # A child starts with its parent's peak, so a small process has to start it.
    seconds, kilobytes = subprocess.check_output([sys.executable, __file__, *command]).split()
    return float(seconds), int(kilobytes) * 1024 / 1e6


if __name__ == "__main__":
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    (elapsed,) = race(lambda: subprocess.run(sys.argv[1:], check=True, **quiet), rounds=1)
    print(elapsed, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
