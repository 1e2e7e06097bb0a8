"""Tell which lines are records, and which are headers, units or totals."""

import re
import shlex
from dataclasses import replace

import numpy as np

from isoperm.io.options import Options
from isoperm.io.plan.draft import Draft
from isoperm.io.plan.key_above import take_key_above
from isoperm.io.plan.plan import LEFT_OUT
from isoperm.io.plan.selection import selected
from isoperm.io.profile.columns import TIME
from isoperm.io.profile.evidence import is_most
from isoperm.io.profile.exports import Export, matching, recognised
from isoperm.io.profile.terms import HEADINGS, ITEMS, NAMES, SUMMARIES, UNITS, template_of
from isoperm.io.table.cells import Lexicon, key_of
from isoperm.io.table.table import Table

#: A line is judged against this many lines below it.
_SAMPLE = 200
#: Fewer columns than this show no pattern, such as a diagonal or a row of questions.
_LEAST_COLUMNS = 3
#: Survey tools and pandas write up to this many rows below the first of a header.
_MORE_HEADER_ROWS = 2
#: A short line is whole if its last field is one that the others have there, this often.
_OFTEN = 1 / 3
_PHRASE = re.compile(r"[?\uff1f\u061f}]$|( \S+){3}")
_UNSURE = "this line could hold the columns' names or data; give --header or --no-header"


def _numeric(values: np.ndarray) -> np.ndarray:
    """Mark the columns that have numbers and no words."""
    return np.isfinite(values).any(axis=1) & ~np.isinf(values).any(axis=1)


def _words_are_header(table: Table, options: Options) -> bool:
    """Say whether a first line with words is a header. A record's words recur in their columns."""
    top, sample = table.top, table.codes[:, :_SAMPLE]
    sample = sample[:, (sample != top[:, None]).any(axis=0)]
    own = table.lexicon.numbers(top)
    words, numeric = np.isinf(own), _numeric(table.lexicon.numbers(sample))
    if not top[0] or (words & numeric).any() or _is_second_header(table):
        return True
    recurs = (sample == top[:, None]).any(axis=1)
    if any(table.keys[k] in HEADINGS for k in np.flatnonzero(words & ~recurs)):
        return True
    if not all(wanted.isdecimal() for wanted in options.columns.values()):
        return True
    if sample.size and set(top[1:]) == set(table.codes[0]) and len(top) == len(table) + 1:
        return True  # of a square matrix
    texts = table.lexicon.texts
    shapes = (set(map(template_of, texts[[top[k], *sample[k]]])) for k in np.flatnonzero(words))
    if (words & recurs).any() or (sample.size and all(len(shape) == 1 for shape in shapes)):
        return False
    crosses = np.isin(top[words], sample).any() and len(top) != len(table)
    if options.columns and crosses:  # such as a player, who is on the other side in other lines
        return False
    if options.columns or crosses or (numeric.any() and recurs[numeric].all()):
        raise table.unclear(_UNSURE)
    return True


def _starts_square(table: Table) -> bool:
    """Say whether the first line completes a square whose diagonal is empty, crossed out or 0."""
    size = len(table.header)
    if size != len(table) + 1 or size < _LEAST_COLUMNS or table.is_text(0):
        return False
    diagonal = table.lexicon.texts[np.diagonal(table.codes[1:])]
    return set(diagonal) == {table.header[0]} and table.header[0] != "1"


def _numbers_are_header(table: Table) -> bool:
    """Say whether a first line that has only numbers after its first cell is a header."""
    top = table.header
    if table.keys[0] in HEADINGS:
        return True
    if len(set(top[1:])) < len(top[1:]) or _starts_square(table):
        return False
    if table.keys[0] in NAMES and table.is_text(0):
        return True
    if len(top) < _LEAST_COLUMNS or not all(name.isdecimal() for name in top[1:]):
        return False
    numbers, below = [int(name) for name in top[1:]], table.numbers(slice(1, None))
    if (np.isnan(below) | (below == 0) | (below == 1)).all():
        return max(numbers) > 1
    alike = template_of(top[0]) == template_of(table.column(0)[0]) and not top[0].isdecimal()
    if (np.diff(numbers) != 1).any() or (top[0] and alike):
        return False
    if top[0].isdecimal() or (top[0] and np.isin(numbers, below).all()):
        raise table.unclear(_UNSURE)
    return True


