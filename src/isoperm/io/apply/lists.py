"""Read votes that list several labels, such as [tree, road]."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from isoperm.io.table.cells import is_value

_BRACKETED = re.compile(r"(?s)[\[{(](.*)[\]})]")
_BETWEEN_LABELS = re.compile(r"[|;,]")

Members = tuple[str, ...]


def _members(label: str) -> Members:
    """Split a list into its labels, and sort them. Any other text is its own only member."""
    bracketed = _BRACKETED.fullmatch(label)
    parts = _BETWEEN_LABELS.split(bracketed[1] if bracketed else label)
    if len(parts) == 1 or is_value(label):  # 1,5 is a number
        return (label,)
    return tuple(sorted(part.strip(" '\"") for part in parts))


def reorderings(labels: list[str]) -> dict[str, str]:
    """Map each list that also comes in another order to the first of its orders when sorted."""
    orders = defaultdict[Members, list[str]](list)
    for label in labels:
        orders[_members(label)].append(label)
    return {label: min(own) for own in orders.values() if len(own) > 1 for label in own}


def look_like_sets(items: pd.Categorical, labels: pd.Categorical, *, marking: bool) -> bool:
    """Say whether the workers chose the members of their lists, and not just their order.

    They did if votes on one item differ in their members. To infer classes, it is enough that the
    items do. Marks would then all be the same, as for a question that asks for an order.
    """
    members = pd.Series([_members(label) for label in labels.categories], dtype=object)
    seen = labels.codes >= 0
    is_list = (members.map(len) > 1).to_numpy()[labels.codes[seen]]
    sets = pd.factorize(members)[0][labels.codes[seen]]
    if not marking and len(np.unique(sets[is_list])) > 1:
        return True
    sets_by_item = pd.Series(sets).groupby(items.codes[seen]).transform("nunique").to_numpy()
    return bool((sets_by_item[is_list] > 1).any())
