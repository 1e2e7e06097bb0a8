"""Plan the reading of nested records, in which each item has several fields."""

import shlex
from collections import defaultdict

from isoperm.io.errors import listing
from isoperm.io.plan.draft import Draft
from isoperm.io.plan.plan import LEFT_OUT
from isoperm.io.profile.evidence import SCALES, is_most, scale_of
from isoperm.io.profile.terms import VALUES, template_of
from isoperm.io.table.cells import key_of


def one_field(draft: Draft, columns: list[int]) -> list[int]:
    """Keep one field's columns, where names such as q1.score end alike under every item."""
    table, leaves = draft.table, defaultdict[str, list[int]](list)
    for k in (k for k in columns if "." in table.header[k]):
        leaves[table.header[k].rpartition(".")[2]].append(k)
    fields = {leaf: own for leaf, own in leaves.items() if len(own) > 1 and leaf.isidentifier()}
    names_differ = len(set(map(template_of, fields))) > 1
    if not (names_differ and is_most(sum(map(len, fields.values())), len(columns))):
        return columns
    scales = {leaf: SCALES.index(scale_of(table.numbers(own))) for leaf, own in fields.items()}
    flags = {leaf: ["--items", f"*.{leaf}"] for leaf in sorted(fields, key=scales.__getitem__)}
    cause = f"each item has the fields {listing(fields)}"
    if len(usual := [leaf for leaf in fields if key_of(leaf) in VALUES]) == 1:
        others = set(columns).difference(fields[usual[0]])
        draft.plan.uses |= dict.fromkeys(others, (LEFT_OUT, f"is not the field {usual[0]!r}"))
        draft.note(f"{cause}; only {usual[0]!r} is read, as by {shlex.join(flags[usual[0]])}")
        return fields[usual[0]]
    if len(set(scales.values())) > 1:
        patterns = listing(pattern for _, pattern in flags.values())
        raise table.unclear(f"{cause}, on different scales; give --items with one of {patterns}")
    draft.note(f"warning: {cause}. To read only one, give {shlex.join(next(iter(flags.values())))}")
    return columns
