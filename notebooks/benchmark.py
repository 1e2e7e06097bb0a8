# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Benchmark your own estimator
#
# An estimator gets each cell's mean, which is NaN where there is no outcome, and its count. It
# returns a matrix, or orders of the rows and of the columns along which we project. This one sorts
# by means in which a column counts for more, the more its outcomes vary.

# %%
import numpy as np
import seaborn as sns

import isoperm


def guess(means, counts, rng, power=0.5):
    data = np.where(counts > 0, means, np.nanmean(means))
    rows = (data - data.mean(axis=0)) @ data.var(axis=0) ** power
    columns = (data.T - data.mean(axis=1)) @ data.var(axis=1) ** power
    return np.argsort(rows), np.argsort(columns)


# %% [markdown]
# `benchmark` tries it on every matrix of the published catalogue, with the published samples. It
# then measures the worst ones on fresh samples. Without `sizes` it takes every published size.
# Further keywords go to the function.

# %%
scores = isoperm.benchmark(guess, sizes=[128], power=1)
scores[~scores["published"]]

# %% [markdown]
# The published entrants are in the same table, so nothing else is computed. Here they are at one
# outcome a cell. No estimator's worst case can be below the floor.

# %%
scores.query("samples == n * n").sort_values("error")

# %% [markdown]
# The error over the floor shows how much room is left. With many outcomes a cell the floor is
# loose, and only the differences between the estimators matter.

# %%
rates = scores["samples"] / scores["n"] ** 2
scores["data"] = np.select([rates < 1, rates == 1], ["N = n^2 / 16", "N = n^2"], "N = n^3")
scores["error / floor"] = scores["error"] / scores["floor"]
figure = sns.catplot(
    scores,
    x="error / floor",
    y="estimator",
    col="data",
    kind="bar",
    sharex=False,
    height=3.2,
)

# %% [markdown]
# Another matrix may be worse for your estimator than any in the catalogue. To try your own
# families, or larger sizes, enter it in the workflow's leaderboard.
