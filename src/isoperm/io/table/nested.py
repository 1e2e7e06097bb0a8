"""Turn the nested objects of JSON, JSON Lines and YAML into lines of cells."""

import io
import json
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, count
from typing import Any

import numpy as np

from isoperm.io.errors import MAX_RECORDS, InputError, require_size
from isoperm.io.table.cells import Column, clean
from isoperm.io.table.grid import Cells, Grid, cells_of_lines

MAX_DEPTH = 100
#: Cells that a YAML file's aliases may stand for.
MAX_ALIASED = 1_000_000

Field = tuple[str, ...]
INSPECT = (
    "is an Inspect log, which is not supported; write a table with the columns model, item and"
    " score, and a line for each model and sample"
)


def _text(value: Any) -> str:
    """Turn a value into the text of a cell. A list, such as several choices, becomes one cell."""
    if isinstance(value, list):
        return "|".join(map(_text, value))
    return "" if value is None else str(value)


def _fields(entry: dict[str, Any], path: Field, named_by: str = "") -> Iterator[tuple[Field, str]]:
    """Yield each field's path and text.

    An inner object, such as a subject's responses, is flattened.
    """
    for key, value in entry.items():
        if isinstance(value, dict):
            yield from _fields(value, (*path, key), named_by)
        elif named_by and isinstance(value, list) and all(isinstance(v, dict) for v in value):
            for part in value:
                own = (_text(part[named_by]),) if named_by in part else ()
                yield from _fields(part, (*path, key, *own), named_by)
        else:
            yield (*path, key), value if isinstance(value, str) else _text(value)


def _inner_lines(entry: dict[str, Any]) -> list[list[tuple[Field, str]]] | None:
    """Make a line for each of the annotations that Label Studio lists in one object."""
    key = "annotations"
    parts = entry.get(key)
    if isinstance(parts, list) and all(isinstance(p, dict) and "result" in p for p in parts):
        shared = list(_fields({k: v for k, v in entry.items() if k != key}, ()))
        return [[*shared, *_fields(part, (key,), "from_name")] for part in parts]
    return None


def _from_objects(name: str, kind: str, objects: Iterable[tuple[str, Any]]) -> Grid:
    known: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
    fields: dict[Field, int] = defaultdict(count().__next__)
    places, columns, codes, ends, in_full = [], array("i"), array("i"), [0], False
    for place, entry in objects:
        if not isinstance(entry, dict):
            raise InputError(f"{name}, {place}: expected an object with named fields")
        inner = _inner_lines(entry)
        in_full |= bool(inner)
        for line in [_fields(entry, ())] if inner is None else inner:
            for field, text in line:
                columns.append(fields[field])
                codes.append(known[text])
            places.append(place)
            ends.append(len(codes))
        require_size(name, len(places) * len(fields), limit=MAX_RECORDS, unit="cells or more")
    if not fields:
        raise InputError(f"{name}: the file has no data")

    # An inner field goes by its own name, unless another field has that too.
    uses = Counter(field[-1] for field in fields)
    names = [".".join(f) if in_full or uses[f[-1]] > 1 else f[-1] for f in fields]
    table = np.zeros((len(fields), 1 + len(places)), np.int32)
    table[:, 0] = [known[name] for name in names]
    table[np.asarray(columns), np.repeat(np.arange(1, len(ends)), np.diff(ends))] = codes
    outer_first = np.argsort([len(field) > 1 for field in fields], kind="stable")
    texts = Column.of(map(clean, known))
    return Grid(
        kind=kind,
        cells=Cells(texts.texts, texts.codes[table[outer_first]]),
        locate=lambda line: places[max(line - 1, 0)],
        has_header=True,
    )


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kind) for v in value)


def _from_lists(name: str, kind: str, lines: Iterable[Iterable[Any]], has_header: bool) -> Grid:
    return Grid(
        kind=kind,
        cells=cells_of_lines(name, (list(map(_text, line)) for line in lines)),
        locate=lambda line: f"entry {max(line + 1 - has_header, 1)}",
        has_header=has_header,
    )


