"""The config's leaderboard, as the arguments of its jobs."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from isoperm.pipeline.config.entries import family_of
from isoperm.pipeline.config.searches import Jobs, Point, Sweep, Workload
from isoperm.studies.defaults import Config, default_config
from isoperm.studies.design import Setting
from isoperm.studies.leaderboard import boards, published
from isoperm.studies.leaderboard.boards import board_setting, parts, stored
from isoperm.studies.leaderboard.sweeps import SHORTLIST_FROM, SWEEPS


def design(config: Config, setting: Setting) -> dict[str, Any]:
    """Give what all estimators share, with a user's families as a job takes them."""
    return boards.design(config, setting, family_of)


def seconds(config: Config, points: list[Point], names: Iterable[str]) -> float:
    """Predict the time of these estimators or methods on the whole catalogue, at these points."""
    methods = [config["estimators"].get(name, {"method": name})["method"] for name in names]
    return Workload(config["leaderboard"], methods).seconds(Sweep(points))


def jobs(config: Config, estimator: str) -> Jobs:
    """Cut an estimator's sweeps into jobs. That against N leaves out the others' points."""
    board, sweeps = config["leaderboard"], parts(config, board_setting(config))
    against_n = {name: Sweep(sweeps[name], board.get("shortlist")) for name in SWEEPS}
    screened_whole = [
        point
        for sweep in against_n.values()
        for point in sweep.points
        if not sweep.shortlist or point[0] < SHORTLIST_FROM
    ]
    others = Sweep([point for point in sweeps["samples"] if point not in screened_whole])
    wanted = {name: one for name, one in (against_n | {"samples": others}).items() if one.points}
    return Workload(board, [config["estimators"][estimator]["method"]]).jobs(wanted)


def published_rivals(config: Config) -> tuple[list[str], Path | None, list[str]]:
    """List the estimators that ``published: true`` adds, and what is stored of them."""
    if not config["leaderboard"].get("published"):
        return [], None, []
    names = [n for n in default_config()["leaderboard"]["estimators"] if n in config["estimators"]]
    file, kept = stored("leaderboard", config)
    return names, file, [name for name in kept if name in names]


def at_the_largest_size(key: str) -> dict[str, float]:
    """Give the last line of the published ``leaderboard_large``, if that output has this key."""
    if not (found := published.stored("leaderboard_large", key)):
        return {}
    *_, line = csv.DictReader(found[0].read_text(encoding="utf-8").splitlines())
    return {"n": int(line["n"]), "error": float(line["error"]), "floor": float(line["floor"])}