def _has_header(table: Table, options: Options) -> bool:
    if table.grid.has_header or options.header is not None:
        return table.grid.has_header or bool(options.header)
    words = np.isinf(table.lexicon.numbers(table.top))
    if words[1:].any() or words.all():
        return _words_are_header(table, options)
    return _numbers_are_header(table)


def _without_repeated_header(table: Table, top: np.ndarray) -> Table:
    """Drop the repeats of the header that joining exports end to end leaves behind."""
    if not (words := np.isinf(table.lexicon.numbers(top))).any():
        return table
    is_name = np.zeros(len(table.lexicon.texts), bool)
    is_name[top] = True
    suspects = np.flatnonzero(is_name[table.codes[words.argmax()]])
    lines = table.codes[:, suspects]
    same = (lines == top[:, None]).all(axis=0)
    shuffled = (np.sort(lines, axis=0) == np.sort(top)[:, None]).all(axis=0) & ~same
    if shuffled.any() and not HEADINGS.isdisjoint(table.keys):
        cause = "the header comes again, in another order; give the parts as separate files"
        raise table.error(cause, record=int(suspects[shuffled][0]))
    if not len(same := suspects[same]):
        return table
    first = table.place(int(same[0]))
    return table.without(same, f"{len(same)} repeat(s) of the header (the first at {first})")


def _headings(names: list[str]) -> int:
    """Count the usual names of columns, except those that may also name a team or a person."""
    return sum(key_of(name) in HEADINGS and name not in ("Gold", "Key") for name in names[:_SAMPLE])


def _asks_questions(table: Table) -> bool:
    """Say whether the first record has a word above times, or phrases above short labels."""
    texts, found = table.lexicon.texts, []
    for top, own in zip(table.line(0), table.codes[:_SAMPLE, 2:_SAMPLE], strict=False):
        if top and len(below := texts[np.unique(own[own > 0])]):
            if all(map(TIME.match, below)) and not TIME.match(top):
                return True
            found.append(bool(_PHRASE.search(top)) and not any(map(_PHRASE.search, below)))
    return len(found) >= _LEAST_COLUMNS and not is_most(found.count(False), len(found))


def _is_second_header(table: Table) -> bool:
    """Say whether the first record holds units, or the lower half of a two-row header."""
    if len(table) <= 1:
        return False
    first, sample = table.codes[:, 0], table.codes[:, 1:_SAMPLE]
    own = table.lexicon.numbers(first)
    heads = key_of(table.line(0)[0]) in NAMES | ITEMS or np.isinf(own[1:]).any() or not first[0]
    if np.isfinite(own).any() and not ("" in table.header and heads):
        return False
    recurs = (sample == first[:, None]).any(axis=1)
    texts = table.lexicon.texts[first[np.isinf(own) & ~recurs]].tolist()
    by_chance = 0 if "" in table.header else 1  # below a whole header, one may be a name
    if _headings(texts) > max(_headings(table.header), by_chance):
        return True
    if np.isfinite(own).any() or (np.isinf(own) & recurs).any():
        return False
    if not np.isin(first[first > 0], sample).any() and _asks_questions(table):
        return True
    if all(UNITS.fullmatch(text) or key_of(text) in NAMES for text in texts):
        return bool(texts or np.isnan(own[0]))
    numeric = _numeric(table.lexicon.numbers(sample))
    over_numbers = first[numeric & np.isinf(own)]
    names = table.lexicon.texts[first[~numeric & np.isinf(own)]]
    unnamed = all(UNITS.fullmatch(text) or key_of(text) in HEADINGS for text in names)
    return len(over_numbers) > 0 and (unnamed or len(set(over_numbers)) == numeric.sum() > 1)


def _with_second_header(table: Table) -> Table:
    upper, lower, place = table.header, table.line(0), table.place(0)
    gaps = "" in upper[1:] or len(set(upper)) < len(upper)
    if not (gaps or _headings(lower) > _headings(upper)):
        return table.without(0, f"{place} (a units row, or the second of a two-row header)")
    names = [below or above for above, below in zip(upper, lower, strict=True)]
    if len(set(names)) < len(names):  # the upper row names groups, each at its first column
        group = ""
        names = [
            f"{(group := above or group)} {below}".strip() if below and k else below or above
            for k, (above, below) in enumerate(zip(upper, lower, strict=True))
        ]
    return replace(table, header=names).without(0).noting(f"{place} completes a two-row header")


