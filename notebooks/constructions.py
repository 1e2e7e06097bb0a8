# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The constructions behind the lower bounds
#
# Each lower bound comes from a set of matrices that are far apart, yet give nearly the same data.
# To show those inner steps, this notebook imports internal functions, which may change.
# `isoperm.lower_bounds` is the public way to the bounds' values.

# %%
import matplotlib.pyplot as plt
import numpy as np

from isoperm.bounds.assouad import best_hypercube, paper_hypercube
from isoperm.bounds.fano import best_fano_bound, gilbert_varshamov_code
from isoperm.bounds.mixtures import bump_mixture, staircase_mixture
from isoperm.bounds.testing import Trials, error_of, variation_of

shape, size, rng = (32, 32), 4096, np.random.default_rng(0)

# %% [markdown]
# ## Fano: the price of the unknown permutation
#
# A word of a binary code says which rows are raised. Any two words differ in a quarter of their
# places or more, and there are too many words for the data to tell which one was used.

# %%
code = gilbert_varshamov_code(shape[0])
print(f"{len(code)} words")
best_fano_bound(shape, size, "bernoulli")

# %% [markdown]
# ## Assouad: the price of the isotonic matrix itself
#
# Each block of a slope moves half a step up or down, which keeps the matrix isotonic.

# %%
paper, best = paper_hypercube(shape, size), best_hypercube(shape, size, "bernoulli")
print(f"the paper's blocks {paper.blocks}: risk >= {paper.pinsker_bound(size):.2e}")
print(f"the best blocks {best.blocks}: risk >= {best.exact_bound(size, 'bernoulli'):.2e}")
_, (left, right) = plt.subplots(1, 2, figsize=(7, 3))
left.imshow(code[: shape[0]].T, cmap="cividis")
right.imshow(paper.matrix(rng.choice([-1, 1], paper.blocks)), cmap="cividis")
left.set_title("some code words")
right.set_title("a corner of the hypercube")
plt.show()

# %% [markdown]
# ## Mixtures: two rows that are hard to put in order
#
# The upper row exceeds the lower one in a few hidden places. The best test has the error
# (1 - TV) / 2, and each mistake costs the squared distance between the rows.

# %%
_, panels = plt.subplots(1, 2, figsize=(9, 2.5))
for axes, build in zip(panels, (bump_mixture, staircase_mixture), strict=True):
    mixture = build(256, 1.0, "gaussian")
    lower, upper = mixture.draw(1, rng)
    axes.stairs(upper[0], baseline=None)
    axes.stairs(lower[0], baseline=None)
    ratios = Trials.draw(mixture, 1.0, "gaussian", 2000, rng).both_rows_ratio()
    variation, _ = variation_of(ratios)
    axes.set_title(f"TV {variation:.2f}; the best test errs {error_of(ratios):.0%} of the time")
    print(f"{build.__name__}: E R >= {mixture.risk_bound(variation):.2e}")
plt.show()
