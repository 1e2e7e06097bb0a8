"""Our one data type holds labels, and a count and a sum for each cell."""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from isoperm.arrays import Floats
from isoperm.validation import aligned, as_numbers, as_weights, is_row_numbers, require_dense_size

#: Estimators square the outcomes and multiply them by counts.
_LARGEST_NUMBER = 1e100


@dataclass(frozen=True)
class Cells:
    """The observed cells' counts and sums are held row by row, as compressed sparse rows."""

    shape: tuple[int, int]
    starts: NDArray[np.int64]
    columns: NDArray[np.int32]
    counts: Floats
    sums: Floats

    @classmethod
    def of_dense(cls, counts: NDArray[Any], sums: NDArray[Any]) -> "Cells":
        counts, sums = row_major(counts), row_major(sums)
        seen = counts > 0
        where = np.flatnonzero(seen)
        starts = np.concatenate([[0], np.cumsum(np.count_nonzero(seen, axis=1))])
        columns = np.tile(np.arange(seen.shape[1], dtype=np.int32), len(seen)).take(where)
        kept = (part.ravel().take(where).astype(np.float64, copy=False) for part in (counts, sums))
        return cls((seen.shape[0], seen.shape[1]), starts, columns, *kept)

    @classmethod
    def of_records(
        cls, shape: tuple[int, int], rows: NDArray[Any], columns: NDArray[Any], packed: NDArray[Any]
    ) -> "Cells":
        """Add up records, given as ``count + 1j * sum``: one pass then serves both."""
        return cls._unpacked(csr_array((packed, (rows, columns)), shape=shape))

    @classmethod
    def _unpacked(cls, table: Any) -> "Cells":
        return cls(
            table.shape,
            table.indptr.astype(np.int64),
            table.indices.astype(np.int32, copy=False),
            table.data.real.copy(),
            table.data.imag.copy(),
        )

    @property
    def rows(self) -> NDArray[np.int32]:
        return np.repeat(np.arange(self.shape[0], dtype=np.int32), np.diff(self.starts))

    def table(self, entries: NDArray[Any]) -> Any:
        """Make a sparse matrix with one entry for each observed cell."""
        starts = self.starts.astype(np.int32) if self.starts[-1] < 2**31 else self.starts
        return csr_array((entries, self.columns, starts), shape=self.shape)

    def transposed(self) -> "Cells":
        return self._unpacked(self.table(self.counts + 1j * self.sums).T.tocsr())


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    """Observations are noisy entries of a matrix, as in the paper's model (2.1).

    Make one with :meth:`from_matrix`, :meth:`from_records` or :meth:`from_comparisons`.
    ``row_labels``, ``column_labels``, ``shape`` and ``total`` are public; the rest is internal.
    """

    row_labels: pd.Index
    column_labels: pd.Index
    #: It holds dense counts and sums, in any numeric type, or the observed cells alone.
    held: tuple[NDArray[Any], NDArray[Any]] | Cells
    #: Each game is held twice: in cell (i, j) as i's result and in (j, i) as j's.
    comparisons: bool = False
    #: This sums the squared distances of the outcomes from their cells' means, if they are known.
    scatter: float | None = None
    #: The design may fix the expected count of a cell, N / (n1 n2).
    design_rate: float | None = None
    #: A simulation's setting may make these known. They are the defaults of :func:`isoperm.fit`.
    known_columns: NDArray[np.intp] | None = None
    known_bounds: tuple[float, float] | None = None

    @classmethod
    def from_matrix(cls, values: ArrayLike, counts: ArrayLike | None = None) -> "Observations":
        """Make observations from the mean outcome of each cell.

        Parameters
        ----------
        values
            The means, as an array or a DataFrame. NaN is unobserved.
        counts
            How many outcomes each mean stands for (default 1).

        Returns
        -------
        Observations with the DataFrame's labels, or else with positions as labels.

        Examples
        --------
        >>> Observations.from_matrix([[1, 0, 1], [0, np.nan, 1]])
        <Observations: 5 outcomes of a 2 x 3 matrix>
        """
        if len(shape := getattr(values, "shape", ())) == 2:
            require_dense_size(shape, "use Observations.from_records")
        means = _as_outcomes(values, "values", 2)
        rows, columns = (pd.Index(range(length)) for length in means.shape)
        if isinstance(values, pd.DataFrame):
            rows, columns = _unique(values.index, "row"), _unique(values.columns, "column")
            if isinstance(counts, pd.DataFrame):
                if set(counts.index) != set(rows) or set(counts.columns) != set(columns):
                    raise ValueError("counts and values must have the same labels")
                counts = aligned(values=values, counts=counts)[1]
        elif isinstance(counts, pd.DataFrame) and not all(map(is_row_numbers, counts.axes)):
            warnings.warn(
                "counts has labels but values has none, so they were matched by position; "
                "give both as DataFrames to match by label",
                stacklevel=2,
            )
        unseen = np.isnan(means)
        if counts is None:
            weights = (~unseen).astype(np.uint8)
        else:
            given = as_numbers(counts, "counts", 2)
            if given.shape == means.shape:
                given = np.where(unseen & np.isnan(given), 0, given)
            weights = np.where(unseen, 0.0, _as_counts(given, "counts", means.shape))
        if not weights.any():
            raise ValueError(f"there are no observations in this matrix of shape {means.shape}")
        sums = np.where(unseen, 0.0, means) * weights
        single = counts is None or weights.max() <= 1
        return cls(rows, columns, (weights, sums), scatter=0.0 if single else None)

    @classmethod
    def from_records(
        cls,
        rows: ArrayLike,
        columns: ArrayLike,
        values: ArrayLike,
        weights: ArrayLike | None = None,
    ) -> "Observations":
        """Make observations from one record for each outcome. Records of one cell add up.

        Parameters
        ----------
        rows, columns, values
            Each record's two labels and its value. Series are aligned by their indexes. A record
            whose value is NaN is unobserved, but its labels are kept.
        weights
            How many times each record counts (default 1).

        Returns
        -------
        Observations with the labels in sorted order.

        Examples
        --------
        >>> Observations.from_records(["a", "a", "b"], ["q1", "q2", "q1"], [1, 0, 1])
        <Observations: 3 outcomes of a 2 x 2 matrix>
        """
        rows, columns, values, weights = aligned(
            rows=rows, columns=columns, values=values, weights=weights
        )
        outcomes, counts = _outcomes_and_counts(values, "values", weights)
        row_codes, row_labels = _encode({"rows": rows}, len(outcomes))
        column_codes, column_labels = _encode({"columns": columns}, len(outcomes))
        cells, scatter = _add_up(
            (len(row_labels), len(column_labels)), row_codes, column_codes, outcomes, counts
        )
        return cls(row_labels, column_labels, cells, scatter=scatter)

    @classmethod
    def from_comparisons(
        cls,
        left: ArrayLike,
        right: ArrayLike,
        outcomes: ArrayLike,
        weights: ArrayLike | None = None,
    ) -> "Observations":
        """Make observations from games between two players.

        Parameters
        ----------
        left, right
            The players' labels. Games against oneself are dropped, with a warning.
        outcomes
            1 if ``left`` won, 0.5 for a draw and 0 if it lost. NaN is a game not played.
        weights
            How many times each game counts (default 1).

        Returns
        -------
        Observations whose rows and columns are both the players, in sorted order.

        Examples
        --------
        >>> Observations.from_comparisons(["a", "b"], ["b", "c"], [1, 0.5])
        <Observations: 2 comparisons of a 3 x 3 matrix>
        """
        left, right, outcomes, weights = aligned(
            left=left, right=right, outcomes=outcomes, weights=weights
        )
        results, counts = _outcomes_and_counts(outcomes, "outcomes", weights)
        if ((results < 0) | (results > 1)).any():
            raise ValueError("outcomes must lie between 0 (left lost) and 1 (left won)")
        codes, labels = _encode({"left": left, "right": right}, len(results))
        first, second = np.split(codes, 2)
        dropped = int(np.count_nonzero(first == second))
        if dropped:
            warnings.warn(f"dropped {dropped} comparison(s) of an item with itself", stacklevel=2)
            counts = np.where(first == second, 0.0, counts)
        cells, scatter = _add_up(
            (len(labels), len(labels)),
            codes,
            np.concatenate([second, first]),
            np.concatenate([results, 1 - results]),
            np.concatenate([counts, counts]),
        )
        return cls(labels, labels, cells, comparisons=True, scatter=scatter)

    def __repr__(self) -> str:
        kind = "comparisons" if self.comparisons else "outcomes"
        return (
            f"<Observations: {self.total:,.10g} {kind} of a {self.shape[0]} x {self.shape[1]}"
            " matrix>"
        )

    @property
    def shape(self) -> tuple[int, int]:
        """Give the numbers of rows and of columns, (n1, n2)."""
        return len(self.row_labels), len(self.column_labels)

    @property
    def total(self) -> float:
        """Count the outcomes, or the games."""
        return float(self.margins[0][0].sum()) / (2 if self.comparisons else 1)

    @property
    def rate(self) -> float:
        """Give the number of outcomes for each cell, N / (n1 n2)."""
        if self.design_rate is not None:
            return self.design_rate
        n_rows, n_columns = self.shape
        return float(self.margins[0][0].sum()) / (n_rows * (n_columns - self.comparisons))

    @property
    def mean(self) -> float:
        counts, sums = self.margins[0]
        return float(sums.sum() / counts.sum()) if counts.any() else 0.0

    @cached_property
    def margins(self) -> list[tuple[Floats, Floats]]:
        """Add up the counts and sums of the rows, then those of the columns."""
        counts, sums = self.tables()
        return [
            (counts.sum(axis=axis, dtype=np.float64), sums.sum(axis=axis, dtype=np.float64))
            for axis in (1, 0)
        ]

    @cached_property
    def cells(self) -> Cells:
        return self.held if isinstance(self.held, Cells) else Cells.of_dense(*self.held)

    @cached_property
    def in_unit_interval(self) -> bool:
        """Say whether every cell's mean could be a probability."""
        held = self.held
        counts, sums = (held.counts, held.sums) if isinstance(held, Cells) else held
        return bool((sums >= 0).all() and (sums <= counts).all())

    def tables(self) -> tuple[Any, Any]:
        """Give the counts and sums as they are held, in dense or sparse matrices."""
        held = self.held
        return (held.table(held.counts), held.table(held.sums)) if isinstance(held, Cells) else held

    def dense(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Give the counts and sums as dense matrices."""
        if not isinstance(self.held, Cells):
            return self.held
        require_dense_size(self.shape)
        counts, sums = self.tables()
        return counts.toarray(), sums.toarray()

    def scaled_sums(self) -> Floats:
        """Make the matrix Y of (2.4), which is each cell's sum over its *expected* count."""
        return self.dense()[1] / self.rate

    def transposed(self) -> "Observations":
        held = self.held
        return replace(
            self,
            row_labels=self.column_labels,
            column_labels=self.row_labels,
            known_columns=None,
            held=held.transposed() if isinstance(held, Cells) else (held[0].T, held[1].T),
        )


def unlabelled(counts: NDArray[Any], sums: NDArray[Any], **details: Any) -> Observations:
    """Make dense observations without checking them, and label them by position."""
    rows, columns = (pd.RangeIndex(length) for length in counts.shape)
    return Observations(rows, columns, (counts, sums), **details)


def row_major(matrix: NDArray[Any]) -> NDArray[Any]:
    """Copy as ``np.ascontiguousarray`` does, in strips, so that a transpose stays in the cache."""
    if matrix.flags.c_contiguous:
        return matrix
    result = np.empty(matrix.shape, matrix.dtype)
    for start in range(0, matrix.shape[1], 8):
        result[:, start : start + 8] = matrix[:, start : start + 8]
    return result


def _as_outcomes(values: Any, name: str, ndim: int) -> Floats:
    outcomes = as_numbers(values, name, ndim)
    if (np.abs(outcomes) > _LARGEST_NUMBER).any():
        raise ValueError(f"{name} must be finite and at most 1e100 in size; NaN is unobserved")
    return outcomes


def _as_counts(weights: Any, name: str, shape: tuple[int, ...]) -> Floats:
    counts = as_weights(weights, name, shape)
    if (counts > _LARGEST_NUMBER).any():
        raise ValueError(f"{name} must be at most 1e100")
    return counts


def _outcomes_and_counts(values: Any, name: str, weights: Any) -> tuple[Floats, Floats]:
    outcomes = _as_outcomes(values, name, 1)
    counts = 1.0 if weights is None else _as_counts(weights, "weights", outcomes.shape)
    return outcomes, np.where(np.isnan(outcomes), 0.0, counts)


def _unique(labels: pd.Index, axis: str) -> pd.Index:
    if not labels.is_unique:
        raise ValueError(f"the {axis} label {labels[labels.duplicated()][0]!r} occurs twice")
    return labels.to_flat_index()


def _encode(sides: dict[str, Any], length: int) -> tuple[NDArray[np.int32], pd.Index]:
    """Number the labels in sorted order, so that the order of the records cannot matter."""
    parts = []
    for name, side in sides.items():
        if isinstance(side, str) or not np.iterable(side) or getattr(side, "ndim", 1) != 1:
            raise ValueError(f"{name} must be a sequence of labels")
        codes, labels = pd.factorize(pd.Series(side))
        if len(codes) != length:
            raise ValueError(f"{name} has {len(codes)} labels for {length} outcomes")
        if length and codes.min() < 0:
            raise ValueError(f"{name} has no label at position {codes.argmin()}")
        parts.append((codes, pd.Index(labels.tolist(), tupleize_cols=False)))
    labels = parts[0][1].append([part[1] for part in parts[1:]]).unique()
    try:
        labels = labels.sort_values()
    except TypeError:
        labels = labels[np.argsort([repr(label) for label in labels])]
    renumbered = [labels.get_indexer(own).astype(np.int32)[codes] for codes, own in parts]
    return np.concatenate(renumbered), labels


def _add_up(
    shape: tuple[int, int],
    rows: NDArray[Any],
    columns: NDArray[Any],
    outcomes: Floats,
    counts: Floats,
) -> tuple[Cells, float]:
    """Add up the records that count into cells, and measure their scatter."""
    seen = counts > 0
    if not seen.any():
        raise ValueError("there are no observations")
    if not seen.all():
        rows, columns, outcomes, counts = rows[seen], columns[seen], outcomes[seen], counts[seen]
    packed = np.empty(len(counts), np.complex128)
    packed.real, packed.imag = counts, counts * outcomes
    cells = Cells.of_records(shape, rows, columns, packed)
    if len(cells.counts) == len(counts):
        return cells, 0.0
    centre = cells.sums.sum() / cells.counts.sum()
    between = (cells.counts * (cells.sums / cells.counts - centre) ** 2).sum()
    return cells, max(float((counts * (outcomes - centre) ** 2).sum() - between), 0.0)
