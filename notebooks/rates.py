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
# The minimax rate (3.2) is a nest of minima and maxima. Which term leads depends on N, and the
# paper's regime tables follow from the formula.

# %%
import matplotlib.pyplot as plt
import numpy as np

import isoperm
from isoperm.bounds import assouad, rates, regimes
from isoperm.metrics import frobenius_error
from isoperm.simulate.sampling import observe

for name, (rate, aspect) in regimes.TABLES.items():
    print(name)
    for start, term in regimes.regimes(rate, aspect):
        print(f"    from N = {start!s:12} {term}")

# %% [markdown]
# ## A measurement
#
# With known orders the estimator is the projection. We draw the truth from the Assouad family
# that is hardest for each N. Only a count and a sum are drawn for each cell, so N can be huge.

# %%
shape, sizes, rng = (128, 16), 2.0 ** np.arange(6, 36, 2), np.random.default_rng(0)


def projection_error(size):
    truth = assouad.draw_matrix(shape, rng, size, "gaussian")
    y = observe(truth, size, rng, noise="gaussian").scaled_sums()
    return frobenius_error(truth, isoperm.project(y, bounds=(0, 1)))


risks = [np.mean([projection_error(size) for _ in range(5)]) for size in sizes]
plt.loglog(sizes, risks, "o", label="projection, true order")
plt.loglog(sizes, [rates.isotonic_lower(size, *shape) for size in sizes], label="known orders")
plt.loglog(sizes, [rates.minimax_lower(size, *shape) for size in sizes], "--", label="(3.2)")
plt.xlabel("N")
plt.ylabel("mean squared error")
plt.legend()
plt.show()

# %% [markdown]
# The rates have no constants, so compare slopes and not heights. The two lines part where
# N < n1², because there the unknown permutation costs more than the matrix does.
