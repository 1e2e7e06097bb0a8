"""Rules that leave out a matrix's columns by their values. A name or a scale alone only warns."""

import numpy as np

from isoperm.io.profile.columns import Content, Profile, is_total
from isoperm.io.profile.crossing import MOST_COLUMNS
from isoperm.io.profile.evidence import is_linear
from isoperm.io.profile.terms import TOTALS, Kind, is_qualified, template_of, without_maximum
from isoperm.io.table.cells import key_of


def _empty(p: Profile, k: int) -> str | None:
    idle = "is the same on every line" if p.idle[k] else None
    return "is empty" if p.empty[k] and (not p.plain[k] or p.outsider[k]) else idle


def _text(p: Profile, k: int) -> str | None:
    """Leave out a column of text. An item with a few words among its numbers stays."""
    item = p.plain[k] and (p.readable[k] or p.in_series[k] or (p.numbers[k] and not p.outsider[k]))
    if not p.words[k] or item:
        return None
    content = Content.WORDS if p.readable[k] else p.facts(k).content
    return None if content is Content.WORDS and p.plain[k] and p.wordy else content.value


def _maximum(p: Profile, k: int) -> str | None:
    """Leave out a maximum with two of three signs: it is constant, bounds a column, names it."""
    if p.kinds[k] is not Kind.MAXIMUM or not p.numbers[k] or (p.names[k] == "Max" and p.unit):
        return None
    named = p.places.get(key_of(without_maximum(p.names[k])), k)
    other, constant = k - 1 if named == k else named, p.facts(k).distinct == 1 < p.numbers[k]
    bounds = not (np.isfinite(p.values[other]) & (p.values[other] > p.values[k])).any()
    fits = sum([bool(constant), bounds, named != k]) > 1
    return f"is the maximum of {p.names[other][:40]!r}" if fits else None


def _sum(p: Profile, k: int) -> str | None:
    """Leave out a sum or mean of other columns. Of very many, only those near an edge are tried."""
    like_an_item = p.in_series[k] and not p.far[k]
    far_from_edges = 200 < k < len(p.names) - 200
    if not p.readable[k] or like_an_item or far_from_edges:
        return None
    parts = p.parts(k)
    groups = [parts, p.standard & (np.arange(len(parts)) != k)]
    if p.kinds[k] in (Kind.TOTAL, Kind.SCORE):
        families = np.unique(p.family[parts & p.in_series])[:20]
        groups += [parts & (p.family == family) for family in families]
    found = any(is_total(p.values[k], p.values[group]) for group in groups)
    return "is the sum or the mean of other columns" if found else None


def _total(p: Profile, k: int) -> str | None:
    """Leave out a named total that is no exact sum, but rises with the others or stays as high."""
    if p.kinds[k] not in (Kind.TOTAL, Kind.SCORE) or not p.readable[k] or not p.parts(k).any():
        return None
    if key_of(template_of(p.names[k])).rstrip("0") in TOTALS and not p.in_series[k]:
        lowest = np.nan_to_num(np.delete(p.values, k, axis=0), posinf=0).min(axis=0)
        marks = p.unit and p.facts(k).whole and len(p.values[k]) > 2
        fits = p.off[k] or p.correlation(k) > 0.8 or not (marks or (p.values[k] < lowest).any())
    else:
        fits = p.off[k] and not p.plain[k]
        fits &= not is_qualified(p.names[k]) or p.unit or p.far[k] or p.correlation(k) > 0.9
    return f"is named like {p.kinds[k].value}, and its values fit that" if fits else None


def _rescaled(p: Profile, k: int) -> bool:
    """Whether a column is in proportion to the others, like marks out of another total."""
    marks = not p.unit and p.high[k] <= 100 and key_of(p.names[k]) != "age"  # ages fit by chance
    return marks and p.correlation(k, in_proportion=True) > 0.6


def _ids(p: Profile, k: int) -> str | None:
    if not p.readable[k] or p.in_series[k] or len(p.names) < 2 or not p.facts(k).whole:
        return None
    facts, named = p.facts(k), p.kinds[k] is Kind.ID
    fits = named and p.off[k] and (facts.distinct == facts.filled or p.unit or p.far[k])
    fits = fits and not _rescaled(p, k)
    fits = fits or (facts.content is Content.IDS and (named or p.far[k]))
    fits = fits or (named and facts.filled > 2 and (np.diff(np.sort(p.values[k])) == 1).all())
    return "holds ids" if fits else None


