# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The algorithms, step by step
#
# We hide a small bivariate isotonic matrix behind two permutations and noise, and recover it with
# the paper's Algorithm 3, one step at a time. The steps are internal functions, which may change;
# `isoperm.fit` at the end is the public way in.

# %%
import matplotlib.pyplot as plt
import numpy as np

import isoperm
from isoperm.estimators.paper.steps import CONSTANTS, Steps


def show(**matrices):
    _, panels = plt.subplots(1, len(matrices), figsize=(3 * len(matrices), 3))
    for axes, (title, matrix) in zip(panels, matrices.items(), strict=True):
        axes.imshow(matrix, cmap="cividis", vmin=0, vmax=1)
        axes.set(title=title.replace("_", " "), xticks=[], yticks=[])
    plt.show()


n, rng = 96, np.random.default_rng(0)
instance = isoperm.generate("noisy-sorting", n, samples=2 * n * n)
sample = instance.observations
isotonic = instance.matrix[np.ix_(instance.row_order, instance.column_order)]
show(isotonic=isotonic, permuted=instance.matrix, Y=sample.scaled_sums())

# %% [markdown]
# ## Subroutine 1: blocks of columns
#
# Columns with close sums behave alike, so a row's sum over them carries signal and little noise.

# %%
steps = Steps.of(sample, CONSTANTS["calibrated"])
blocks = steps.column_blocks(*sample.margins[1])
[len(block) for block in blocks]

# %% [markdown]
# ## Steps 2 and 3: a graph on the rows, and its topological sort
#
# Row u points to row v when v's sum is clearly the larger, in the whole row or in some block.
# "Clearly" is the threshold, here in standard deviations. The printed one leaves no edge.

# %%
for constants, settings in CONSTANTS.items():
    _, report = Steps.of(sample, settings).sort_sample(sample, blocks, rng)
    print(f"{constants}: threshold {report['threshold']:.1f}, {report['edges']} edges")
row_order, _ = steps.sort_sample(sample, blocks, rng)

# %% [markdown]
# ## Step 4 does the same for the columns, and Algorithm 1 projects

# %%
turned = sample.transposed()
column_order, _ = steps.sort_sample(turned, steps.column_blocks(*turned.margins[1]), rng)
sorted_y = sample.scaled_sums()[np.ix_(row_order, column_order)]
show(sorted_Y=sorted_y, projected=isoperm.project(sorted_y, bounds=(0, 1)), truth=isotonic)

# %% [markdown]
# ## In one call, beside other methods
#
# These are means over 20 samples of this small size. Figure 1 has the larger sizes.

# %%
isoperm.compare(["tds", "crl", "borda", "refined"], "noisy-sorting", n, samples=2 * n * n)
