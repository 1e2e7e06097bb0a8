"""Arrange our wider tables for reading. figures.yaml names each function as a ``layout``.

Each joins, drops and renames some columns. One that it does not mention is shown as it is.
"""

from functools import partial

import pandas as pd

from isoperm.figures.tables.frames import Number, interval, numbers, table_of, texts, with_errors
from isoperm.figures.tables.parts import Page, Text, joined, label, prose, stacked

_YES_OR_NO = {1: "yes", 0: "no"}


def _with_interval(frame: pd.DataFrame) -> pd.DataFrame:
    intervals = list(map(interval, frame["low"], frame["high"]))
    return frame.assign(low=intervals).drop(columns="high").rename(columns={"low": "95% interval"})


def _with_error(
    frame: pd.DataFrame, value: str, head: str, places: int, error: str = "standard_error"
) -> pd.DataFrame:
    """Join a column with that of its standard errors, under a ``head`` that says so."""
    both = with_errors(frame[value], frame[error], places)
    return (
        frame.assign(**{value: both}).drop(columns=error).rename(columns={value: f"{head} (s.e.)"})
    )


def _under(frame: pd.DataFrame, column: str, **prefixes: str) -> pd.DataFrame:
    """Move the columns that have these ``prefixes`` into the cells of one, each on a new line."""
    lines = [texts(frame[column])]
    for name, prefix in prefixes.items():
        lines.append([cell and joined(prefix, cell) for cell in texts(frame[name])])
    return frame.assign(**{column: list(map(stacked, *lines))}).drop(columns=list(prefixes))


def _in_blocks(frame: pd.DataFrame, title: str, columns: list[str]) -> Page:
    """Make a block for each value of these ``columns``, with a ``title`` that they fill in."""
    titles = [prose(title.format(*values)) for values in frame[columns].itertuples(index=False)]
    return [table_of(frame.drop(columns=columns), titles)]


def _by_data_set(frame: pd.DataFrame) -> Page:
    """Make a block for each data set, under its credit if it has one."""
    titles = frame["data"]
    if "credit" in frame:
        credits = frame["credit"].replace("", None).groupby(frame["data"]).transform("first")
        titles = titles + (": " + credits.astype("string")).fillna("")
    shown = frame.drop(columns=["data", "credit"], errors="ignore")
    return [table_of(shown, [label(title) for title in titles])]


def _three_digits(column: pd.Series) -> list[Text]:
    """Round numbers of very different sizes each by itself."""
    rounded = (pd.Series([float(f"{value:.3g}")]) for value in column.astype(float))
    return [numbers(value)[0] for value in rounded]


def claims(frame: pd.DataFrame) -> Page:
    frame = _under(frame, "claim", statement="")
    frame = _under(frame, "verdict", variant="Version: ", proof="Proof: ")
    frame = _under(frame, "check", control="Control: ", excludes="Excludes: ")
    return _in_blocks(frame, "Stated by {}", ["stated_by"])


def checks(frame: pd.DataFrame) -> Page:
    values = {name: _three_digits(frame[name]) for name in ("value", "limit", "control_value")}
    ranges = zip(_three_digits(frame["low"]), _three_digits(frame["high"]), strict=True)
    values["value"] = [
        value if low == high else Number(stacked(value, joined("(", low, " to ", high, ")")).pieces)
        for value, (low, high) in zip(values["value"], ranges, strict=True)
    ]
    frame = frame.assign(**values, holds=frame["holds"].map(_YES_OR_NO))
    frame = _under(frame, "subject", version="")
    unread = ["low", "high", "control_fails", "excludes", "weak", "finding"]
    return [table_of(frame.drop(columns=unread).rename(columns={"control_value": "its value"}))]


def leaderboard(frame: pd.DataFrame) -> Page:
    frame = _with_interval(_with_error(frame, "n_times_error", head="n times error", places=2))
    return _in_blocks(frame, "Errors at n = {}", ["n"])


def large_samples(frame: pd.DataFrame) -> Page:
    """Give the mean of the replicates, in units of the rate N^(-1/2)."""
    scaled = frame["error"] * frame["samples"] ** 0.5
    points = scaled.groupby([frame[name] for name in ("estimator", "n", "family")], sort=False)
    means = points.agg(["mean", "sem"]).reset_index()
    means = _with_error(means, "mean", head="mean error times sqrt(N)", places=3, error="sem")
    shown = means.drop(columns="estimator").rename(columns={"family": "matrix"})
    return [table_of(shown, texts(means["estimator"]))]


def slopes(frame: pd.DataFrame) -> Page:
    frame = _with_interval(frame.assign(slope=numbers(frame["slope"], places=3)))
    sizes = list(map(partial(interval, places=0), frame["first"], frame["last"]))
    frame = frame.assign(n=sizes, metric=[name.replace("_", " ") for name in frame["metric"]])
    titles = [
        label(f"{name}: {model}") for name, model in frame[["experiment", "model"]].to_numpy()
    ]
    return [table_of(frame.drop(columns=["experiment", "model", "first", "last"]), titles)]


def mixtures(frame: pd.DataFrame) -> Page:
    frame = _with_error(frame, "variation", head="total variation", places=3)
    names = {
        "experiment": "what is seen",
        "proof_bound": "the proof's bound on it",
        "risk_bound": "bound on the risk",
    }
    frame = frame.assign(noise=frame["noise"].str.capitalize()).rename(columns=names)
    return _in_blocks(frame, "The {} with {} noise", ["mixture", "noise"])


def coverage(frame: pd.DataFrame) -> Page:
    shares = [name for name in frame if "coverage" in name and name != "coverage"]
    frame = frame.assign(
        **{name: numbers(frame[name], places=2) for name in [*shares, "score_width"]},
        **{name: numbers(frame[name], places=1) for name in ("mean_width", "simultaneous_width")},
    )
    frame = _with_error(frame, "coverage", head="coverage", places=3)
    names = {
        "coverage_at_ends": "at ends",
        "simultaneous_coverage": "joint",
        "simultaneous_width": "joint width",
        "leader_coverage": "leader",
        "coverage_of_first": "first",
        "least_coverage": "least",
        "score_coverage": "of scores",
        "score_coverage_at_ends": "scores at ends",
    }
    return _in_blocks(frame.rename(columns=names), "{}, {} schedule", ["data", "schedule"])


def model_check(frame: pd.DataFrame) -> Page:
    return [table_of(_with_interval(frame).rename(columns={"flagged": "share flagged"}))]


def applications(frame: pd.DataFrame) -> Page:
    """Give each loss with its change against the baseline, and then the notes on the methods."""
    notes = frame.loc[frame["note"].fillna("") != "", ["data", "method", "note"]]
    frame = frame.dropna(subset="log_loss").drop(columns=["note", "clip", "clipped_loss"])
    heads = {"log_loss": "change", "brier": "change", "clipped_loss": "change at the best clip"}
    for loss, head in heads.items():
        frame = _with_error(frame, f"{loss}_change", head=head, places=4, error=f"{loss}_error")
    frame = frame.assign(**{loss: numbers(frame[loss], places=4) for loss in ("log_loss", "brier")})
    return [*_by_data_set(frame.rename(columns={"brier": "Brier score"})), *_by_data_set(notes)]


def accuracies(frame: pd.DataFrame) -> Page:
    percents = ("accuracy", "mean_probability", "calibration_error")
    frame = frame.assign(**{name: numbers(frame[name], places=1) for name in percents})
    return _by_data_set(frame.rename(columns={"gold_given": "share of gold given"}))
