"""Users' own functions in a config, as ``mine.py:function`` or ``package.module:function``.

A description goes into the job's arguments, and so into its key: the digest of the function's
module and of the user's other modules that it imports, and the versions of their packages.
"""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.metadata import packages_distributions
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from isoperm.pipeline.keys import guard, sources

Description = dict[str, Any]


def is_plugin(name: Any) -> bool:
    return isinstance(name, str) and ":" in name


def _parts(reference: str) -> tuple[str, str, Path | None]:
    """The module, the function, and the file if one is named."""
    where, _, function = reference.rpartition(":")
    if not where.endswith(".py"):
        return where, function, None
    # Under a name of its own, so that a file called random.py is not taken for Python's.
    return f"isoperm_plugin_{where.encode().hex()}", function, Path(where).expanduser()


def _find(module: str, folder: Path) -> ModuleSpec | None:
    """Where an import would lead with this folder first on the path. Nothing is run."""
    top, *inner = module.split(".")
    local = PathFinder.find_spec(top, [str(folder)]) if top not in sys.stdlib_module_names else None
    spec = local if local and local.origin else find_spec(top) or local
    for name in inner:
        if spec is None or not spec.submodule_search_locations:
            return None
        spec = PathFinder.find_spec(name, list(spec.submodule_search_locations))
    return spec


@cache
def describe(reference: str, kind: str) -> Description:
    """``kind`` is ``method`` or ``family``. Raises ValueError if the code cannot be read."""
    main, function, script = _parts(reference)
    folder = (script.parent if script else Path()).absolute()
    modules: dict[str, str] = {}
    others: set[str] = set()
    waiting = [main]
    while waiting:
        name = waiting.pop()
        top, parent = name.partition(".")[0], name.rpartition(".")[0]
        if name in modules or not top or (top in sys.stdlib_module_names and name != main):
            continue
        spec = None if script and name == main else _find(name, folder)
        path = script if script and name == main else Path((spec and spec.origin) or "")
        beside = path.name != "" and folder / top in (path.with_suffix(""), *path.parents)
        is_own = beside or top == main.partition(".")[0]
        waiting.append(parent if top != "isoperm" or name == main else "")
        if name == main or (is_own and top != "isoperm" and path.suffix == ".py"):
            try:
                source = path.read_bytes()
                modules[name] = sources.code_digest(source)
                waiting += sources.imports(source, name if path.stem == "__init__" else parent)
            except OSError:
                raise ValueError(f"cannot find {reference.rpartition(':')[0]}") from None
            except (SyntaxError, ImportError) as error:
                raise ValueError(f"{path} is not valid Python: {error}") from None
            if name == main and function.encode() not in source and b"import *" not in source:
                raise ValueError(f"{path} has no function {function!r}")
        else:
            others.add(name)

    ours = sources.code_of(frozenset(name for name in others if sources.is_ours(name)))
    providers = packages_distributions()
    tops = {name.partition(".")[0] for name in others} - {"isoperm"}
    packages = sorted({package for top in tops for package in providers.get(top, ())})
    return {
        "reference": reference,
        "loader": "isoperm.pipeline.keys.plugins:load",
        "adapter": f"isoperm.studies.experiments.adapters:{kind}",
        "modules": dict(sorted(modules.items())) | ours.modules,
        "packages": {name: sources.installed_version(name) for name in packages} | ours.packages,
    }


def load(description: Description) -> Callable[..., Any]:
    """The user's function, from the code that was described and no other."""
    module, function, script = _parts(description["reference"])
    guard.check_versions(description["packages"])
    guard.check_imports(description["modules"], {module: script} if script else {})
    sys.path.insert(0, str((script.parent if script else Path()).absolute()))
    return getattr(import_module(module), function)
