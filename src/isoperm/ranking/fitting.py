""":func:`isoperm.fit`: check the request, and hand it to a method."""

import inspect
from numbers import Integral
from pkgutil import resolve_name
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isoperm.catalogue import METHODS
from isoperm.observations import Observations
from isoperm.ranking.request import Request
from isoperm.ranking.result import Fit, positions
from isoperm.validation import as_bounds, require_choice, require_dense_size


def fit(
    observations: Observations,
    method: str = "refined",
    seed: int = 0,
    *,
    column_order: ArrayLike | None = None,
    bounds: tuple[float | None, float | None] | None = None,
    **options: Any,
) -> Fit:
    """Estimate the matrix and the orders of its rows and columns.

    Parameters
    ----------
    method
        ``refined``, ``tds`` (Algorithm 3), ``partial-sums`` (Algorithm 2), ``logistic``,
        ``borda``, ``crl``, ``usvt``, ``multiscale``, ``least-squares`` (exact, for tiny matrices)
        or ``alternating`` (a local search for least squares).
    seed
        One seed gives one result.
    column_order
        The columns' labels from lowest to highest, where that order is known.
    bounds
        The range of the entries. By default [0, 1] if the data lie there, else unbounded.
    options
        The method's own, such as ``constants="printed"`` for ``tds``.

    Examples
    --------
    >>> answers = Observations.from_matrix([[1, 1, 0], [0, 0, 0], [1, 1, 1], [1, 0, 0]])
    >>> fit(answers).ranking["name"].tolist()
    [2, 0, 3, 1]
    """
    if not isinstance(observations, Observations):
        raise TypeError(
            f"fit takes Observations, not {type(observations).__name__}; "
            "make them with Observations.from_matrix, from_records or from_comparisons"
        )
    require_choice(method, "method", METHODS)
    if not isinstance(seed, Integral) or seed < 0:
        raise ValueError(f"seed must be a whole number that is not negative; got {seed!r}")
    try:
        inspect.signature(resolve_name(METHODS[method])).bind(None, **options)
    except TypeError as error:
        raise TypeError(f"the method {method} {error}") from None
    if method == "usvt":
        require_dense_size(observations.shape)

    if observations.comparisons and (column_order is not None or bounds is not None):
        raise ValueError("comparisons take neither a column_order nor bounds")
    known = None
    if column_order is not None:
        known = positions(observations.column_labels, column_order, "column")
        if not np.array_equal(np.sort(known), np.arange(observations.shape[1])):
            raise ValueError("column_order must name every column once")
    box = (0.0, 1.0) if bounds is None and observations.in_unit_interval else as_bounds(bounds)

    request = Request(
        observations, method=method, seed=seed, bounds=box, column_order=known, options=options
    )
    return Fit(method, observations, request.run(), seed=seed, request=request)
