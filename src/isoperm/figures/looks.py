"""Each estimator keeps its name, colour, marker and dashes in every figure and table."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import cycle
from typing import Any, NamedTuple, TypedDict

import pandas as pd


class Look(NamedTuple):
    label: str
    colour: str
    marker: Any
    dashes: Any = "-"
    #: The marker's size and the line's width are multiples of the usual ones.
    size: float = 1
    width: float = 1
    hollow: bool = False


class Names(TypedDict):
    """This is what the config says about names."""

    #: Each entry has its label here, or "" if it has none.
    estimators: dict[str, str]
    models: dict[str, str]
    #: These estimators are a user's functions.
    plugins: list[str]
    #: If true, the output is one of the replication's, and not a user's experiment.
    is_ours: bool


# Okabe and Ito's colours, which colour-blind readers can tell apart.
_BLUE, _ORANGE, _GREEN = "#0072B2", "#E69F00", "#009E73"
_RED, _PINK, _SKY = "#D55E00", "#CC79A7", "#56B4E9"
LOOKS = {
    "tds": Look("TDS, our modification", _BLUE, "o"),
    "tds-authors": Look("TDS, authors' code", "#332288", "d", hollow=True, size=1.2),
    "tds-printed": Look("TDS, printed constants", _PINK, "X", ":", size=1.2),
    "tds-random-ties": Look("TDS, random ties", _SKY, "D", "--", hollow=True),
    "tds-split-sample": Look("TDS, split sample", _SKY, "o", "--", hollow=True),
    "tds-overall-centring": Look("TDS, overall centring", _SKY, "<", "--", hollow=True),
    "tds-no-centring": Look("TDS, no centring", _SKY, ">", "--", hollow=True),
    "tds-printed-blocks": Look("TDS, printed blocks", _PINK, "^", "--", hollow=True),
    "tds-printed-threshold": Look("TDS, printed threshold", _PINK, "v", "--", hollow=True),
    "tds-printed-projection": Look("TDS, printed projection", _PINK, "p", "--", hollow=True),
    "tds-constants-only": Look("TDS, constants only", _PINK, "h", "--", hollow=True),
    # Other curves often coincide with Borda's, and its marker then frames theirs.
    "borda": Look("Borda", _ORANGE, "s", "--", hollow=True, size=1.6),
    "crl": Look("CRL", _RED, "^", "-."),
    "true-order": Look("Projection, true order", "0.15", "v", (0, (1, 1))),
    "blind": Look("Projection, random order", "0.45", "x", (0, (1, 1))),
    "refined": Look("Refined (ours, no proved rate)", _GREEN, "D", size=1.1),
    "partial-sums": Look("Algorithm 2, known columns", "#117733", "P", ":", hollow=True, size=1.5),
    "partial-sums-printed": Look(
        "Algorithm 2, printed", "#882255", "P", "-.", hollow=True, size=1.6
    ),
    "recursive": Look("Recursive sorting", "#AA4499", "^", "-.", hollow=True, size=1.2),
    "least-squares": Look("Least squares", "#661100", "s"),
    "alternating": Look("Least squares, local search", "#661100", "p", "--", size=1.15),
    "multiscale": Look("Multiscale sort", _SKY, "h", "-.", hollow=True, size=1.2),
    "logistic": Look("Logistic", "#882255", "<", ":"),
    "usvt": Look("Singular value thresholding", "#999933", ">", ":"),
    "pdd": Look("PDD (approximate sampler)", "#AA4499", "v", ":", hollow=True, size=1.2),
    "switch-to-y": Look("TDS, then Y", "#44AA99", "x", "-.", size=1.2),
}
#: Only users' curves have these colours, and these stars and asterisks.
_USERS_COLOURS = ("#E4007C", "#000000", "#7A1FFF", "#6DB500", "#00B5C4", "#9C6B30")
_USERS_STARS = ((5, 1, 0), (6, 2, 0), (8, 1, 0), (3, 2, 0), (4, 1, 0))

#: These mark a grid's curves, and users' curves in colours that the user has chosen.
_PLAIN_MARKERS = "os^Dv<>ph"

_LOOKS = ContextVar("looks", default=LOOKS)
_COLOURS: ContextVar[Sequence[Any]] = ContextVar("colours", default=_USERS_COLOURS)
_MODELS: ContextVar[dict[str, str]] = ContextVar("models")


def look(name: str) -> Look:
    return _LOOKS.get().get(name, Look(name, "0.15", "o"))


def short_label(name: str) -> str:
    """Drop our remark in brackets from an estimator's label. The config's labels stay whole."""
    remark = "".join(LOOKS[name].label.partition(" (")[1:]) if name in LOOKS else ""
    return look(name).label.removesuffix(remark).removesuffix(_for_users(remark))


def model_label(name: str) -> str:
    return _MODELS.get({}).get(name, name)


def _for_users(label: str) -> str:
    return label.replace("(ours", "(isoperm").replace("our modification", "modified")


def _distinct(labels: dict[str, str]) -> dict[str, str]:
    """Put each label on one line. Entries that share a label get their keys beside it."""
    texts = [" ".join(label.split()) for label in labels.values()]
    return {
        name: text if texts.count(text) == 1 else f"{text} ({name})"
        for name, text in zip(labels, texts, strict=True)
        if text
    }


@contextmanager
def holding(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    """Give the variable this value within the block."""
    before = variable.set(value)
    try:
        yield
    finally:
        variable.reset(before)


@contextmanager
def naming(
    names: Names | None, frames: Iterable[pd.DataFrame], colours: Sequence[Any] = ()
) -> Iterator[None]:
    """Use the config's labels, and give looks to the user's estimators in these frames.

    Any ``colours`` replace ours. They go to the estimators in the order in which those appear.
    """
    names = names or Names(estimators={}, models={}, plugins=[], is_ours=True)
    shown = dict.fromkeys(name for frame in frames for name in frame.get("estimator", ()))
    users = [name for name in names["estimators"] if name in names["plugins"] or name not in LOOKS]
    looks = dict(LOOKS)
    if shown.keys() & users or not names["is_ours"]:
        looks = {name: own._replace(label=_for_users(own.label)) for name, own in LOOKS.items()}
    for number, name in enumerate(users):
        colour = _USERS_COLOURS[number % len(_USERS_COLOURS)]
        star = _USERS_STARS[number % len(_USERS_STARS)]
        if name in shown:
            looks[name] = Look(name, colour, star, size=2.4, width=1.8)
    known = [name for name in shown if name in looks]
    for name, colour, marker in zip(known, cycle(colours), cycle(_PLAIN_MARKERS)):
        looks[name] = Look(looks[name].label, colour, marker)
    labels = {n: names["estimators"].get(n) or looks[n].label for n in looks if n in shown}
    looks |= {name: looks[name]._replace(label=text) for name, text in _distinct(labels).items()}
    with (
        holding(_LOOKS, looks),
        holding(_MODELS, _distinct(names["models"])),
        holding(_COLOURS, colours or _USERS_COLOURS),
    ):
        yield


def _points(frame: pd.DataFrame, grid: Sequence[str]) -> pd.Series:
    """Describe each line's point of the grid, as in ", h = 0.2". A line without one gets ""."""

    def text(option: str, value: Any) -> str:
        if pd.isna(value):
            return ""
        return f", {option} = {value:.12g}" if isinstance(value, float) else f", {option} = {value}"

    points = pd.Series("", frame.index)
    for option in grid:
        points += [text(option, value) for value in frame[option]]
    return points


def by_variant(frame: pd.DataFrame, grid: Sequence[str]) -> pd.DataFrame:
    """Let each point of a grid count as an estimator of its own, such as "mine, h = 0.2"."""
    return frame.assign(estimator=frame["estimator"] + _points(frame, grid))


@contextmanager
def naming_variants(frame: pd.DataFrame, grid: Sequence[str]) -> Iterator[None]:
    """Give looks to the estimators of :func:`by_variant`. Each one's first point keeps its look."""
    variants = list(dict.fromkeys(zip(frame["estimator"], _points(frame, grid), strict=True)))
    taken = [(look(name).colour, look(name).marker) for name, _ in variants]
    colours = cycle(sorted(_COLOURS.get(), key=lambda one: any(one == c for c, _ in taken)))
    markers = cycle(sorted(_PLAIN_MARKERS, key=lambda one: any(one == m for _, m in taken)))
    looks, seen = dict(_LOOKS.get()), set()
    for name, point in variants:
        own = Look("", next(colours), next(markers)) if name in seen else look(name)
        if point:
            looks[name + point] = own._replace(label=short_label(name) + point)
        seen.add(name)
    with holding(_LOOKS, looks):
        yield
