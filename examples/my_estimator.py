import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.special import softmax


def guess(means, counts, rng, power=1):
    """Sort by means and smooth. Then move each row, and each column, to where it fits best."""
    data = np.where(counts > 0, means, np.nanmean(means))
    rows, columns = data.mean(axis=1).argsort(), data.mean(axis=0).argsort()
    for _ in range(4):
        smooth = gaussian_filter(data[np.ix_(rows, columns)], 4)
        fits = 2 * (counts * data)[:, columns] @ smooth.T - counts[:, columns] @ smooth.T**2
        places = softmax(2 * power * fits, axis=1) @ np.arange(len(rows))
        data, counts, rows, columns = data.T, counts.T, columns, places.argsort()
    return rows, columns
