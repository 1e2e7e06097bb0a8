"""Read the bytes of a user's file, and decode them."""

import codecs
import re
import sys
from pathlib import Path

from isoperm.io.errors import MAX_BYTES, InputError, require_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNMARKED = ["utf_16_le", "utf_16_be"]
#: Western text has no long runs of accented letters, and nothing that reads as UTF-8.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]|(\x83.){3}"
)
_CODE_PAGES = {"Western": "cp1252", "Cyrillic": "cp1251", "Chinese": "gbk", "Japanese": "cp932"}


def read_bytes(path: str) -> tuple[str, bytes]:
    """Read a file or, for ``-``, standard input. Give a name to report, and the content."""
    name = "standard input" if path == "-" else path
    try:
        if path != "-":
            require_size(name, Path(path).stat().st_size, limit=MAX_BYTES, unit="bytes")
        chunks, size = [], 0
        with sys.stdin.buffer if path == "-" else Path(path).open("rb") as file:
            while chunk := file.read(1 << 24):  # a pipe does not tell its size
                chunks.append(chunk)
                size += len(chunk)
                require_size(name, size, limit=MAX_BYTES, unit="bytes or more")
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    return name, b"".join(chunks)


def _guess_encoding(name: str, content: bytes) -> str:
    """Guess an encoding that the file marks or leaves no doubt of, or else Windows-1252."""
    if marked := next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None):
        return marked
    if b"\0" not in content[:4096]:
        try:
            content.isascii() or content.decode()
        except UnicodeDecodeError:
            # UTF-8 with a stray byte, or another script: decoding will fail, and name the line.
            return "utf-8" if _NOT_WESTERN.search(content) else "cp1252"
        return "utf-8"
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(content[:65536], cp_isolation=_UNMARKED, threshold=0.5).best()
    if best is None or "\n" not in str(best).replace("\r", "\n"):
        raise InputError(f"{name}: this is not text, xlsx or Parquet; if it is, give --encoding")
    return best.encoding


def _decodes(content: bytes, encoding: str) -> bool:
    return "\ufffd" not in content[:65536].decode(encoding, "replace")[:-1]


def as_utf8(name: str, content: bytes, encoding: str | None) -> tuple[bytes, str]:
    """Recode the text as UTF-8 with plain line ends.

    Also give a few words on its encoding, if that is worth telling.
    """
    chosen = encoding or _guess_encoding(name, content)
    try:
        if chosen != "utf-8" or not content.isascii():
            content = content.decode(chosen).lstrip("\ufeff").encode()
    except LookupError:
        raise InputError(f"{name}: --encoding {chosen} is not a known encoding") from None
    except UnicodeDecodeError as error:
        line = 1 + content.count(b"\n", 0, error.start)
        pages = {script: page for script, page in _CODE_PAGES.items() if _decodes(content, page)}
        cause = f"{name}, line {line}: the text is not {chosen}; give its --encoding"
        if examples := ", ".join(f"{page} for {script}" for script, page in pages.items()):
            cause += f", such as {examples}"
        raise InputError(cause) from None
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    note = ", taken as Windows-1252 (change with --encoding)"
    return content.removesuffix(b"\x1a"), note * (chosen == "cp1252" and not encoding)
