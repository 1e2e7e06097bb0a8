"""Compile the kernels that a job can reach before it starts, once for each kind of processor.

Otherwise all jobs would compile the same kernel at once, and two writers can corrupt Numba's cache.
That cache notices an edit only in the file of the function that it compiled. Kernels therefore
never call kernels of another file, and a test holds them to that.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

from isoperm.pipeline.keys import sources
from isoperm.pipeline.keys.sources import file_of, kernel_modules
from isoperm.pipeline.store.files import digest_of
from isoperm.pipeline.store.locks import holding
from isoperm.threads import processor_count


def compile_all() -> None:
    compile_among(kernel_modules())


def compile_among(modules: Iterable[str], say: Callable[[str], None] = print) -> None:
    """Fill Numba's cache for those of these modules that have kernels, several at a time."""
    from isoperm.pipeline.jobs import warm_ups

    cached = [one for one in sorted(modules) if sources.has_kernels(one) and _cache_folder(one)]
    parts = {part: [one for one in cached if one.startswith(part)] for part in warm_ups.WARM_UPS}
    with ThreadPoolExecutor(processor_count()) as pool:
        started = [pool.submit(_compile, part, own, say) for part, own in parts.items() if own]
    for one in started:
        one.result()


def _compile(part: str, modules: list[str], say: Callable[[str], None]) -> None:
    """Run the warm-up of this part of the package, unless another job has, or is at it."""
    folder = Path(_cache_folder(modules[0]))
    done = folder / f"{part}-{_kind(modules)}.compiled"
    with holding(folder / f"{part}.lock"):
        if _remove_damaged(modules) or not all(map(_cache_files, modules)):
            for mark in folder.glob(f"{part}-*.compiled"):
                mark.unlink()
        if done.exists():
            return
        say(f"Compiling {part}, once for this kind of processor.")
        warm_up = [sys.executable, "-m", "isoperm.pipeline.jobs.warm_ups", part]
        if subprocess.run(warm_up).returncode == 0:
            done.touch()


def _kind(modules: list[str]) -> str:
    """Hash all that makes Numba compile these modules again."""
    from llvmlite import binding

    processor = [binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()]
    chosen = [os.getenv(f"NUMBA_CPU_{part}") for part in ("NAME", "FEATURES")]
    dates = [file_of(module).stat().st_mtime for module in modules]
    versions = [sources.PYTHON, sources.installed_version("numba")]
    return digest_of([processor, chosen, versions, dates])[:16]


def _cache_folder(module: str) -> str:
    """Ask where Numba keeps a module's kernels. The answer is empty if it can write nowhere."""
    from numba.extending import is_jitted

    kernels = filter(is_jitted, vars(import_module(module)).values())
    return next((kernel.stats.cache_path or "" for kernel in kernels), "")


def _cache_files(module: str) -> list[Path]:
    folder = _cache_folder(module)
    return list(Path(folder).glob(f"{file_of(module).stem}.*.nb[ic]")) if folder else []


def _remove_damaged(modules: Iterable[str]) -> bool:
    files = (file for module in modules for file in _cache_files(module))
    damaged = [file for file in files if not file.read_bytes().endswith(pickle.STOP)]
    for file in damaged:
        file.unlink(missing_ok=True)
    return bool(damaged)


def remove_damaged() -> bool:
    """Remove cache files that were cut short, which Numba fails on. Say whether there were any."""
    return _remove_damaged(kernel_modules())
