# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The rates
#
# The minimax rate (3.2) is a nest of minima and maxima. Which term leads depends on N. Here we
# measure that on a 128 x 16 matrix with Gaussian noise.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import isoperm

shape, sizes = (128, 16), 2 ** np.arange(6, 37, 3)
bounds = pd.DataFrame({size: isoperm.lower_bounds(shape, size, "gaussian") for size in sizes}).T
bounds

# %% [markdown]
# Fano's bound is the price of the unknown permutation, and Assouad's that of the isotonic matrix
# itself. The other two are ours, and have better constants where N is small.
#
# With known orders the estimator is the projection. We draw the truth from the Assouad family
# that is hardest for each N. Only a count and a sum are drawn for each cell, so N can be huge.

# %%
risks = [
    isoperm.compare(["true-order"], "assouad", shape, "gaussian", samples=size, replicates=5)
    for size in sizes
]
axes = bounds.plot(loglog=True, xlabel="N", ylabel="mean squared error")
axes.plot(sizes, pd.concat(risks)["error"], "ko", label="projection, true order")
axes.legend()
plt.show()

# %% [markdown]
# The projection's error follows Assouad's bound, a constant factor above it. The three other
# bounds pay for not knowing the orders, so an estimator that is told them can be below those.
