"""Check input at the public boundary, and hold it to the limits on its size."""

import warnings
from collections.abc import Collection
from numbers import Integral
from operator import length_hint
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: Cells in a dense matrix that we build: 20,000 x 20,000, or 3.2 GB of doubles.
MAX_DENSE_CELLS = 400_000_000


def as_numbers(values: Any, name: str, ndim: int) -> NDArray[np.float64]:
    """Convert real numbers with ``ndim`` axes to doubles. Missing and masked entries become NaN."""
    if np.iscomplexobj(values):
        raise ValueError(f"{name} must be real, not complex")
    try:
        if hasattr(values, "to_numpy"):
            values = values.astype("Float64") if _has_objects(values) else values
            values = values.to_numpy(dtype=np.float64, na_value=np.nan)
        elif isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from None
    if array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), not shape {array.shape}")
    return array


def _has_objects(frame: Any) -> bool:
    return any(dtype == np.dtype(object) for dtype in np.atleast_1d(frame.dtypes))


def as_weights(weights: Any, name: str, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """Convert weights, which must be finite, not negative, and of the given shape."""
    array = as_numbers(weights, name, len(shape))
    if array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}, but the values have shape {shape}")
    if array.size and not (array.min() >= 0 and np.isfinite(array.max())):
        raise ValueError(f"{name} must be finite and not negative")
    return array


def aligned(**arguments: Any) -> list[Any]:
    """Put Series or DataFrames that have the same labels into the order of the first.

    If the labels differ otherwise, or a list stands beside them, positions match, with a warning.
    """
    labelled = [name for name, given in arguments.items() if hasattr(given, "reindex_like")]
    beside_list = any(_is_list(arguments[name]) for name in arguments.keys() - labelled)
    for axis in range(min((arguments[name].ndim for name in labelled), default=0)):
        indexes = {name: arguments[name].axes[axis] for name in labelled}
        indexes = {name: index for name, index in indexes.items() if len(index) > 1}
        first = next(iter(indexes.values()), None)
        if all(index.equals(first) for index in indexes.values()):
            continue
        whose = f"the {('indexes', 'columns')[axis]} of {', '.join(indexes)}"
        advice = "give them the same labels, or pass .to_numpy() to match by position"
        if len(set(map(len, indexes.values()))) > 1:
            raise ValueError(f"{whose} differ in length, and cannot be matched one to one")
        if beside_list or not all(_is_rearranged(index, first) for index in indexes.values()):
            warnings.warn(f"{whose} differ, and were matched by position; {advice}", stacklevel=3)
            continue
        for name, index in indexes.items():
            arguments[name] = arguments[name].take(index.get_indexer_for(first), axis=axis)
        if any(map(is_row_numbers, indexes.values())):
            message = f"{whose} are in different orders, and were matched by label; {advice}"
            warnings.warn(message, stacklevel=3)
    return list(arguments.values())


def _is_list(given: Any) -> bool:
    """Say whether an argument has several entries, whose order matters."""
    return np.iterable(given) and not isinstance(given, str) and length_hint(given, 2) > 1


def is_row_numbers(index: Any) -> bool:
    """Say whether the labels are 0, 1, 2, ..., which pandas gives to what has none."""
    return index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index)))


def _is_rearranged(index: Any, first: Any) -> bool:
    return bool(
        index.is_unique and first.is_unique and len(first.append(index).unique()) == len(first)
    )


def as_bounds(bounds: Any) -> tuple[float, float]:
    """Check a pair ``(low, high)``. ``None``, for the pair or for one end, is no bound."""
    if bounds is None:
        return -np.inf, np.inf
    try:
        low, high = bounds
        low = -np.inf if low is None else float(low)
        high = np.inf if high is None else float(high)
    except (TypeError, ValueError):
        raise ValueError(f"bounds must be a pair (low, high), not {bounds!r}") from None
    if not (low <= high and low < np.inf and high > -np.inf):
        raise ValueError(f"bounds must enclose a finite number, with low <= high, not {bounds!r}")
    return low, high


def require_choice(value: Any, name: str, choices: Collection[str], others: str = "") -> None:
    """Refuse a value that is not among the choices."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(filter(None, [*choices, others]))
        raise ValueError(f"{name} must be one of {listed}; got {value!r}")


def require_whole(value: Any, name: str, least: int) -> int:
    """Refuse all but a whole number of at least this size."""
    if not isinstance(value, Integral) or int(value) < least:
        bound = f"of at least {least}" if least else "that is not negative"
        raise ValueError(f"{name} must be a whole number {bound}; got {value!r}")
    return int(value)


def require_dense_size(shape: tuple[int, ...], advice: str = "") -> None:
    """Refuse to build a dense matrix above the limit."""
    cells = int(shape[0]) * int(shape[1])
    if cells > MAX_DENSE_CELLS:
        raise ValueError(
            f"a dense {shape[0]:,} x {shape[1]:,} matrix has {cells:,} cells, "
            f"above the limit of {MAX_DENSE_CELLS:,}{advice and '; ' + advice}"
        )
