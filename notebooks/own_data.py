# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own data
#
# The data here are simulated. To use yours, replace the frame with `pd.read_csv("yours.csv")`.
# The commands `isoperm fit` and `isoperm rank` do the same from a file.

# %%
import numpy as np
import pandas as pd

import isoperm
from isoperm import Observations

rng = np.random.default_rng(0)
worker, task = rng.integers(12, size=1500), rng.integers(60, size=1500)
answers = pd.DataFrame(
    {
        "worker": [f"worker_{number:02}" for number in worker],
        "task": [f"task_{number:02}" for number in task],
        "correct": rng.random(1500) < 0.5 + 0.45 * (worker / 12 + task / 60 > 1),
    }
)
answers.head()

# %% [markdown]
# ## Responses
#
# A score is the mean prediction over all tasks, so nobody gains from having drawn easy ones.
# `rank_low` and `rank_high` are a 95% interval for the rank, `score_low` and `score_high` are one
# for the score, and `mean` is the worker's own.

# %%
observations = Observations.from_records(answers["worker"], answers["task"], answers["correct"])
fit = isoperm.fit(observations)
fit.ranking

# %%
fit.predict(["worker_02", "worker_09"], ["task_30", "task_30"]).round(2)

# %% [markdown]
# ## Does one order fit?
#
# Rows and columns that break the model come first, with a `finding`. These data have one order.

# %%
fit.check().head()

# %% [markdown]
# ## Does dropping the parametric form pay?
#
# Hold some outcomes out by setting them to NaN, and compare the predictions.

# %%
held_out = rng.random(len(answers)) < 0.2
training = Observations.from_records(
    answers["worker"], answers["task"], answers["correct"].astype(float).mask(held_out)
)
test = answers[held_out]
for method in ("logistic", "refined"):
    chance = isoperm.fit(training, method).predict(test["worker"], test["task"])
    loss = -np.log(np.where(test["correct"], chance, 1 - chance)).mean()
    print(f"{method}: log loss {loss:.3f}")

# %% [markdown]
# ## Raw labels
#
# Without the right answers, `label` infers them from who said what.

# %%
truth = rng.choice(["cat", "dog"], 60)
said = np.where(answers["correct"], truth[task], np.where(truth[task] == "cat", "dog", "cat"))
labels = isoperm.label(answers["worker"], answers["task"], said)
print(f"{(labels['label'] == truth).mean():.0%} of the items are labelled rightly")
labels.head()

# %% [markdown]
# ## Comparisons
#
# The outcome is 1 if the left item won, 0.5 for a draw and 0 if it lost.

# %%
games = Observations.from_comparisons(
    ["red", "red", "green", "blue", "blue", "green"],
    ["green", "blue", "blue", "red", "grey", "grey"],
    [1, 1, 0.5, 1, 1, 1],
)
isoperm.fit(games).ranking
