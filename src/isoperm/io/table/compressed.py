"""Unpack gzip, bzip2, xz and zip.

What would expand too far is refused before it takes up memory.
"""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from isoperm.io.errors import MAX_BYTES, InputError, listing
from isoperm.io.table.nested import INSPECT

#: Beyond ``_ALWAYS_ALLOWED`` bytes, a file may expand to this many times its size.
_MAX_RATIO = 200
_ALWAYS_ALLOWED = 2**28

_STREAMS: dict[str, tuple[tuple[bytes, ...], Callable[..., Any]]] = {
    "gzip": ((b"\x1f\x8b",), gzip.open),
    "bzip2": (tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)), bz2.open),
    "xz": ((b"\xfd7zXZ\0",), lzma.open),
}
_DAMAGED = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
ZIP = b"PK\x03\x04"


def _require_room(name: str, packed: int, size: int) -> None:
    limit = min(MAX_BYTES, max(_ALWAYS_ALLOWED, _MAX_RATIO * packed))
    if size > limit:
        cause = f"it expands to {size:,} bytes or more, above the limit of {limit:,}"
        raise InputError(f"{name}: {cause} for a compressed file of its size")


def _expanded(name: str, packed: int, opened: Callable[[], Any]) -> bytes:
    """Unpack a stream. It may misstate its size, so it is measured before it is kept."""
    size = 0
    with opened() as stream:
        while chunk := stream.read(1 << 20):
            _require_room(name, packed, size := size + len(chunk))
    with opened() as stream:
        return stream.read(size)


def _from_zip(name: str, content: bytes) -> tuple[bytes, str | None]:
    """Take the one file out of an archive, with its name.

    A workbook is an archive too, and stays whole.
    """
    archive = zipfile.ZipFile(io.BytesIO(content))
    _require_room(name, len(content), sum(member.file_size for member in archive.infolist()))
    if {"[Content_Types].xml", "xl/workbook.xml"} & set(archive.namelist()):
        return content, None
    if "_journal/start.json" in archive.namelist():
        raise InputError(f"{name}: the file {INSPECT}")
    files = [path for path in archive.namelist() if not path.endswith("/")]
    if len(files := [path for path in files if not PurePath(path).name.startswith(".")]) != 1:
        cause = f"the archive has {len(files)} files ({listing(files)})"
        raise InputError(f"{name}: {cause}; unpack it, and name the ones to read")
    return _expanded(name, len(content), lambda: archive.open(files[0])), files[0]


def unpacked(name: str, content: bytes) -> tuple[bytes, str, str]:
    """Unpack a file, and give the name of the file within and a few words on its packing."""
    kind = next((kind for kind, (marks, _) in _STREAMS.items() if content.startswith(marks)), "")
    inner = name
    try:
        if kind:
            packed, opener = content, _STREAMS[kind][1]
            content = _expanded(name, len(packed), lambda: opener(io.BytesIO(packed)))
            inner = PurePath(name).stem
        elif content.startswith(ZIP):
            content, member = _from_zip(name, content)
            inner, kind = member or name, "zip" if member else ""
        if kind and content.startswith(ZIP) and _from_zip(name, content)[1]:
            raise InputError(f"{name}: it holds another archive; unpack it first")
    except _DAMAGED as error:
        raise InputError(f"{name}: cannot be read as {kind or 'xlsx or zip'}: {error}") from None
    return content, inner, f", in a {kind} file" * bool(kind)
