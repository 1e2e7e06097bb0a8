"""A config's leaderboard: its points, its catalogue, and how much of it is published."""

from collections.abc import Callable
from itertools import chain
from pathlib import Path
from typing import Any

from isoperm.studies import entries
from isoperm.studies.defaults import Config
from isoperm.studies.design import Family, Setting, is_plugin
from isoperm.studies.leaderboard import published
from isoperm.studies.leaderboard.sweeps import SWEEPS, points_of


def board_setting(config: Config) -> Setting:
    return Setting.of(config["leaderboard"].get("setting", {}))


def parts(config: Config, setting: Setting) -> dict[str, list[list[int]]]:
    """List the pairs of n and N in each sweep."""
    board = config["leaderboard"]
    sizes, n = sorted(board["sizes"]), board["n"]
    # The largest size costs more than all the others, so only one outcome a cell goes that far.
    sweeps = {s: points_of(s, sizes if s == "sizes" else sizes[:-1], setting) for s in SWEEPS}
    return sweeps | {"samples": [[n, 2**power] for power in board["log2_samples"]]}


def design(
    config: Config, setting: Setting, family_of: Callable[[Any], Family] = entries.family_of
) -> dict[str, Any]:
    """Give what all estimators share: the setting, the catalogue, and how it is searched."""
    board = config["leaderboard"]
    catalogue = {name: vars(family_of(entry)) for name, entry in board["matrices"].items()}
    shared = {key: board[key] for key in ("finalists", "replicates")}
    return {"seed": config["seed"], "setting": vars(setting), "catalogue": catalogue, **shared}


def stored(output: str, config: Config) -> tuple[Path | None, list[str]]:
    """Find a published CSV file, and the estimators whose errors in it are those of this config."""

    def search(own: Config) -> list[Any]:
        keys = ("matrices", "finalists", "replicates", "shortlist")
        return [own["seed"], board_setting(own), *map(own["leaderboard"].get, keys)]

    def methods(own: Config, name: str) -> list[Any]:
        return [own["estimators"].get(name, {}).get(key) for key in ("method", "options")]

    file, theirs = published.stored(output) or (None, config)
    board = theirs["leaderboard"]
    ours, known = ([*chain(*parts(own, board_setting(own)).values())] for own in (config, theirs))
    is_same = search(config) == search(theirs) and all(point in known for point in ours)
    # A user's code may have changed since it gave those errors.
    if not (file and is_same) or any(
        is_plugin(one["family"]) for one in board["matrices"].values()
    ):
        return None, []
    names = (name for name in board["estimators"] if methods(config, name) == methods(theirs, name))
    return file, [name for name in names if not is_plugin(theirs["estimators"][name]["method"])]
