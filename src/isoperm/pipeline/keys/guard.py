"""Keep a job from running other code than its key describes.

Keys are made when a run starts, and a job may start hours later. So each of our modules is
checked as it is imported, and compiled from the very bytes that were checked.
"""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType
from typing import Any

from isoperm.pipeline.keys.sources import code_digest, file_of, version_now
from isoperm.pipeline.store.files import altered_files


class ChangedCode(SystemExit):
    """Ends the job. No ``except Exception`` on the way can swallow it."""

    def __init__(self, what: object) -> None:
        super().__init__(
            f"error: {what} has changed since this run started, so the job was refused. Run the"
            " same snakemake command again: it makes new keys."
        )


def _checked_source(path: Path, digest: str) -> bytes:
    try:
        if code_digest(source := path.read_bytes()) == digest:
            return source
    except (FileNotFoundError, SyntaxError):
        pass
    raise ChangedCode(path)


class _Loader(SourceFileLoader):
    digest: str

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(_checked_source(Path(self.path), self.digest), self.path)


class Finder:
    """An import hook that holds modules to their digests. ``scripts`` gives some modules' files."""

    def __init__(self, modules: Mapping[str, str], scripts: Mapping[str, Path]) -> None:
        self.modules, self.scripts = modules, scripts

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name in self.scripts:
            spec = spec_from_file_location(name, self.scripts[name])
        elif name in self.modules:  # an editable install may have a finder of its own
            others = (finder for finder in sys.meta_path if not isinstance(finder, Finder))
            spec = next(filter(None, (finder.find_spec(name, path) for finder in others)), None)
        else:
            return None
        if spec and spec.origin:
            spec.loader = loader = _Loader(name, spec.origin)
            loader.digest = self.modules[name]
        return spec


def check_modules(modules: Mapping[str, str]) -> None:
    for module, digest in modules.items():
        _checked_source(file_of(module), digest)


def check_versions(packages: Mapping[str, str]) -> None:
    for package, version in packages.items():
        if version_now(package) != version:
            raise ChangedCode(f"the version of {package}")


def stamps(paths: Iterable[Path]) -> dict[Path, int | None]:
    return {path: path.stat().st_ctime_ns if path.exists() else None for path in paths}


def check_stamps(before: Mapping[Path, int | None]) -> None:
    for path, stamp in stamps(before).items():
        if stamp != before[path]:
            raise ChangedCode(path)


def check_files(files: Mapping[str, str]) -> None:
    for file in altered_files(Path(), files):
        sys.exit(f"error: {file} does not have the SHA-256 that this run expects, {files[file]}")


@contextmanager
def unchanged(
    modules: Mapping[str, str], packages: Mapping[str, str], files: Mapping[str, str]
) -> Iterator[None]:
    """Raise unless the block ran on these digests and versions."""
    before = stamps((*map(file_of, modules), *map(Path, files)))
    check_versions(packages)
    check_files(files)
    check_modules(modules)
    sys.meta_path.insert(0, Finder(modules, scripts={}))
    yield
    # What was not imported here may have been read elsewhere, as by a notebook's kernel.
    for module in modules:
        if isinstance(getattr(sys.modules.get(module), "__loader__", None), _Loader):
            del before[file_of(module)]
    check_stamps(before)
