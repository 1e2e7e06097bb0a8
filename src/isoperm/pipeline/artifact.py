"""The file that a job makes: a ZIP archive that carries its own SHA-256.

Snakemake's store is atomic for one file only and never looks inside, so each job writes one
file, whose digest is the archive's comment. docs/store.md describes the format. NumPy and
pandas are imported only for the parts that need them, since most readers need neither.
"""

import hashlib
import io
import json
import os
import sys
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

FORMAT = 1
SUFFIX = ".isoperm"

_META = "meta.json"
_DIGEST_LENGTH = 64


class DamagedArtifact(Exception):
    """The file is missing, or is not what was written."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name that becomes ``path`` if the block succeeds, and vanishes if not."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{os.urandom(4).hex()}.part")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def _body_digest(file: Any) -> bytes:
    """Hash all but the comment, and leave the file at the start of the comment."""
    digest, left = hashlib.sha256(), file.seek(0, os.SEEK_END) - _DIGEST_LENGTH
    file.seek(0)
    while left > 0 and (chunk := file.read(min(left, 1 << 20))):
        digest.update(chunk)
        left -= len(chunk)
    return digest.hexdigest().encode()


def _encode(name: str, value: Any) -> tuple[str, bytes]:
    if isinstance(value, bytes):
        return f"files/{name}", value
    if isinstance(value, dict):
        return f"{name}.json", json.dumps(value, sort_keys=True).encode()
    if hasattr(value, "to_csv"):
        return f"{name}.csv", value.to_csv(index=False, lineterminator="\n").encode()
    import numpy as np
    import zstandard

    buffer = io.BytesIO()
    np.save(buffer, value, allow_pickle=False)
    return f"{name}.npy.zst", zstandard.compress(buffer.getbuffer(), level=1)


def _decode(member: str, content: bytes) -> Any:
    if member.startswith("files/"):
        return content
    if member.endswith(".json"):
        return json.loads(content)
    if member.endswith(".csv"):
        import pandas as pd

        return pd.read_csv(io.BytesIO(content), keep_default_na=False, na_values=[""])
    import numpy as np
    import zstandard

    return np.load(io.BytesIO(zstandard.decompress(content)), allow_pickle=False)


def write(path: Path, meta: dict[str, Any], parts: Iterable[tuple[str, Any]]) -> None:
    """Store named frames, arrays, dictionaries and bytes, whole or not at all."""
    with replacing(path) as temporary:
        with zipfile.ZipFile(temporary, "w") as archive:
            archive.writestr(
                zipfile.ZipInfo(_META), json.dumps({"format": FORMAT, **meta}, sort_keys=True)
            )
            for name, value in parts:
                member, content = _encode(name, value)
                archive.writestr(zipfile.ZipInfo(member), content)
            archive.comment = bytes(_DIGEST_LENGTH)
        with temporary.open("r+b") as file:
            file.write(_body_digest(file))


class Artifact(Mapping[str, Any]):
    """An artifact's parts by name. Opening one checks its digest, and its key if one is given."""

    def __init__(self, path: Path, key: str | None = None) -> None:
        try:
            with path.open("rb") as file:
                self.digest = _body_digest(file).decode()
                intact = file.read() == self.digest.encode()
        except FileNotFoundError:
            raise DamagedArtifact(f"{path} is missing") from None
        if not intact:
            raise DamagedArtifact(f"{path} does not match its SHA-256")
        self._archive = zipfile.ZipFile(path)
        self.meta = json.loads(self._archive.read(_META))
        if key is not None and self.meta["key"] != key:
            raise DamagedArtifact(f"{path} holds the result of another job")
        members = [member for member in self._archive.namelist() if member != _META]
        self._members = {
            m[6:] if m.startswith("files/") else m.partition(".")[0]: m for m in members
        }

    def __getitem__(self, name: str) -> Any:
        if self.meta["format"] > FORMAT:
            sys.exit(
                f"error: {self._archive.filename} has format {self.meta['format']}; upgrade isoperm"
            )
        return _decode(self._members[name], self._archive.read(self._members[name]))

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)
