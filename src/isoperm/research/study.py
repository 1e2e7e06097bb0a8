""":func:`isoperm.sweep` returns a study, which has the tables and the drawing of an experiment."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd
from matplotlib.axes import Axes

from isoperm.figures import experiment_table
from isoperm.figures.experiment import ERROR_LABEL, tuning_curves
from isoperm.figures.looks import Names, by_variant, naming, naming_variants
from isoperm.figures.panels import error_curves
from isoperm.figures.theme import cycle_colours
from isoperm.studies.slopes import slope_table, slopes_against_samples, with_shapes
from isoperm.validation import require_choice

_SIZE = ["n", "n_columns"]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The result of :func:`isoperm.sweep`.

    Attributes
    ----------
    runs
        A line for each fit.
    summary
        Each mean with its standard error, and its paired ratio to the first estimator's.
    slopes
        The slopes of the mean errors on logarithmic axes, with 95% intervals.
    """

    runs: pd.DataFrame
    _metrics: list[str]
    _grid: list[str]
    #: They name one model, which is the sweep's family.
    _names: Names

    def __repr__(self) -> str:
        return f"<Study: {len(self.runs):,} fits of {', '.join(self._names['estimators'])}>"

    def _with_model(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Add the column that an experiment's frames have, since it may run several models."""
        (model,) = self._names["models"]
        return frame.assign(model=model)

    @cached_property
    def summary(self) -> pd.DataFrame:
        means = experiment_table.summary(self._with_model(self.runs), self._metrics, self._grid)
        rates = self.runs[[*_SIZE, "samples", "rate"]].drop_duplicates()
        means.insert(list(means).index("metric"), "rate", means.merge(rates, how="left")["rate"])
        return means.drop(columns="model")

    @cached_property
    def slopes(self) -> pd.DataFrame:
        runs = with_shapes(self._with_model(self.runs))
        fixed = ["shape", "rate"] if "shape" in runs else ["rate"]
        against_n = slope_table(runs, self._metrics, fixed=[*self._grid, *fixed])
        against_samples = slopes_against_samples(runs, self._metrics, self._grid)
        slopes = pd.concat([against_n.assign(against="n"), against_samples])
        columns = ["estimator", *self._grid, "metric", "against", *fixed, *_SIZE]
        columns += ["slope", "low", "high", "first", "last"]
        return slopes.dropna(subset="slope")[columns].reset_index(drop=True)

    def _shown(self, x: str) -> tuple[pd.DataFrame, str]:
        """Choose the runs to draw against ``x``, and say what is held fixed in them."""
        runs, fixed = with_shapes(self.runs), []
        last, rate = runs.iloc[-1], runs["rate"].iloc[0]
        if x != "n":
            runs = runs[(runs[_SIZE] == last[_SIZE]).all(axis=1)]
            fixed.append(rf"${last['n']} \times {last['n_columns']}$")
        elif "shape" in runs:
            runs = runs[runs["shape"] == last["shape"]]
            fixed.append(f"rows : columns = {last['shape']}")
        if x != "samples":
            runs = runs[runs["rate"] == rate]
            fixed.append(f"{rate:g} {'outcome' if rate == 1 else 'outcomes'} a cell")
        return runs, ", ".join(fixed)

    def plot(self, x: str, ax: Axes | None = None) -> Axes:
        """Draw the mean errors with 95% bands, in Matplotlib's present style, and give the axes.

        ``x`` is ``"n"``, ``"samples"`` or an option of a grid. Against the first two, the legend
        has the slopes. What ``x`` does not vary is held at the last size and at the first rate.
        """
        require_choice(x, "x", ["n", "samples", *self._grid])
        if ax is None:
            from matplotlib import pyplot  # importing it chooses a backend

            ax = pyplot.subplots(layout="constrained")[1]
        elif not isinstance(ax, Axes):
            raise TypeError(f"ax must be Matplotlib's Axes, not {type(ax).__name__}")
        runs, title = self._shown(x)
        others = [option for option in self._grid if option != x]
        with naming(self._names, [runs], cycle_colours()), naming_variants(runs, others):
            curves = by_variant(self._with_model(runs), others)
            if x in self._grid:
                tuning_curves(ax, curves, x)
            else:
                error_curves(ax, curves, slope_table(curves, ["error"], along=x), along=x)
        ax.set(title=title, ylabel=ERROR_LABEL)
        ax.legend()
        return ax

    def latex(self) -> str:
        """Set the summary as a table, which needs the packages booktabs and longtable."""
        return experiment_table.typeset(self._with_model(self.summary), self._grid, self._names)[1]
