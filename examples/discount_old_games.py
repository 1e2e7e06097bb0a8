"""Measure what discounting old games gains on Mart Jürisoo's international football results.

python examples/discount_old_games.py results/downloads/intl_football/results.csv
"""

import sys
from collections import defaultdict

import numpy as np
import pandas as pd

import isoperm


def discounted(past, future, half_life):
    years = (past["date"].max() - past["date"]).dt.days / 365.25
    games = isoperm.Observations.from_comparisons(
        past["home_team"], past["away_team"], past["outcome"], weights=0.5 ** (years / half_life)
    )
    return isoperm.fit(games).predict(future["home_team"], future["away_team"])


def elo(past, future, k):
    rating = defaultdict(float)

    def chance(home, away):
        return 1 / (1 + 10 ** ((rating[away] - rating[home]) / 400))

    for home, away, outcome in past[["home_team", "away_team", "outcome"]].to_numpy():
        change = k * (outcome - chance(home, away))
        rating[home] += change
        rating[away] -= change
    return np.array(list(map(chance, future["home_team"], future["away_team"])))


def log_loss(outcomes, chances):
    return -np.mean(outcomes * np.log(chances) + (1 - outcomes) * np.log1p(-chances))


def losses(games, year):
    """Fit the games before ``year``, and predict that year's games between known teams."""
    past, future = games[games["date"].dt.year < year], games[games["date"].dt.year == year]
    known = {*past["home_team"], *past["away_team"]}
    future = future[future["home_team"].isin(known) & future["away_team"].isin(known)]
    outcomes = future["outcome"]
    return (
        {"year": year, "games": len(future)}
        | {h: log_loss(outcomes, discounted(past, future, h)) for h in (np.inf, 8, 4, 1)}
        | {"best Elo": min(log_loss(outcomes, elo(past, future, k)) for k in (20, 30, 40, 60))}
    )


if __name__ == "__main__":
    games = pd.read_csv(sys.argv[1], parse_dates=["date"]).sort_values("date", kind="stable")
    games["outcome"] = (np.sign(games["home_score"] - games["away_score"]) + 1) / 2
    table = pd.DataFrame(losses(games, year) for year in range(2022, 2026))
    print("Log loss by half-life in years:", table.round(3).to_string(index=False), sep="\n")
