"""The config's leaderboard, as the arguments of its jobs."""

from typing import Any

from isoperm.catalogue import COSTS, METRICS
from isoperm.pipeline.config.entries import Config, completed_estimator, completed_model

_SECONDS_PER_CELL = 1e-4  # measured, for a slow entrant on the whole catalogue


def parts(config: Config) -> dict[str, list[list[int]]]:
    """The pairs of n and N that each of an entrant's jobs measures."""
    board = config["leaderboard"]
    return {
        "sizes": [[n, n * n] for n in sorted(board["sizes"])],
        "samples": [[board["n"], 2**power] for power in board["log2_samples"]],
    }


def cells(points: list[list[int]]) -> int:
    return max(n for n, _ in points) ** 2


def seconds(points: list[list[int]]) -> float:
    return _SECONDS_PER_CELL * sum(n * n + 20_000 for n, _ in points)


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


def costs(config: Config) -> dict[str, str]:
    entries = {name: config["estimators"][name] for name in config["leaderboard"]["estimators"]}
    return {name: e.get("cost", COSTS.get(e["method"], "")) for name, e in entries.items()}
