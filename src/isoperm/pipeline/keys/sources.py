"""Digests of the code that a job can reach, found by following imports without running them."""

import ast
import hashlib
import json
import re
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, NamedTuple

from isoperm.pipeline.store.files import WORK, digest_of, read_json, write_whole

PACKAGE = Path(__file__).parents[2]
PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"

#: Packages whose version can change a result, under the import that brings them in.
_VERSIONED = {
    "numpy": ["numpy"],
    "scipy": ["scipy"],
    "numba": ["numba", "llvmlite"],
    "pandas": ["pandas"],
    "matplotlib": ["matplotlib"],
    "seaborn": ["seaborn", "matplotlib"],
    "jinja2": ["jinja2"],
    "markdown_it": ["markdown-it-py"],
    "latex2mathml": ["latex2mathml"],
    "typst": ["typst"],
    "nbconvert": ["nbconvert"],
    "pyarrow": ["pyarrow"],
}
_OUR_MODULE = re.compile(r"\bisoperm(?:\.\w+)+")
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)

#: From the SHA-256 of a file to its :func:`_summary`. A run saves them for jobs and later runs.
_SUMMARIES: dict[str, Any] = {}
_SAVED = Path(WORK, "code.json")
#: Each module's digest and imports, and each package's version, as this run first saw them.
MODULES: dict[str, Any] = {}
VERSIONS: dict[str, str] = {}


class Code(NamedTuple):
    #: The digest of each of our modules, and the version of each package.
    modules: dict[str, str]
    packages: dict[str, str]


def file_of(module: str) -> Path:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return path / "__init__.py" if (path / "__init__.py").is_file() else path.with_suffix(".py")


def our_modules() -> list[str]:
    names = (
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts) for path in PACKAGE.rglob("*.py")
    )
    return sorted(filter(is_ours, (f"isoperm.{name}".removesuffix(".__init__") for name in names)))


def has_kernels(module: str) -> bool:
    return b"\n@kernel(" in file_of(module).read_bytes()


@cache
def kernel_modules() -> list[str]:
    """List our modules with compiled functions."""
    return list(filter(has_kernels, our_modules()))


def _summary(source: bytes) -> tuple[str, list[str], list[tuple[str, str]]]:
    """Give the code's digest, the modules that it imports or names, and each ``from x import y``.

    Comments, docstrings and layout do not count as code.
    """
    name = hashlib.sha256(source).hexdigest()
    if name not in _SUMMARIES:
        tree, modules, members = ast.parse(source), [], []
        for node in ast.walk(tree):
            if isinstance(node, _DOCUMENTED) and ast.get_docstring(node, clean=False) is not None:
                del node.body[0]
            elif isinstance(node, ast.Import):
                modules += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                members += [("." * node.level + (node.module or ""), a.name) for a in node.names]
        text = ast.dump(tree, annotate_fields=False)
        digest = hashlib.sha256(text.encode()).hexdigest()
        _SUMMARIES[name] = digest, [*modules, *sorted(named_in(text))], members
    return _SUMMARIES[name]


def _summariser() -> str:
    """Summaries hold only for the Python and the version of this file that made them."""
    return hashlib.sha256(sys.version.encode() + Path(__file__).read_bytes()).hexdigest()


def save_summaries() -> None:
    write_whole(_SAVED, json.dumps({_summariser(): _SUMMARIES}).encode())


def recall_summaries() -> None:
    """Spare this process the parsing of the files that the last run has parsed."""
    _SUMMARIES.update(read_json(_SAVED, {}).get(_summariser(), {}))


def code_digest(source: bytes) -> str:
    return _summary(source)[0]


def named_in(text: str) -> frozenset[str]:
    """Find our modules that a text names, as in ``isoperm.metrics:max_row_error``."""
    return frozenset(_OUR_MODULE.findall(text))


def imports(source: bytes, package: str) -> frozenset[str]:
    """Find every module that this code may import or load by name, wherever in it that happens."""
    _, modules, members = _summary(source)
    found = set(modules)
    for parent, member in members:
        module = resolve_name(parent, package)
        name = f"{module}.{member}"
        # A name may be a submodule. One of ours does not use the top package's file.
        found |= {name} if is_ours(name) else {name, module}
    return frozenset(found)


@cache
def is_ours(module: str) -> bool:
    return module.partition(".")[0] == "isoperm" and file_of(module).is_file()


def version_now(package: str) -> str:
    return PYTHON if package == "python" else version(package)


def installed_version(package: str) -> str:
    """Give a package's version as this run first saw it."""
    if package not in VERSIONS:
        VERSIONS[package] = version_now(package)
    return VERSIONS[package]


def _read(module: str) -> tuple[str, list[str]]:
    path = file_of(module)
    source, parent = path.read_bytes(), module.rpartition(".")[0]
    try:
        imported = imports(source, module if path.name == "__init__.py" else parent)
    except SyntaxError as error:
        error.filename = str(path)
        raise
    # Importing a module runs its packages' files too. The top one only offers the public names.
    return code_digest(source), sorted(imported | ({parent} if "." in parent else set()))


@cache
def code_of(modules: frozenset[str]) -> Code:
    """Describe these modules, and all that they import, directly or not."""
    waiting, seen = list(modules), set(modules)
    ours: dict[str, str] = {}
    packages: set[str] = set()
    while waiting:
        module = waiting.pop()
        packages.update(_VERSIONED.get(module.partition(".")[0], ()))
        if is_ours(module):
            # Read once, so that all the keys of a run describe the same text.
            ours[module], imported = MODULES[module] = MODULES.get(module) or _read(module)
            waiting += set(imported) - seen
            seen.update(imported)
    versions = {name: installed_version(name) for name in ("python", *sorted(packages))}
    return Code(dict(sorted(ours.items())), versions)


def code_of_call(function: str, arguments: Any, also: Iterable[str] = ()) -> Code:
    """Describe the modules that a call names, and ``also`` these, with all that they import."""
    return code_of(named_in(json.dumps([function, arguments])).union(also))


def package_digest() -> str:
    return digest_of(code_of(frozenset(our_modules())))