def _by_column(document: dict[str, Any]) -> bool:
    """Say whether each entry is a column, as pandas writes it.

    Its lines are then numbered, and one column has text.
    """
    parts = list(document.values())
    numbers = list(map(str, range(len(parts[0]))))
    return all(list(part) == numbers for part in parts) and any(
        len({_text(part[number])[:1].isalpha() for part in parts}) > 1 for number in numbers[:1]
    )


def _from_document(name: str, kind: str, document: Any) -> Grid:
    if _is_list_of(document, list):
        return _from_lists(name, kind=kind, lines=document, has_header=False)
    if isinstance(document, list):
        return _from_objects(name, kind, ((f"entry {k}", v) for k, v in enumerate(document, 1)))
    if not isinstance(document, dict) or not document:
        raise InputError(f"{name}: expected a list or a mapping with data")
    parts = list(document.values())
    lists = [part for part in parts if _is_list_of(part, dict)]
    if len(lists) == 1 and _inner_lines(document) is None:  # the records, beside remarks on them
        return _from_document(name, kind, lists[0])
    if isinstance(document.get("columns"), list) and _is_list_of(document.get("data"), list):
        lines = [document["columns"], *document["data"]]
        if isinstance(index := document.get("index"), list):
            lines = [[label, *line] for label, line in zip(["", *index], lines, strict=False)]
        return _from_lists(name, kind=kind, lines=lines, has_header=True)
    if _is_list_of(parts, dict) and _by_column(document):
        columns = zip(*(part.values() for part in parts), strict=True)
        return _from_lists(name, kind=kind, lines=chain([document], columns), has_header=True)
    if kind == "YAML" or _is_list_of(parts, dict):  # rows' responses, or items' gold answers
        entries = ((f"key {key}", {"id": key, "truth": part}) for key, part in document.items())
        return _from_objects(name, kind, entries)
    return _from_objects(name, kind, [("line 1", document)])


def read_json(name: str, content: bytes) -> Grid:
    """Read JSON or JSON Lines. Numbers keep their spelling, since they may be ids."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entry := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{name}: an object has the field {key!r} twice")
        return entry

    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=unique
    )

    def decoded(number: int, text: bytes) -> Any:
        try:
            return decoder.decode(text.decode())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{name}, line {number + error.lineno - 1}: not valid JSON: {error.msg}"
            ) from None

    def lines() -> Iterator[tuple[int, bytes]]:
        stripped = enumerate(map(bytes.strip, io.BytesIO(content)), start=1)
        return ((number, line) for number, line in stripped if line)

    head = lines()
    first, second = next(head)[1], next(head, (0, b""))[1]
    try:
        if first.startswith(b"{") and first.endswith(b"}") and second.startswith(b"{"):
            objects = ((f"line {number}", decoded(number, line)) for number, line in lines())
            return _from_objects(name, "JSON Lines", objects)
        document = decoded(1, content)
        grid = _from_document(name, "JSON", document)
        keys = set(document) if isinstance(document, dict) else set()
        is_log = {"version", "status", "eval"} <= keys or {"epoch", "target", "scores"} <= keys
        return replace(grid, unsupported=INSPECT) if is_log else grid
    except RecursionError:
        raise InputError(f"{name}: the JSON is nested too deeply") from None


def _require_modest(name: str, events: Iterable[Any]) -> None:
    """Measure a YAML file's depth and the reach of its aliases, without building anything."""
    import yaml

    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    total = aliased = 0
    for event in events:
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
            total += 1
            require_size(name, len(opened), limit=MAX_DEPTH, unit="levels of nesting or more")
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = total - before
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1 + len(event.value) // 100
            total += sizes[event.anchor]
        elif isinstance(event, yaml.AliasEvent):
            total += sizes.get(event.anchor, 0)
            aliased += sizes.get(event.anchor, 0)
            require_size(
                name, aliased // 2, limit=MAX_ALIASED, unit="cells or more behind its aliases"
            )


def read_yaml(name: str, content: bytes) -> Grid:
    import yaml

    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # every value stays text
    try:
        _require_modest(name, yaml.parse(content, loader))
        return _from_document(name, "YAML", yaml.load(content, loader))
    except yaml.YAMLError as error:
        raise InputError(f"{name}: not valid YAML: {' '.join(str(error).split())}") from None
    except RecursionError:
        raise InputError(f"{name}: the YAML is nested too deeply") from None
