"""Read raw labels and their gold answers, and mark the labels by those answers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from isoperm.arrays import Floats
from isoperm.io.apply.lists import look_like_sets, reorderings
from isoperm.io.apply.responses import responses
from isoperm.io.errors import InputError, listing
from isoperm.io.options import A_CLASS, Options
from isoperm.io.plan.gold import gold_pairs, is_bare_key, key_by_position
from isoperm.io.plan.plan import Plan
from isoperm.io.table.cells import Column, answer_of
from isoperm.io.table.table import Table, UnclearTable
from isoperm.records import Records, concatenated, joined_labels


@dataclass(frozen=True)
class Labels:
    """These say who gave which label to which item. Spellings such as 1 and 1.0 are merged."""

    workers: pd.Categorical
    items: pd.Categorical
    #: An entry is missing where there is no label. The categories include every gold answer.
    labels: pd.Categorical
    #: The right answer of each item that has one, spelled as in ``labels``.
    gold: Mapping[str, str]
    weights: Floats | None
    #: What the user calls the workers and the items.
    names: tuple[str, str]


class _Spellings:
    """This counts the ways in which each label is written."""

    def __init__(self) -> None:
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)

    def add(self, text: str, meanings: Mapping[str, float], count: int) -> str | None:
        """Count a spelling, and return the label in the form in which it is compared."""
        if (answer := answer_of(text, meanings)) is not None:
            is_mapped = meanings.get(text.casefold(), A_CLASS) != A_CLASS
            self._counts[answer][answer if is_mapped else text] += count
        return answer

    def answers(self) -> list[str]:
        return list(self._counts)

    def commonest(self, answer: str) -> str:
        """Choose a label's commonest spelling.

        Ties go to the shortest, then to the first when sorted.
        """
        counts = self._counts[answer]
        return min(counts, key=lambda text: (-counts[text], len(text), text))


def _own_gold(plan: Plan, own: Records) -> Iterable[tuple[str, str]]:
    """List the items and right answers that a table holds itself."""
    if (position := plan.column("gold_column")) is None:
        return zip(plan.names, plan.key, strict=False)
    truths = plan.table.column(position)
    items = own.second.codes[: len(truths)].astype(np.int64)
    item, truth = np.divmod(pd.unique(items * len(truths.texts) + truths.codes), len(truths.texts))
    return zip(own.second.categories[item], truths.texts[truth], strict=True)


def _given(plan: Plan, spellings: _Spellings) -> pd.Categorical:
    lexicon = plan.table.lexicon
    column = Column.compact(lexicon.texts, plan.table.codes[plan.columns("value")].ravel())
    counted = zip(column.texts, np.bincount(column.codes).tolist(), strict=True)
    answers = [spellings.add(text, lexicon.meanings, count) for text, count in counted]
    codes, classes = pd.factorize(np.array(answers, object))
    return pd.Categorical.from_codes(codes[column.codes], pd.Index(classes, dtype=object))


def _sets(
    whole: Records,
    labels: pd.Categorical,
    spellings: _Spellings,
    *,
    options: Options,
    marking: bool,
) -> tuple[dict[str, str], list[str]]:
    """Map each list of labels to the order of it that counts, and give a note on that."""
    first_order = reorderings(spellings.answers())
    if options.ordered or not first_order:
        return {}, []
    other = next(label for label, first in first_order.items() if label != first)
    both = " and ".join(listing([spellings.commonest(own)]) for own in (first_order[other], other))
    if options.ordered is False or look_like_sets(whole.second, labels, marking=marking):
        return first_order, [f"lists such as {both} are one class; --ordered keeps them apart"]
    return {}, [f"warning: {both} are two classes; if the order means nothing, give --unordered"]


def _merged(labels: pd.Categorical, merged_with: Mapping[str, str]) -> pd.Categorical:
    if not merged_with:
        return labels
    codes, classes = pd.factorize(labels.categories.map(lambda own: merged_with.get(own, own)))
    return pd.Categorical.from_codes(np.append(codes, -1)[labels.codes], classes.astype(object))


def _gold_texts(
    parts: Sequence[tuple[Plan, Records]], gold: Table | None, whole: Records, given: set[str]
) -> tuple[list[tuple[str, str, str]], list[str]]:
    """List each gold answer's file, item and text, with notes.

    ``given`` has the texts of the votes.
    """
    known, notes = set(whole.second.categories), []
    if gold is None:
        sources = [(plan.table.name, _own_gold(plan, own)) for plan, own in parts]
    elif is_bare_key(gold):
        pairs = key_by_position(gold, whole, given=given, is_log=parts[0][0].layout == "log")
        shown = ", ".join(f"{item[:40]!r} has {text[:40]!r}" for item, text in pairs[:2])
        notes.append(f"{gold.name} names no items, so it is matched by position: {shown}, ...")
        sources = [(gold.name, pairs)]
    else:
        sources = [(gold.name, gold_pairs(gold, whole.names[1], known))]
    found = [(name, item, text) for name, pairs in sources for item, text in pairs]
    return [(name, item, text) for name, item, text in found if text and item in known], notes


def labelled(
    plans: Sequence[Plan], gold: Table | None, options: Options, *, marking: bool
) -> tuple[Labels, list[str]]:
    """Read the tables' raw labels, with notes. A gold file overrides the tables' gold answers."""
    parts, spellings = [(plan, responses(plan, options.decimal)) for plan in plans], _Spellings()
    whole = concatenated([own for _, own in parts])
    labels = joined_labels([_given(plan, spellings) for plan in plans])
    texts, notes = _gold_texts(parts, gold, whole, given=set(labels.categories))
    right = [(name, item, spellings.add(text, options.meanings, 0)) for name, item, text in texts]
    merged_with, on_lists = _sets(whole, labels, spellings, options=options, marking=marking)

    answers: dict[str, str] = {}
    for source, item, spelled in right:
        if spelled is None:
            continue
        answer = merged_with.get(spelled, spelled)
        if answers.setdefault(item, answer) != answer:
            both = listing(map(spellings.commonest, (answers[item], answer)))
            raise InputError(f"{source}: the item {item[:60]!r} has two gold answers, {both}")
    if not answers and (gold is not None or "gold_column" in options.columns):
        source = plans[0].table.name if gold is None else gold.name
        cause = f"{source}: no item has a gold answer; the first is {whole.second[0][:60]!r}"
        raise UnclearTable(cause, plans[0].table)
    answers = {item: spellings.commonest(answer) for item, answer in answers.items()}
    labels = _merged(labels, merged_with).rename_categories(spellings.commonest)
    given = Labels(
        workers=whole.first,
        items=whole.second,
        labels=labels.add_categories(sorted(set(answers.values()) - set(labels.categories))),
        gold=answers,
        weights=whole.weights,
        names=whole.names,
    )
    return given, notes + on_lists


def marked(given: Labels, source: str) -> tuple[Records, list[str]]:
    """Mark each label 1 if it is its item's gold answer and 0 if not, with notes for the user."""
    items, labels = given.items, given.labels
    right = labels.categories.get_indexer([given.gold.get(item) for item in items.categories])
    has_gold, truth = right >= 0, right[items.codes]
    values = np.where((labels.codes < 0) | (truth < 0), np.nan, labels.codes == truth)
    if not (values == 1).any():
        raise InputError(f"{source}: no label equals its gold answer; are they spelled alike?")
    share = f"{has_gold.sum()} of {len(has_gold)} items"
    notes = [f"{source}: gold answers for {share}; a label is 1 if it matches, else 0"]
    counts = np.bincount(labels.codes[labels.codes >= 0], minlength=len(labels.categories))
    if unused := listing(labels.categories[k] for k in np.unique(right[has_gold]) if not counts[k]):
        notes.append(f"warning: nobody ever gave the gold answer(s) {unused}; check their spelling")
    # Items without gold leave the matrix. Their records stay, unobserved, to keep every worker.
    items = items.copy()
    items[truth < 0] = items.categories[has_gold][0]
    records = Records(first=given.workers, second=items, values=values, weights=given.weights)
    return replace(records, names=given.names, classes=dict(given.gold.items())), notes
