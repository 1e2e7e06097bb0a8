"""Compute the rates (3.1) to (3.16), with every unspecified constant set to 1.

The functions take (N, n1, n2) as ``size, n_rows, n_columns`` and keep the logarithms, which
are held at 1 or more. :mod:`isoperm.bounds.regimes` has the same rates without logarithms.
"""

import math


def _log(x: float) -> float:
    return math.log(max(x, math.e))


def _isotonic_terms(size: float, n_rows: int, n_columns: int, zeta: float) -> float:
    return min(
        zeta * _log(n_rows) ** 2 / math.sqrt(size),
        (zeta**2 * n_columns * _log(n_rows) / size) ** (2 / 3),
        zeta**2 * n_rows * n_columns * _log(size) / size,
    )


def vartheta(size: float, n_rows: int, n_columns: int, zeta: float = 1.0) -> float:
    """Compute (3.3), the error of estimation with known orders. The longer side is n1."""
    n_columns, n_rows = sorted((n_rows, n_columns))
    zeta = max(zeta, 1.0)
    return zeta * n_columns * _log(n_rows) ** 2 / size + _isotonic_terms(
        size, n_rows, n_columns, zeta
    )


def permutation_term(size: float, n_rows: int, zeta: float = 1.0) -> float:
    """Compute the first term of (3.1), which Proposition 3.3 and Corollary 3.1(a) need too."""
    return max(zeta, 1.0) ** 2 * n_rows * _log(n_rows) / size


def least_squares_upper(size: float, n_rows: int, n_columns: int, zeta: float = 1.0) -> float:
    """Compute (3.1), the upper bound for least squares."""
    return min(permutation_term(size, n_rows, zeta) + vartheta(size, n_rows, n_columns, zeta), 1.0)


def isotonic_lower(size: float, n_rows: int, n_columns: int) -> float:
    """Compute the lower bound of Corollary 3.1(b), for known orders."""
    return min(size**-0.5, (n_columns / size) ** (2 / 3), n_rows * n_columns / size, 1.0)


def minimax_lower(size: float, n_rows: int, n_columns: int) -> float:
    """Compute (3.2), of which (3.4) and (3.5) are the regimes."""
    return min(n_rows / size + isotonic_lower(size, n_rows, n_columns), 1.0)


def max_row_lower(size: float, n_rows: int) -> float:
    """Compute (3.6), the lower bound on R for all estimators."""
    return min((n_rows / size) ** 0.5, 1.0)


def pdd_lower(size: float, n_rows: int) -> float:
    """Compute the rate of (3.7), which is also that of the conjecture (3.8)."""
    return min((n_rows / size) ** 0.75, 1.0)


def meta_upper(
    size: float,
    n_rows: int,
    n_columns: int,
    row_error: float,
    column_error: float,
    repaired: bool = True,
) -> float:
    """Compute (3.9) from the two approximation errors or, by (3.10), from R and C."""
    missing = permutation_term(size, max(n_rows, n_columns)) if repaired else 0.0
    return vartheta(size, n_rows, n_columns) + missing + row_error + column_error


def partial_sums_row_upper(
    size: float, n_rows: int, n_columns: int, zeta: float = 1.0, repaired: bool = True
) -> float:
    """Compute (3.11a). Repaired, it has log(n1 n2) for log n1, which matters if n1 << n2."""
    logarithm = _log(n_rows * n_columns if repaired else n_rows)
    return min(max(zeta, 1.0) ** 2 * (n_rows * logarithm / size) ** 0.75, 1.0)


def sorting_upper(size: float, n_rows: int, n_columns: int, zeta: float = 1.0) -> float:
    """Compute (3.11b) and (3.14b), of which (3.12) and (3.15) are the regimes."""
    sorting = partial_sums_row_upper(size, n_rows, n_columns, zeta, repaired=n_rows < n_columns)
    return min(sorting + vartheta(size, n_rows, n_columns, zeta), 1.0)


def tds_row_upper(size: float, n_rows: int, zeta: float = 1.0) -> float:
    """Compute (3.14a). The thresholds (3.13) are the estimators' ``printed_threshold``."""
    return min(max(zeta, 1.0) ** 2 * (n_rows * _log(n_rows) / size) ** 0.5, 1.0)


def prior_work_upper(size: float, n_rows: int) -> float:
    """Compute (3.16), the upper bound of earlier work."""
    return _log(n_rows) ** 2 * max_row_lower(size, n_rows)
