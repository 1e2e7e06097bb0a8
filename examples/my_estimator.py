import numpy as np


def guess(means, counts, rng, power=0.5):
    """Sort by weighted means. A column counts for more, the more its outcomes vary."""
    data = np.where(counts > 0, means, np.nanmean(means))
    rows = (data - data.mean(axis=0)) @ data.var(axis=0) ** power
    columns = (data.T - data.mean(axis=1)) @ data.var(axis=1) ** power
    return np.argsort(rows), np.argsort(columns)
