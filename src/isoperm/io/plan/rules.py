"""These rules leave out a matrix's columns by their values. A name or a scale alone only warns."""

import numpy as np

from isoperm.io.profile.columns import Content, Profile, is_total
from isoperm.io.profile.crossing import MOST_COLUMNS
from isoperm.io.profile.evidence import is_linear, is_most
from isoperm.io.profile.terms import TOTALS, Kind, is_qualified, template_of, without_maximum
from isoperm.io.table.cells import key_of

#: Sums are looked for within this many columns of an edge, and over this many families.
_EDGE, _MOST_FAMILIES = 200, 20
#: A column follows the sum of the others from this correlation, by how sure its name is.
_FOR_PLAIN_TOTAL, _FOR_QUALIFIED_TOTAL, _FOR_RESCALED = 0.8, 0.9, 0.6
#: Marks are out of at most this.
_HIGHEST_MARK = 100
#: On so few lines, values fit any rule by chance.
_FEW_LINES = 2
#: A group has at most this many codes, or its codes stay below one of the next two: beside marks
#: of 0 and 1 or numbered questions, and beside other marks. Two groups have codes up to the last.
_MOST_GROUPS, _HIGHEST_CODE, _HIGHEST_SMALL_CODE, _HIGHEST_OF_TWO = 8, 25, 10, 2
#: A column and one other make a pair, in which neither sets a scale.
_PAIR = 2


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
    far_from_edges = _EDGE < k < len(p.names) - _EDGE
    if not p.readable[k] or like_an_item or far_from_edges:
        return None
    parts = p.parts(k)
    groups = [parts, p.standard & (np.arange(len(parts)) != k)]
    if p.kinds[k] in (Kind.TOTAL, Kind.SCORE):
        families = np.unique(p.family[parts & p.in_series])[:_MOST_FAMILIES]
        groups += [parts & (p.family == family) for family in families]
    found = any(is_total(p.values[k], p.values[group]) for group in groups)
    return "is the sum or the mean of other columns" if found else None


def _total(p: Profile, k: int) -> str | None:
    """Leave out a named total that is no exact sum, but rises with the others or stays as high."""
    if p.kinds[k] not in (Kind.TOTAL, Kind.SCORE) or not p.readable[k] or not p.parts(k).any():
        return None
    if key_of(template_of(p.names[k])).rstrip("0") in TOTALS and not p.in_series[k]:
        lowest = np.nan_to_num(np.delete(p.values, k, axis=0), posinf=0).min(axis=0)
        marks = p.unit and p.facts(k).whole and len(p.values[k]) > _FEW_LINES
        stays_high = not (marks or (p.values[k] < lowest).any())
        fits = p.off[k] or p.correlation(k) > _FOR_PLAIN_TOTAL or stays_high
    else:
        stands_out = not is_qualified(p.names[k]) or p.unit or p.far[k]
        fits = p.off[k] and not p.plain[k]
        fits = fits and (stands_out or p.correlation(k) > _FOR_QUALIFIED_TOTAL)
    return f"is named like {p.kinds[k].value}, and its values fit that" if fits else None


def _rescaled(p: Profile, k: int) -> bool:
    """Say whether a column is in proportion to the others, like marks out of another total."""
    is_age = key_of(p.names[k]) == "age"  # ages fit by chance
    marks = not p.unit and p.high[k] <= _HIGHEST_MARK and not is_age
    return marks and p.correlation(k, in_proportion=True) > _FOR_RESCALED


def _ids(p: Profile, k: int) -> str | None:
    if not p.readable[k] or p.in_series[k] or len(p.names) <= 1 or not p.facts(k).whole:
        return None
    facts, named = p.facts(k), p.kinds[k] is Kind.ID
    stands_out = p.off[k] and (facts.distinct == facts.filled or p.unit or p.far[k])
    counts_up = facts.filled > _FEW_LINES and (np.diff(np.sort(p.values[k])) == 1).all()
    like_ids = facts.content is Content.IDS
    if named:
        fits = like_ids or counts_up or (stands_out and not _rescaled(p, k))
    else:
        fits = like_ids and p.far[k]
    return "holds ids" if fits else None


