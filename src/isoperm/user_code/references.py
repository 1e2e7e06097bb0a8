"""Find the function that a call names as ``mine.py:guess``, ``mine.R:guess`` or ``module:guess``.

The workflow has a loader of its own, which also holds the code to the digests in a job's key.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from isoperm.user_code import r_files, r_session

#: An error that lists the choices ends with this.
OR_YOUR_OWN = 'or your own function, which may be named as in "mine.R:guess"'


def is_users(given: Any) -> bool:
    return callable(given) or (isinstance(given, str) and ":" in given)


def name_of(given: Any) -> str:
    if isinstance(given, str):
        return given.rpartition(":")[2]
    return getattr(getattr(given, "func", given), "__name__", type(given).__name__)


def _lies_in(folder: Path, module: str) -> bool:
    top = sys.modules.get(module.partition(".")[0])
    places = [*getattr(top, "__path__", ()), getattr(top, "__file__", None)]
    return any(Path(place).parent == folder for place in places if place)


@contextmanager
def _beside(file: Path, modules: dict[str, ModuleType]) -> Iterator[None]:
    """Let the file import its neighbours, and hide them afterwards from other users' files."""
    before = dict(sys.modules)
    sys.modules.update(modules)
    sys.path.insert(0, str(file.parent))
    try:
        yield
    finally:
        own = [name for name in sys.modules.keys() - before if _lies_in(file.parent, name)]
        modules |= {name: sys.modules.pop(name) for name in own}
        sys.modules.update({name: before[name] for name in modules.keys() & before})
        sys.path.remove(str(file.parent))


def function_of(given: Any) -> Callable[..., Any]:
    """Find the function. A file is read anew each time, so an edit takes effect at once."""
    if callable(given):
        return given
    where, _, name = given.rpartition(":")
    if r_files.is_r(given):
        return r_session.function(given)
    if not where.endswith(".py"):
        try:
            return resolve_name(given)
        except (ImportError, AttributeError) as error:
            raise ValueError(f"cannot find {given}: {error}") from None
    if not (file := Path(where).expanduser().absolute()).is_file():
        raise ValueError(f"cannot find {where}")
    modules = {file.stem: ModuleType(file.stem)}
    names = vars(modules[file.stem])
    with _beside(file, modules):
        names["__file__"] = str(file)
        exec(compile(file.read_bytes(), file, "exec"), names)
    if not callable(own := names.get(name)):
        raise ValueError(f"{where} has no function {name!r}")

    @wraps(own)
    def called(*arguments: Any, **options: Any) -> Any:
        with _beside(file, modules):
            return own(*arguments, **options)

    return called
