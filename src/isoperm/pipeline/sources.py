"""Digests of the source that a job really uses, found by following imports without running them."""

import ast
import hashlib
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

import isoperm

PACKAGE = Path(isoperm.__file__).parent

#: Packages whose version can change a result, under the import that brings them in.
_VERSIONED = {
    "numpy": ["numpy"],
    "scipy": ["scipy"],
    "numba": ["numba", "llvmlite"],
    "pandas": ["pandas"],
    "matplotlib": ["matplotlib"],
    "seaborn": ["seaborn", "matplotlib"],
    "nbconvert": ["nbconvert"],
    "pyarrow": ["pyarrow"],
}
#: What ``import isoperm`` can reach.
_PUBLIC = ("isoperm.ranking.fitting", "isoperm.isotonic.projection")


def _file(module: str) -> Path:
    return PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")


@cache
def _tree(path: Path) -> ast.Module:
    return ast.parse(path.read_bytes())


@cache
def _imports(path: Path) -> frozenset[str]:
    """Every module that a file may import, wherever in the file that happens."""
    found: set[str] = set()
    statements: list[ast.AST] = [_tree(path)]
    while statements:
        node = statements.pop()
        if isinstance(node, ast.Import):
            names = {alias.name for alias in node.names}
            found |= names | set(_PUBLIC if "isoperm" in names else ())
        elif isinstance(node, ast.ImportFrom) and node.module:
            found |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        for field in ("body", "orelse", "handlers", "finalbody"):
            statements += getattr(node, field, [])
    if "isoperm.ranking.fitting" in found:  # it loads the methods by name
        from isoperm.catalogue import METHODS

        found |= {reference.partition(":")[0] for reference in METHODS.values()}
    return frozenset(found)


@cache
def _version(package: str) -> str:
    return version(package)


@cache
def fingerprint(
    references: frozenset[str], scripts: tuple[Path, ...] = ()
) -> tuple[str, dict[str, str]]:
    """A digest of these ``module:function`` and all that they import; and package versions."""
    waiting = [reference.partition(":")[0] for reference in references]
    waiting += [module for script in scripts for module in _imports(script)]
    ours: dict[str, Path] = {}
    packages: set[str] = set()
    while waiting:
        module = waiting.pop()
        if not module.startswith("isoperm."):
            packages.update(_VERSIONED.get(module.partition(".")[0], ()))
        elif module not in ours and _file(module).is_file():
            ours[module] = _file(module)
            waiting += _imports(ours[module])
    digest = hashlib.sha256()
    for name, path in [*sorted(ours.items()), *((script.name, script) for script in scripts)]:
        digest.update(
            f"{name}\0".encode()
            + hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest()
        )
    return digest.hexdigest(), {package: _version(package) for package in sorted(packages)}


def parameters(reference: str, others: Iterable[str] = ()) -> list[str]:
    """The optional parameters of ``module:function``; ``others`` if it takes any keyword."""
    module, name = reference.split(":")
    function = next(
        n for n in _tree(_file(module)).body if isinstance(n, ast.FunctionDef) and n.name == name
    )
    arguments = function.args
    optional = (
        arguments.args[len(arguments.args) - len(arguments.defaults) :] + arguments.kwonlyargs
    )
    return [argument.arg for argument in optional] + list(others if arguments.kwarg else ())
