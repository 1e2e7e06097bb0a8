# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # From an idea to a paper's table and figure
#
# The idea: sort by the means and smooth, then move each row and column to where it fits best.
# An estimator gets each cell's mean, which is NaN where there is no outcome, and its count.

# %%
import numpy as np
import seaborn as sns
from scipy.ndimage import gaussian_filter
from scipy.special import softmax

import isoperm


def guess(means, counts, rng):
    data = np.where(counts > 0, means, np.nanmean(means))
    rows, columns = data.mean(axis=1).argsort(), data.mean(axis=0).argsort()
    for _ in range(4):
        smooth = gaussian_filter(data[np.ix_(rows, columns)], 4)
        fits = 2 * (counts * data)[:, columns] @ smooth.T - counts[:, columns] @ smooth.T**2
        places = softmax(2 * fits, axis=1) @ np.arange(len(rows))
        data, counts, rows, columns = data.T, counts.T, columns, places.argsort()
    return rows, columns


# %% [markdown]
# `benchmark` finds its worst matrix in four settings. The rivals' errors are the published ones.
# The table has n times the worst error at one outcome a cell, in LaTeX.

# %%
scores = isoperm.benchmark(guess, "both-permuted", "rows-permuted", "sst", "gaussian", sizes=[128])
table = scores.query("samples == n * n").pivot(index="estimator", columns="setting", values="error")
print((128 * table).sort_values("both-permuted").to_latex(float_format="%.2f"))

# %% [markdown]
# The figure has all three amounts of data. `figure.savefig("figure.pdf")` saves it.

# %%
shown = scores[scores["estimator"].isin(["guess", "borda", "tds", "refined"])]
marks = {"hue": "estimator", "style": "estimator", "markers": True, "height": 2.6}
figure = sns.relplot(shown, x="samples", y="error", col="setting", kind="line", **marks)
figure.set(xscale="log", yscale="log", xlabel="outcomes, N", ylabel="worst mean squared error")

# %% [markdown]
# Where does the idea lose? Here is its worst matrix, and a paired comparison on fresh samples.

# %%
worst = scores.query("not published and samples == n * n")["family"].iloc[0]
instance = isoperm.generate(worst, 128)
sns.heatmap(instance.matrix[np.ix_(instance.row_order, instance.column_order)], square=True)
isoperm.compare([guess, "refined", "borda"], worst, 128, seed=1)
