""":func:`isoperm.fit` checks the request, and hands it to a method."""

import inspect
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isoperm.catalogue import METHODS
from isoperm.observations import Observations
from isoperm.ranking.request import Request
from isoperm.ranking.result import Fit, positions
from isoperm.user_code.references import OR_YOUR_OWN, is_users, name_of
from isoperm.validation import as_bounds, require_choice, require_dense_size, require_whole


def fit(
    observations: Observations,
    method: str | Callable[..., Any] = "refined",
    seed: int = 0,
    *,
    column_order: ArrayLike | None = None,
    bounds: tuple[float | None, float | None] | None = None,
    **options: Any,
) -> Fit:
    """Estimate the matrix and the orders of its rows and columns.

    Parameters
    ----------
    observations
        The outcomes. Those of :func:`isoperm.generate` bring their setting's known order of the
        columns and its bounds.
    method
        ``refined``, ``tds`` (Algorithm 3), ``partial-sums`` (Algorithm 2), ``logistic``,
        ``borda``, ``crl``, ``usvt``, ``multiscale``, ``least-squares`` (exact, for tiny matrices)
        or ``alternating`` (a local search for least squares). Or your own estimator: a function
        ``guess(means, counts, rng, **options)``, or its place, as in ``"mine.R:guess"``.
    seed
        One seed gives one result.
    column_order
        The columns' labels from lowest to highest, where that order is known.
    bounds
        The range of the entries. By default [0, 1] if the data lie there, else unbounded.
    options
        The method's own, such as ``constants="printed"`` for ``tds``.

    Returns
    -------
    A :class:`Fit`, with the estimated matrix, the two orders and the rankings.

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
    require_whole(seed, "seed", least=0)
    if not is_users(method):
        require_choice(method, "method", METHODS, OR_YOUR_OWN)
        try:
            inspect.signature(resolve_name(METHODS[str(method)])).bind(None, **options)
        except TypeError as error:
            raise TypeError(f"the method {method} {error}") from None
    if method == "usvt" or is_users(method):
        require_dense_size(observations.shape)

    if observations.comparisons and (column_order is not None or bounds is not None):
        raise ValueError("comparisons take neither a column_order nor bounds")
    known = observations.known_columns
    if column_order is not None:
        known = positions(observations.column_labels, column_order, "column")
        if not np.array_equal(np.sort(known), np.arange(observations.shape[1])):
            raise ValueError("column_order must name every column once")
    if bounds is None:
        bounds = (0.0, 1.0) if observations.in_unit_interval else observations.known_bounds
    box = as_bounds(bounds)

    request = Request(
        observations, method=method, seed=seed, bounds=box, column_order=known, options=options
    )
    return Fit(name_of(method), observations, request.run(), seed=seed, request=request)
