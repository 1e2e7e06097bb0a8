"""How often the intervals of a ranking hold the true rank and score, and how wide they are."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit

from isoperm.arrays import Floats, Order, ranks_of
from isoperm.observations import Observations, unlabelled
from isoperm.ranking.fitting import fit
from isoperm.simulate import families, schedules
from isoperm.simulate.classes import Truth, draw_truth
from isoperm.simulate.sampling import observe
from isoperm.studies.seeds import generator

#: The kind of data, the family, the schedule and the rate.
Case = tuple[str, str, str, float]


def _two_tiers(shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Make two groups that are far apart, with near ties inside each."""
    return 0.99 * families.staircase(shape, rng, steps=2) + 0.01 * families.additive(shape, rng)


def _guessing(shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Items with four choices, so that nobody's chance is below a quarter."""
    return 0.25 + 0.75 * families.logistic(shape, rng, slope=7)


def _tied_leaders(shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Bradley-Terry players whose strengths rise evenly, until the last six are equal."""
    strengths = np.pad(np.linspace(-1, 1, shape[0] - _LEADERS + 1), (0, _LEADERS - 1), "edge")
    return expit(strengths[:, None] - strengths[::-1])


def _tied_above_a_gap(
    shape: tuple[int, int], rng: np.random.Generator, tied: int, gap: float
) -> Floats:
    """Bradley-Terry players: ``tied`` have strength 1, and the rest lie in [-1, 1 - ``gap``]."""
    strengths = np.append(np.sort(rng.uniform(-1, 1 - gap, shape[0] - tied)), np.ones(tied))
    return expit(strengths[:, None] - strengths[::-1])


def _tied_tiers(shape: tuple[int, int], rng: np.random.Generator, tiers: int) -> Floats:
    """Bradley-Terry players in tiers of equals, which are half a logit apart."""
    strengths = np.arange(shape[0]) * tiers // shape[0] / 2
    return expit(strengths[:, None] - strengths[::-1])


#: Families whose rows all differ, so that each has one true rank.
FAMILIES: dict[str, Callable[[tuple[int, int], np.random.Generator], Floats]] = {
    "logistic": families.logistic,
    "max": families.maximum,
    "noisy-sorting": families.noisy_sorting,
    "near-ties": partial(families.logistic, slope=0.1),
    "two-tiers": _two_tiers,
}
_TIERS = {"equal-players": 1, "two-tied-tiers": 2, "five-tied-tiers": 5}
_ALL_FAMILIES = FAMILIES | {"guessing": _guessing, "tied-leaders": _tied_leaders}
_ALL_FAMILIES |= {name: partial(_tied_tiers, tiers=count) for name, count in _TIERS.items()}
#: Ties for first place, by family: the players, how many of them tie, and the gap below those.
_TIES = {
    "4-tied-gap-0": (30, 4, 0.0),
    "10-tied-gap-0.5": (60, 10, 0.5),
    "16-tied-gap-1": (100, 16, 1.0),
}
_GAMES_IN_TIES = 6000
_ALL_FAMILIES |= {
    name: partial(_tied_above_a_gap, tied=tied, gap=gap) for name, (_, tied, gap) in _TIES.items()
}
KINDS = {"responses": "both-permuted", "comparisons": "sst"}
#: Beside uniform sampling at each rate: families and schedules, at about one outcome a cell.
SCHEDULED = (
    *product(("logistic", "noisy-sorting", "near-ties"), ("complete",)),
    *product(("logistic", "near-ties"), ("uneven",)),
    ("logistic", "matched"),
    ("logistic", "weak-link"),
)
#: Players who are paired by their results so far; and an exam whose forms share a tenth.
TOURNAMENTS = tuple(
    ("comparisons", family, *schedule)
    for schedule in (("swiss", 0.2), ("arena", 1.0))
    for family in ("near-ties", "two-tiers", "logistic", "noisy-sorting")
)
TWO_FORMS = "responses", "guessing", "two-forms", 0.55
#: The hardest cases that we know for the intervals: the family, schedule, players and games each.
_FAILURES = (
    ("five-tied-tiers", "uniform", 40, 150),
    ("two-tied-tiers", "uniform", 500, 20),
    ("equal-players", "ladder", 50, 30),
)
#: The tied leaders, and their whole field whatever the study's n is.
_LEADERS, _FIELD = 6, 40
_ARENA_ROUNDS = 9
_ITEMS_FOR_EACH_STUDENT = 20


def _counts(schedule: str, truth: Truth, rng: np.random.Generator) -> Order:
    n = len(truth.row_order)
    if schedule == "complete":
        return np.ones((n, n), np.intp)
    if schedule == "uneven":  # some are a hundred times as busy as others
        activity = rng.permutation(np.geomspace(0.03, 3, n))
        rates = np.outer(activity, activity)
    elif schedule == "matched":  # the strong meet hard columns or strong opponents
        apart = np.add.outer(ranks_of(truth.row_order), ranks_of(truth.column_order)) / (n - 1) - 1
        rates = np.exp(-((apart / 0.2) ** 2))
    else:  # two halves that share about six outcomes
        half = np.arange(n) < n // 2
        rates = np.where(np.equal.outer(half, half), 1, 6 / n**2)
    return rng.poisson(rates / rates.mean())


def _ladder(chances: Floats, rng: np.random.Generator, rounds: int) -> schedules.Tables:
    """Each player meets the neighbours below and above in turn. The winner takes the upper rung."""
    wins, rungs = np.zeros(chances.shape), rng.permutation(len(chances))
    for number in range(rounds):
        lower = np.arange(number % 2, len(rungs) - 1, 2)
        rising = lower[rng.random(len(lower)) < chances[rungs[lower], rungs[lower + 1]]]
        rungs[rising], rungs[rising + 1] = rungs[rising + 1], rungs[rising]
        wins[rungs[lower + 1], rungs[lower]] += 1
    return wins + wins.T, wins


def sample(case: Case, n: int, rng: np.random.Generator) -> tuple[Observations, Order, Floats]:
    """Draw the data, with each row's true rank and score. Tied rows are ranked at random."""
    kind, family, schedule, rate = case
    shape = n, n * (_ITEMS_FOR_EACH_STUDENT if schedule == "two-forms" else 1)
    truth, games = (
        draw_truth(_ALL_FAMILIES[family](shape, rng), KINDS[kind], rng),
        kind != "responses",
    )
    ranks = n - ranks_of(truth.row_order)
    scores = (truth.matrix.sum(axis=1) - games / 2) / (shape[1] - games)
    if schedule == "uniform":
        return observe(truth.matrix, rate * n * n, rng, comparisons=games), ranks, scores
    if schedule == "swiss":
        tables = schedules.swiss(truth.matrix, rng, rounds=round(rate * n))
    elif schedule == "arena":
        challenges = math.ceil(rate * n / 2 / _ARENA_ROUNDS)
        tables = schedules.arena(truth.matrix, rng, rounds=_ARENA_ROUNDS, challenges=challenges)
    elif schedule == "ladder":
        tables = _ladder(truth.matrix, rng, rounds=round(rate * n))
    elif schedule == "two-forms":
        tables = schedules.two_forms(truth.matrix, rng)
    else:
        drawn = _counts(schedule, truth, rng)
        drawn = np.triu(drawn, 1) if games else drawn
        counts, sums = drawn.astype(float), rng.binomial(drawn, truth.matrix).astype(float)
        tables = (counts + counts.T, sums + (counts - sums).T) if games else (counts, sums)
    return unlabelled(*tables, comparisons=games), ranks, scores


@dataclass(frozen=True)
class _Runs:
    """The axes of the arrays are the kind of interval, the run and the true rank.

    The kinds are of the rank, of the rank for all rows at once, and of the score.
    """

    covered: Floats
    widths: Floats
    #: In each run, the share of the truly best rows whose interval holds rank 1.
    best_may_be_first: list[float]
    #: In each run, whether the row that came first has its true rank in its interval.
    first_covered: list[float]


def _runs(case: Case, n: int, *, seed: int, replicates: int) -> _Runs:
    """Simulate the case, fit the default method, and compare its intervals with the truth."""
    kind, family, schedule, rate = case
    covered, widths = np.empty((2, 3, replicates, n))
    best_may_be_first, first_covered = [], []
    for replicate in range(replicates):
        named = () if schedule == "uniform" else (schedule,)
        rng = generator(seed, "coverage", kind, family, rate, replicate, *named)
        observations, ranks, scores = sample(case, n, rng)
        with warnings.catch_warnings(action="ignore"):  # rows without observations
            result = fit(observations)
            each, all_at_once = (
                table.sort_values("name") for table in (result.ranking, result.simultaneous_ranking)
            )
        for number, (table, name, truth) in enumerate(
            [(each, "rank", ranks), (all_at_once, "rank", ranks), (each, "score", scores)]
        ):
            low, high = (table[f"{name}_{end}"].to_numpy() for end in ("low", "high"))
            covered[number, replicate, ranks - 1] = (low <= truth) & (truth <= high)
            widths[number, replicate] = high - low + (name == "rank")
        best_may_be_first.append((each["rank_low"][scores > scores.max() - 1e-12] == 1).mean())
        first_covered.append(covered[0, replicate, ranks[each["rank"].argmin()] - 1])
    return _Runs(covered, widths, best_may_be_first=best_may_be_first, first_covered=first_covered)


def _line(case: Case, n: int, *, seed: int, replicates: int) -> dict[str, object]:
    kind, family, schedule, rate = case
    runs = _runs(case, n, seed=seed, replicates=replicates)
    covered, widths = runs.covered, runs.widths
    return {
        "data": kind,
        "family": family,
        "n": n,
        "rate": rate,
        "coverage": covered[0].mean(),
        "standard_error": pd.Series(covered[0].mean(axis=1)).sem(),
        "mean_width": widths[0].mean(),
        "schedule": schedule,
        "coverage_at_ends": covered[0][:, [0, -1]].mean(),
        "simultaneous_coverage": covered[1].all(axis=1).mean(),
        "simultaneous_width": widths[1].mean(),
        "leader_coverage": np.mean(runs.best_may_be_first),
        "least_coverage": covered[0].mean(axis=0).min(),
        "score_coverage": covered[2].mean(),
        "score_coverage_at_ends": covered[2][:, [0, -1]].mean(),
        "score_width": widths[2].mean(),
        "coverage_of_first": np.mean(runs.first_covered),
    }


def measure(seed: int, n: int, rates: list[float], replicates: int) -> dict[str, pd.DataFrame]:
    cases: list[Case] = [
        *product(KINDS, FAMILIES, ("uniform",), rates),
        *((kind, *pair, 1.0) for kind in KINDS for pair in SCHEDULED),
        *TOURNAMENTS,
        TWO_FORMS,
    ]
    line = partial(_line, seed=seed, replicates=replicates)
    lines = [line(case, n) for case in cases]
    for schedule, rate in [*product(("uniform",), rates), ("complete", 1.0)]:
        lines.append(line(("comparisons", "tied-leaders", schedule, rate), _FIELD))
    for family, (players, _, _) in _TIES.items():
        lines.append(line(("comparisons", family, "uniform", _GAMES_IN_TIES / players**2), players))
    return {"coverage": pd.DataFrame(lines)}


def failures(seed: int, replicates: int) -> dict[str, pd.DataFrame]:
    """Coverage in the known failures. A tier's edges are its first and last true ranks."""
    lines = []
    for family, schedule, n, games in _FAILURES:
        # Uniform sampling draws rate x n^2 games, and each of them has two players.
        case = "comparisons", family, schedule, games / n / (2 if schedule == "uniform" else 1)
        ranks, _, scores = _runs(case, n, seed=seed, replicates=replicates).covered
        edges = ranks.reshape(replicates, _TIERS[family], -1)[:, :, [0, -1]]
        at_edges = pd.Series(edges.mean(axis=(1, 2)))
        lines.append(
            {"family": family, "schedule": schedule, "players": n, "games_each": games}
            | {"coverage": ranks.mean(), "score_coverage": scores.mean()}
            | {"coverage_at_edges": at_edges.mean(), "standard_error": at_edges.sem()}
        )
    return {"coverage_failures": pd.DataFrame(lines)}