def _covariate(p: Profile, k: int) -> str | None:
    """Leave out a covariate on its own scale. A group's codes are few, or unlike marks."""
    if p.plain[k] or not p.off[k] or p.kinds[k] not in (Kind.MEASURE, Kind.CATEGORY):
        return None
    if p.kinds[k] is Kind.MEASURE and _rescaled(p, k):
        return None
    if p.kinds[k] is Kind.CATEGORY:
        facts, high = p.facts(k), p.high[k]
        few = 2 * facts.distinct <= min(facts.filled, 16)
        coded = few or high <= (25 if p.unit or p.numbered else 10) or high > 100
        doubtful = is_qualified(p.names[k]) and not (p.unit or p.far[k] or high <= 2)
        if doubtful or not (coded and facts.whole):
            return None
    return f"is named like {p.kinds[k].value}, and is on another scale than the items"


def _no_labels(p: Profile, k: int) -> str | None:
    """Leave out a column that holds no labels. Labels recur, in their own column or in others."""
    if p.empty[k] or (p.plain[k] and p.in_series[k]):
        return None
    facts, shared = p.facts(k), p.shares_labels(k)
    worker = p.kinds[k] is Kind.ID and facts.distinct < facts.filled  # such as "model" or "judge"
    agree = 2 * np.bincount(p.labels[k])[1:].max(initial=0) > max(facts.filled, 2)
    worded = p.table.lexicon.texts[p.codes[k, p.labels[k].argmax()]].isalpha()  # yes and no
    like_an_item = sum([bool(agree), worded, p.kinds[k] is not Kind.CATEGORY]) > 1
    kept = p.words[k] or worker or like_an_item or p.kinds[k] is Kind.MAXIMUM
    if not p.plain[k] and not (shared and kept):
        return f"is named like {p.kinds[k].value}, and {facts.content.value}"
    if not shared and facts.content in (Content.TIMES, Content.PROSE, Content.IDS):
        return facts.content.value
    unique = facts.distinct == facts.filled > 2 and p.outsider[k]
    return "has no label twice" if unique and not shared else None


#: Each rule gives the reason to leave a column out, if it has one. The first reason counts.
FOR_OUTCOMES = (_empty, _text, _maximum, _sum, _total, _ids, _covariate)
FOR_LABELS = (_empty, _no_labels)


def _doubt(p: Profile, k: int) -> str | None:
    if not p.plain[k]:
        return f"is named like {p.kinds[k].value}"
    if p.usual.sum() == 2 and p.varying[p.usual].sum() == 1:  # a constant sets no scale
        return None if p.varying[k] else "is the same on every line"
    if p.off[k] and not (p.unit and p.low[k] == -1 and p.high[k] <= 1):  # -1 has its own warning
        own = p.values[k][np.isfinite(p.values[k])]
        return f"runs from {own.min():g} to {own.max():g}, unlike the others"
    return "is named unlike the questions" if p.outsider[k] else None


def _derived(p: Profile) -> list[int]:
    """The columns that are weighted sums of others. Those of a numbered family are not tried."""
    readable = np.flatnonzero(p.readable) if p.readable.sum() <= MOST_COLUMNS else np.arange(0)
    suspects = readable[(p.alone | ~p.plain)[readable]].tolist()
    return [k for k in suspects if is_linear(p.values[k], p.values[readable[readable != k]])]


def judged(p: Profile, of_workers: bool = False) -> tuple[dict[int, str], dict[int, str]]:
    """The columns to leave out, and those that stay under a warning, with the reasons."""
    if p.raw:
        strangers = np.flatnonzero(p.strangers(of_workers)).tolist()
        misfits = dict.fromkeys(strangers, "does not share the labels of the others")
    else:
        misfits = dict.fromkeys(_derived(p), "is a weighted sum of other columns")
    odd = ~p.in_series if p.raw else ~p.readable | p.outsider | p.off | ~(p.varying | p.in_series)
    odd |= ~p.plain
    last = p.values[-1][np.isfinite(p.values[-1])]
    odd[-1] |= bool((last % 1).any())  # a mean tends to come last
    odd[list(misfits)] = True
    out, doubts = {}, {}
    for k in np.flatnonzero(odd & ~p.trusted).tolist():
        reasons = (rule(p, k) for rule in (FOR_LABELS if p.raw else FOR_OUTCOMES))
        if reason := next(filter(None, reasons), misfits.get(k)):
            out[k] = reason
        elif doubt := _doubt(p, k):
            doubts[k] = doubt
    return out, doubts
