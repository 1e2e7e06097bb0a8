"""Compile the kernels before the jobs start, so that they do not all compile them at once.

Numba's cache notices an edit only in the file of the function that it compiled. Kernels
therefore never call kernels of another file, and a test holds them to that.
"""

import hashlib
import os
import pickle
import subprocess
import sys
from pathlib import Path

from isoperm.pipeline.keys.sources import file_of, kernel_modules

_GROUPS = ("projection", "others")


def compile_all() -> None:
    """Two processes take different files, since two that write one cache index can corrupt it."""
    if remove_damaged() or not _all_cached():
        command = [sys.executable, "-m", "isoperm.pipeline.jobs.kernels"]
        for process in [subprocess.Popen([*command, group]) for group in _GROUPS]:
            process.wait()


def _cache_files(source: Path) -> list[Path]:
    """Where Numba keeps them: as told, or beside the source, or else in the user's cache."""
    user_s = Path(os.getenv("XDG_CACHE_HOME") or "~/.cache", "numba").expanduser()
    name = f"{source.parent.name}_{hashlib.sha1(os.fsencode(source.parent)).hexdigest()}"
    chosen = os.getenv("NUMBA_CACHE_DIR")
    folders = [Path(chosen, name)] if chosen else [source.parent / "__pycache__", user_s / name]
    return [file for folder in folders for file in folder.glob(f"{source.stem}.*.nb[ic]")]


def remove_damaged() -> bool:
    """Numba fails on a cache file that was cut short. Returns whether there was one."""
    files = (file for module in kernel_modules() for file in _cache_files(file_of(module)))
    damaged = [file for file in files if not file.read_bytes().endswith(pickle.STOP)]
    for file in damaged:
        file.unlink(missing_ok=True)
    return bool(damaged)


def _all_cached() -> bool:
    """A cheap guess, which saves only time: does every kernel file have a newer cache file?"""
    return all(
        any(file.stat().st_mtime > path.stat().st_mtime for file in _cache_files(path))
        for path in map(file_of, kernel_modules())
    )


def _compile(group: str) -> None:
    import numpy as np

    square, order, rng = np.eye(3), np.arange(3), np.random.default_rng(0)
    if group == "projection":
        from isoperm.estimators.paper.nearest_rows import nearest_rows
        from isoperm.estimators.paper.toposort import SumGraph
        from isoperm.isotonic.projection import project
        from isoperm.labelling.labels import label
        from isoperm.permute import rearranged

        project(square)
        project(square, square + 1)
        nearest_rows(square, square, square, order, order)
        SumGraph.of(square, order).sort(np.ones(3))
        label(order, order, order)
        for dtype in (np.float64, np.uint8):
            rearranged(np.zeros((64, 64), dtype), order, order)
        return

    from isoperm.estimators.paper import pdd
    from isoperm.estimators.refined.levels import Levels
    from isoperm.estimators.rivals import logistic, pivoting
    from isoperm.simulate.sampling import observe

    sample = observe(square, 9, rng, sampling="per-cell")
    logistic.fit_effects(sample)
    levels = Levels.by_rank(np.arange(3.0), 3)
    levels.totals(sample.cells, levels)
    levels.entries(square, order, order)
    pivoting.sort_rows(order, square, square + 1, 1.0, False)
    graph = pdd.literal_graph(square, np.ones(3))
    pdd.approximate_sort(graph, pdd.uniform_sort(graph, rng), rng)


if __name__ == "__main__":
    _compile(sys.argv[1])