def _without_summaries(table: Table) -> Table:
    """Drop last lines that have a word such as "Total", found nowhere above, and else values."""
    while len(table) > 1:
        last = table.codes[:, -1]
        words = np.flatnonzero(np.isinf(table.lexicon.numbers(last)))
        name = table.line(-1)[words[0]] if len(words) == 1 else ""
        if key_of(name) not in SUMMARIES or last[words[0]] in table.codes[words[0], :-1]:
            break
        table = table.without(-1, f"the row {name!r}")
    return table


def require_whole_lines(draft: Draft) -> None:
    """Refuse lines with too few fields, since any field could be the missing one.

    They pass if their values fit their columns, and the plan does not need the last field.
    """
    table, cells = draft.table, draft.table.grid.cells
    if cells.lengths is None or (draft.export and draft.export.short_lines) or not len(table):
        return
    lengths, by_spaces = cells.lengths[table.origins], table.grid.kind.startswith("whitespace")
    width, least = len(cells.codes) if by_spaces else lengths.max(), lengths.min()
    if not (short := lengths < width).any() or not (by_spaces or cells.codes[least:, 1:].any()):
        return
    lack_last = least == width - 1 and width >= _LEAST_COLUMNS and short.sum() > 1
    if lack_last and len(table.header) == width:
        needed = draft.plan.uses.get(least, (LEFT_OUT,))[0] not in (LEFT_OUT, "gold_column")
        last, known = table.codes[least - 1, short], table.codes[least - 1, ~short]
        if not needed and np.isin(last, known).mean() > _OFTEN:
            return
    record = int(short.argmax())
    cause = f"it has {lengths[record]} field(s), but other lines have {len(cells.codes)}"
    raise table.error(f"{cause}; is --delimiter needed, or a quote missing?", record=record)


def _as_exported(table: Table, export: Export) -> Table:
    """Apply what an export's own words and marks mean."""
    texts = table.lexicon.texts
    if export.cell:
        fits = re.compile(export.cell).fullmatch
        texts = np.array([found[1] if (found := fits(t)) else t for t in texts], dtype=object)
    table = replace(table, lexicon=Lexicon(texts, {**export.meanings, **table.lexicon.meanings}))
    if export.footer and len(table) > 1:
        last, before = table.codes[:, -1], table.codes[:, -2]
        if np.isinf(table.lexicon.numbers(last)).sum() == 1 and before[1] and not last[1]:
            table = table.without(-1, f"the row {table.line(-1)[0]!r}")
    for position in matching(table.header, export.cancelled):
        if (cancelled := table.numbers(position) == 1).any():
            table = table.without(cancelled, f"{cancelled.sum()} cancelled line(s)")
    return table


def _with_one_marking(draft: Draft, position: int) -> None:
    """Keep one marking of answers that were marked in several ways, so that each counts once."""
    column, name = draft.table.column(position), draft.table.header[position]
    markings = sorted(column.texts)
    for pattern in draft.options.ignore:
        if found := selected(markings, pattern):
            markings = [text for k, text in enumerate(markings) if k not in found]
            draft.matched.add(pattern)
    if len(column.texts) > 1 and markings and name not in draft.options.columns.values():
        others = column.where(markings[0].__ne__)
        draft.drop(others, f"{others.sum():,} line(s) with another {name}")
        choice = f"; --ignore {shlex.quote(markings[0])} takes the next" if markings[1:] else ""
        draft.note(f"warning: only the lines whose {name} is {markings[0]!r} are read{choice}")


def keep_records(draft: Draft) -> None:
    """Settle the header and the export, and drop the lines that are not records."""
    table, options = draft.table, draft.options
    export = recognised(table)
    has_key = export is None and take_key_above(draft)
    table = draft.table
    if export is None and not has_key and not _has_header(table, options):
        if options.header is None and any(map(str.isalpha, "".join(table.header[1:_SAMPLE]))):
            table = table.noting(f"{table.place()} is taken as data; --header changes that")
        table = table.without_header()
    if table.named:
        table = _without_repeated_header(table, table.top)
        for _ in range(_MORE_HEADER_ROWS):
            if not table.grid.has_header and _is_second_header(table):
                table = _with_second_header(table)
                export = export or recognised(table)
    table = _without_summaries(table if export is None else _as_exported(table, export))
    draft.plan.table, draft.export = table, export
    if not len(table):
        raise table.error("there are no data below the header")
    require_whole_lines(draft)
    for position in matching(table.header, export.marking if export else None):
        _with_one_marking(draft, position)
