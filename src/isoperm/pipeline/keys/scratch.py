"""A folder that ends with the process, for what a user's code must not leave behind."""

import os
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from isoperm.pipeline.keys import sources


@cache
def _folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="isoperm-", ignore_cleanup_errors=True)


def divert_numba_cache() -> None:
    """Have the user's kernels compiled afresh, here and in workers, and their own cache left alone.

    That cache misses an edit to a kernel in another file, and would record our name for their
    module. A kernel's cache is chosen on import, so ours are imported first and keep theirs.
    """
    from numba.core import config

    for module in sources.kernel_modules():
        import_module(module)
    os.environ["NUMBA_CACHE_DIR"] = str(Path(_folder().name, "kernels"))
    config.reload_config()


def offer_to_workers(module: str, source: str) -> None:
    """A process pool's workers inherit the path, and import a task's module by its name."""
    Path(_folder().name, f"{module}.py").write_text(source, encoding="utf-8")
    sys.path.append(_folder().name)
