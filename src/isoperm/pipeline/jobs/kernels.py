"""Compile the kernels once for each kind of processor, so that jobs do not all do it at once.

Numba's cache notices an edit only in the file of the function that it compiled. Kernels
therefore never call kernels of another file, and a test holds them to that.
"""

import hashlib
import os
import pickle
import subprocess
import sys
from pathlib import Path

from isoperm.pipeline.keys.sources import PYTHON, file_of, installed_version, kernel_modules
from isoperm.pipeline.store.files import digest_of
from isoperm.pipeline.store.locks import holding

_GROUPS = ("projection", "others")


def compile_all() -> None:
    """Fill Numba's cache. Two writers can corrupt an index, so our two take different files."""
    from llvmlite import binding

    kernels = [file_of(module) for module in kernel_modules()]
    chosen = [os.getenv(f"NUMBA_CPU_{part}") for part in ("NAME", "FEATURES")]
    kind = [binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten(), *chosen]
    versions = [PYTHON, installed_version("numba"), *(path.stat().st_mtime for path in kernels)]
    done = _cache_folder(kernels[0]) / f"compiled-{digest_of([kind, versions])[:16]}"
    with holding(done.with_name("compiling.lock")):
        if remove_damaged() or not all(map(_cache_files, kernels)):
            for mark in done.parent.glob("compiled-*"):
                mark.unlink()
        if not done.exists():
            command = [sys.executable, "-m", "isoperm.pipeline.jobs.kernels"]
            processes = [subprocess.Popen([*command, group]) for group in _GROUPS]
            if {process.wait() for process in processes} == {0}:
                done.touch()


def _cache_folder(source: Path) -> Path:
    """Find Numba's files: in NUMBA_CACHE_DIR, or beside the source, or in the user's cache."""
    name = f"{source.parent.name}_{hashlib.sha1(os.fsencode(source.parent)).hexdigest()}"
    if chosen := os.getenv("NUMBA_CACHE_DIR"):
        return Path(chosen, name)
    beside = source.parent / "__pycache__"
    if os.access(beside if beside.exists() else source.parent, os.W_OK):
        return beside
    return Path(os.getenv("XDG_CACHE_HOME") or "~/.cache", "numba", name).expanduser()


def _cache_files(source: Path) -> list[Path]:
    return list(_cache_folder(source).glob(f"{source.stem}.*.nb[ic]"))


def remove_damaged() -> bool:
    """Remove cache files that were cut short, which Numba fails on. Say whether there were any."""
    files = (file for module in kernel_modules() for file in _cache_files(file_of(module)))
    damaged = [file for file in files if not file.read_bytes().endswith(pickle.STOP)]
    for file in damaged:
        file.unlink(missing_ok=True)
    return bool(damaged)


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
