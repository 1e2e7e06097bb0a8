"""Lay out a ranking as people read it, in the summary and on a terminal."""

import math

import pandas as pd


def _format_of(scores: pd.Series) -> str:
    """Choose a format that shows three digits of the scores' range, in any unit and offset."""
    size, spread = scores.abs().max(), scores.max() - scores.min()
    scale = spread if spread > 1e-9 * size else size
    if not 1e-9 < scale < 1e12:
        return "{:.6g}"
    return f"{{:.{max(0, 3 - math.ceil(math.log10(scale)))}f}}"


def ranking_for_people(ranking: pd.DataFrame) -> pd.DataFrame:
    shown = ranking.drop(columns=["rank_low", "rank_high"])
    shown.insert(0, "rank", shown.pop("rank"))
    limits = ranking[["rank_low", "rank_high"]].astype(str)
    shown.insert(1, "95% interval", limits["rank_low"] + "-" + limits["rank_high"])
    shown["observations"] = shown["observations"].map("{:.10g}".format)
    digits = _format_of(ranking["score"])
    for name in shown.columns.intersection(["score", "mean", "score_low", "score_high"]):
        shown[name] = shown[name].map(digits.format, na_action="ignore").fillna("")
    for name in shown.columns.intersection(["score_low", "score_high"])[::-1]:
        place = list(shown.columns).index("score") + 1
        shown.insert(place, name.removeprefix("score_"), shown.pop(name))
    if ranking["component"].nunique() == 1:
        del shown["component"]
    by_class = [name for name in shown.columns if name.startswith("rank_in_")]
    if len(by_class) > 4:  # too wide for a terminal
        return shown.drop(columns=by_class)
    shown[by_class] = shown[by_class].astype("string").fillna("")
    return shown.rename(columns={name: f"in {name.removeprefix('rank_in_')}" for name in by_class})
