"""The config's leaderboard, as the arguments of its jobs."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from isoperm.catalogue import COSTS, METRICS
from isoperm.pipeline.config.checks import ConfigError
from isoperm.pipeline.config.entries import Config, completed_estimator, completed_model
from isoperm.pipeline.keys.plugins import is_plugin
from isoperm.studies.leaderboard import published
from isoperm.studies.leaderboard.sweeps import FLOOR_PRIORS, SHORTLIST_FROM, SWEEPS, matrices

#: A job is cut into pieces if it is expected to take longer than this.
LONGEST_SECONDS = 600
#: Measured: the seconds of a slow fit at n = 1024 with its data, and their power of n. A user's
#: entrant counts as the slowest of ours.
_FITS = {"refined": (1.5, 2), "multiscale": (1.2, 2), "usvt": (0.5, 3), "alternating": (3, 2.7)}
_QUICK_FIT = (0.25, 2)


class Piece(NamedTuple):
    """One job of an entrant."""

    arguments: dict[str, Any]
    seconds: float
    #: The pieces that have screened its point.
    screenings: list[str]

    @property
    def cells(self) -> int:
        return max(n for n, _ in self.arguments["points"]) ** 2


class Pieces(NamedTuple):
    """An entrant's jobs of the rules ``screening`` and ``envelope``, by name."""

    screenings: dict[str, Piece]
    envelopes: dict[str, Piece]


def parts(config: Config) -> dict[str, list[list[int]]]:
    """The pairs of n and N that each of an entrant's jobs measures."""
    board = config["leaderboard"]
    sizes = sorted(board["sizes"])
    # The largest size costs more than all the others, so only N = n^2 goes that far.
    sweeps = {
        name: [[n, samples(n)] for n in (sizes if name == "sizes" else sizes[:-1])]
        for name, samples in SWEEPS.items()
    }
    return sweeps | {"samples": [[board["n"], 2**power] for power in board["log2_samples"]]}


def _fits(config: Config, point: list[int]) -> tuple[int, int]:
    """At most: of the screening, and of the finalists."""
    board = config["leaderboard"]
    catalogue = dict(matrices(board["matrices"], point[1] / point[0] ** 2))
    finalists = min(board["finalists"], len(catalogue)) + len(FLOOR_PRIORS)
    return len(catalogue), finalists * board["replicates"]


def _fit_seconds(method: str, n: int) -> float:
    usual = _FITS["alternating"] if is_plugin(method) else _QUICK_FIT
    seconds, power = _FITS.get(method, usual)
    return seconds * (n / 1024) ** power + 0.01


def seconds(config: Config, points: list[list[int]], methods: Iterable[str]) -> float:
    """Of one job that does all of these points."""
    return sum(sum(_fits(config, p)) * _fit_seconds(m, p[0]) for m in methods for p in points)


def pieces(config: Config, entrant: str) -> Pieces:
    """A sweep is one job if that is short, or if a shortlist leads from each size to the next.

    The sweep against N leaves out the points that it shares with the others.
    """
    method = config["estimators"][entrant]["method"]
    screenings: dict[str, Piece] = {}
    envelopes = {}

    def cut(name: str, point: list[int], fits: int, after: list[str]) -> dict[str, Piece]:
        each = _fit_seconds(method, point[0])
        count = math.ceil(fits / max(LONGEST_SECONDS // each, 1))
        seconds = each * math.ceil(fits / count)
        shares = ({"points": [point], "share": [k, count]} for k in range(count))
        return {f"{name}-{k}": Piece(share, seconds, after) for k, share in enumerate(shares)}

    screened_whole: list[list[int]] = []
    for part, points in parts(config).items():
        shortlist = config["leaderboard"].get("shortlist") if part != "samples" else None
        if part == "samples" and not (points := [p for p in points if p not in screened_whole]):
            continue
        screened_whole += [p for p in points if not shortlist or p[0] < SHORTLIST_FROM]
        if (whole := seconds(config, points, [method])) <= LONGEST_SECONDS or shortlist:
            envelopes[part] = Piece({"points": points, "shortlist": shortlist}, whole, [])
            continue
        for number, point in enumerate(points):
            first, second = _fits(config, point)
            own = cut(f"{part}{number}", point, first, after=[])
            screenings |= own
            envelopes |= cut(f"{part}{number}", point, second, after=list(own))
    return Pieces(screenings, envelopes if screenings else _joined(envelopes))


def _joined(sweeps: dict[str, Piece]) -> dict[str, Piece]:
    """Starting a job takes time, so short sweeps share one, where that changes no shortlist."""
    points = {name: piece.arguments["points"] for name, piece in sweeps.items()}
    unlisted = [own[0] for own in points.values()] + points.get("samples", [])
    total = sum(piece.seconds for piece in sweeps.values())
    if total > LONGEST_SECONDS or any(n >= SHORTLIST_FROM for n, _ in unlisted):
        return sweeps
    together = {"points": [point for own in points.values() for point in own]}
    return {"all": Piece(sweeps["sizes"].arguments | together, total, [])}


def design(config: Config, matrix_class: str = "both-permuted") -> dict[str, Any]:
    """What all entrants share: the catalogue, and how it is searched."""
    board = config["leaderboard"]
    catalogue = {
        name: completed_model(entry | {"class": matrix_class})
        for name, entry in board["matrices"].items()
    }
    shared = {key: board[key] for key in ("finalists", "replicates")}
    return {"seed": config["seed"], "catalogue": catalogue, **shared}


def methods(*names: str) -> dict[str, dict[str, Any]]:
    """With their default options, whatever the config calls by these names."""
    return {name: completed_estimator({"method": name}) for name in names}


def metrics(*names: str) -> dict[str, tuple[str, int]]:
    return {name: METRICS[name] for name in names}


def description(config: Config) -> dict[str, Any]:
    """All that the leaderboard's numbers depend on, beside the code."""
    board = config["leaderboard"]
    entries = {name: config["estimators"][name] for name in board["estimators"]}
    return {
        "design": design(config),
        "shortlist": board.get("shortlist"),
        "parts": parts(config),
        "entrants": {name: completed_estimator(entry) for name, entry in entries.items()},
        "costs": {n: e.get("cost", COSTS.get(e["method"], "")) for n, e in entries.items()},
    }


def taken(config: Config) -> dict[str, str]:
    """The entrants whose published errors the config takes, each with its cost."""
    if not config["leaderboard"].get("published"):
        return {}
    ours, theirs = description(config), published.description()
    settings = [own["design"] | {"shortlist": own["shortlist"]} for own in (ours, theirs)]
    changed = [key for key, value in settings[0].items() if value != settings[1][key]]
    known = [point for points in theirs["parts"].values() for point in points]
    if any(point not in known for points in ours["parts"].values() for point in points):
        changed.append("sizes or samples")
    if changed:
        problem = f"the published errors are for another {' and '.join(changed)}"
        raise ConfigError("leaderboard.published", f"{problem}; set it to false to compute them")
    # An entrant that the config has changed is computed.
    return {
        name: theirs["costs"][name]
        for name, entry in theirs["entrants"].items()
        if ours["entrants"].get(name, entry) == entry
    }