def _covariate(p: Profile, k: int) -> str | None:
    """Leave out a covariate on its own scale. A group's codes are few, or unlike marks."""
    if p.plain[k] or not p.off[k] or p.kinds[k] not in (Kind.MEASURE, Kind.CATEGORY):
        return None
    if p.kinds[k] is Kind.MEASURE and _rescaled(p, k):
        return None
    if p.kinds[k] is Kind.CATEGORY:
        facts, high = p.facts(k), p.high[k]
        few = facts.distinct <= _MOST_GROUPS and not is_most(facts.distinct, facts.filled)
        highest_code = _HIGHEST_CODE if p.unit or p.numbered else _HIGHEST_SMALL_CODE
        coded = few or high <= highest_code or high > _HIGHEST_MARK
        stands_out = p.unit or p.far[k] or high <= _HIGHEST_OF_TWO
        doubtful = is_qualified(p.names[k]) and not stands_out
        if doubtful or not (coded and facts.whole):
            return None
    return f"is named like {p.kinds[k].value}, and is on another scale than the items"


def _no_labels(p: Profile, k: int) -> str | None:
    """Leave out a column that holds no labels. Labels recur, in their own column or in others."""
    if p.empty[k] or (p.plain[k] and p.in_series[k]):
        return None
    facts, shared = p.facts(k), p.shares_labels(k)
    worker = p.kinds[k] is Kind.ID and facts.distinct < facts.filled  # such as "model" or "judge"
    commonest = np.bincount(p.labels[k])[1:].max(initial=0)
    agree = commonest > 1 and is_most(commonest, facts.filled)
    worded = p.table.lexicon.texts[p.codes[k, p.labels[k].argmax()]].isalpha()  # yes and no
    like_an_item = sum([bool(agree), worded, p.kinds[k] is not Kind.CATEGORY]) > 1
    kept = p.words[k] or worker or like_an_item or p.kinds[k] is Kind.MAXIMUM
    if not p.plain[k] and not (shared and kept):
        return f"is named like {p.kinds[k].value}, and {facts.content.value}"
    if not shared and facts.content in (Content.TIMES, Content.PROSE, Content.IDS):
        return facts.content.value
    unique = facts.distinct == facts.filled > _FEW_LINES and p.outsider[k]
    return "has no label twice" if unique and not shared else None


#: Each rule gives the reason to leave a column out, if it has one. The first reason counts.
FOR_OUTCOMES = (_empty, _text, _maximum, _sum, _total, _ids, _covariate)
FOR_LABELS = (_empty, _no_labels)


def _doubt(p: Profile, k: int) -> str | None:
    if not p.plain[k]:
        return f"is named like {p.kinds[k].value}"
    if p.usual.sum() == _PAIR and p.varying[p.usual].sum() == 1:  # a constant sets no scale
        return None if p.varying[k] else "is the same on every line"
    if p.off[k] and not (p.unit and p.low[k] == -1 and p.high[k] <= 1):  # -1 has its own warning
        own = p.values[k][np.isfinite(p.values[k])]
        return f"runs from {own.min():g} to {own.max():g}, unlike the others"
    return "is named unlike the questions" if p.outsider[k] else None


def _derived(p: Profile) -> list[int]:
    """Find the columns that are weighted sums of others.

    Those of a numbered family are not tried.
    """
    readable = np.flatnonzero(p.readable) if p.readable.sum() <= MOST_COLUMNS else np.arange(0)
    suspects = readable[(p.alone | ~p.plain)[readable]].tolist()
    return [k for k in suspects if is_linear(p.values[k], p.values[readable[readable != k]])]


def judged(p: Profile, of_workers: bool = False) -> tuple[dict[int, str], dict[int, str]]:
    """Find the columns to leave out, and those that stay under a warning, with the reasons."""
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
