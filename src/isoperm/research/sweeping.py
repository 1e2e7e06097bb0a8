""":func:`isoperm.sweep` runs an experiment without the workflow."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from numbers import Real
from typing import Any

import pandas as pd

from isoperm.figures.labels import text_of
from isoperm.figures.looks import Names
from isoperm.research import arguments, processes
from isoperm.research.fits import Draw, Fits
from isoperm.research.study import Study
from isoperm.simulate.classes import is_bivariate_isotonic
from isoperm.studies.design import METRICS, Setting, Shape
from isoperm.studies.entries import Entry, samples_at
from isoperm.studies.experiments.instances import Instance
from isoperm.user_code.references import is_users, name_of
from isoperm.validation import require_choice, require_whole

Given = str | Callable[..., Any] | Entry


def _listed(given: Any, name: str, example: str, may_be_empty: bool = False) -> list[Any]:
    if not isinstance(given, arguments.LISTS):
        raise TypeError(f"{name} must be a list, such as {example}; got {given!r}")
    if not (len(given) or may_be_empty):
        raise ValueError(f"{name} is empty; it must be a list such as {example}")
    return list(given)


def _as_entry(given: Given, key: str) -> Entry:
    return dict(given) if isinstance(given, Mapping) else {key: given}


def _named_entries(estimators: Any) -> dict[str, Entry]:
    """Give each estimator's entry under its name in the results. A dict's keys are labels too."""
    if isinstance(estimators, Mapping) and estimators:
        if not all(isinstance(name, str) and name.strip() for name in estimators):
            raise TypeError(f"the estimators' labels must be text; got {list(estimators)}")
        return {
            name: {"label": name, **_as_entry(one, "method")} for name, one in estimators.items()
        }
    example = '[guess, "borda"], or a dict from labels to those'
    entries = [_as_entry(one, "method") for one in _listed(estimators, "estimators", example)]
    names = arguments.distinct(name_of(entry.get("method")) for entry in entries)
    return dict(zip(names, entries, strict=True))


def _points(sizes: Any, rates: Any, fits: Fits) -> dict[tuple[Shape, int], float]:
    """Give the rate of each shape and N, once all of them are known to be possible."""
    sizes, rates = _listed(sizes, "sizes", "[64, 128]"), _listed(rates, "rates", "[1, 4]")
    if not all(isinstance(rate, Real) and 0 < float(rate) < math.inf for rate in rates):
        raise ValueError(f"rates, of outcomes to cells, must be positive numbers; got {rates}")
    methods = [one.method for one in fits.estimators.values() if isinstance(one.function, str)]
    points = {}
    for shape in (arguments.as_shape(size, fits.setting) for size in sizes):
        counts = [arguments.as_samples(samples_at(float(rate), shape)) for rate in rates]
        arguments.require_possible(
            fits.setting, shape, samples=counts, families=[fits.family.name], methods=methods
        )
        for samples, rate in zip(counts, rates, strict=True):
            if (shape, samples) in points:
                raise ValueError(
                    f"the sizes and rates give {shape[0]} x {shape[1]} with N = {samples:,} twice"
                )
            points[shape, samples] = rate
    return points


def _require_valid_options(fits: Fits, draw: Draw) -> None:
    """Try the values of our own functions' options. A user's matrix is checked at each draw."""
    if isinstance(fits.family.function, str):
        matrix = Instance(fits.seed, fits.family, fits.setting, *draw).truth.isotonic
        if not is_bivariate_isotonic(matrix):
            options = fits.family.options
            raise ValueError(f"with {options}, the matrix leaves [0, 1] or falls along an axis")
    fits.rehearse(draw.shape)


def _names(fits: Fits) -> Names:
    entries, family = fits.entries.items(), name_of(fits.family_entry["family"])
    return Names(
        estimators={name: text_of(entry.get("label", "")) for name, entry in entries},
        models={family: text_of(fits.family_entry.get("label", ""))},
        plugins=[name for name, entry in entries if is_users(entry["method"])],
        is_ours=False,
    )


def sweep(
    estimators: Sequence[Given] | Mapping[str, Given],
    family: Given,
    sizes: Iterable[int | tuple[int, int]],
    setting: str | Mapping[str, Any] = "both-permuted",
    *,
    rates: Iterable[float] = (1,),
    replicates: int = 20,
    metrics: Iterable[str] = (),
    seed: int = 0,
) -> Study:
    """Run several estimators on the same samples, at each size, rate and point of their grids.

    It uses all processors, and their number changes no error. A failing fit raises RuntimeError,
    with the call of :func:`generate` that gives its sample.

    Parameters
    ----------
    estimators
        A list as for :func:`compare`, or a dict from labels. Each may also be an entry as in the
        config, such as ``{"method": guess, "options": {"rounds": 4}, "grid": {"h": [0.2, 0.4]}}``.
        Every combination of the ``grid``'s values is run. A list under ``options`` is one value.
    family
        As for :func:`generate`, or an entry: ``{"family": "bands", "options": {"count": 8}}``.
    sizes, setting
        Each size is a shape of :func:`generate`, whose setting this is too.
    rates
        Values of N, as multiples of the number of cells.
    replicates
        The number of samples at each size and rate.
    metrics
        The errors to measure beside ``error``, such as ``max_row_error``.
    seed
        With the config's seed, the numbers are those of the same experiment in the workflow.

    Returns
    -------
    A study. Its frames are ``runs``, with a line for each fit; ``summary``, with means, standard
    errors and paired ratios to the first estimator; and ``slopes``, against n and against N.
    ``plot(x, ax=None)`` draws the errors against ``"n"``, ``"samples"`` or an option of a grid.
    ``latex()`` sets the summary as a table.

    Examples
    --------
    >>> crl = {"method": "crl", "grid": {"window": [0.5, 2]}}
    >>> study = sweep(["borda", crl], "noisy-sorting", [16, 32], replicates=2)
    >>> study.slopes[["estimator", "window", "against"]]
      estimator  window against
    0     borda     NaN       n
    1       crl     0.5       n
    2       crl     2.0       n
    """
    metrics = _listed(metrics, "metrics", '["max_row_error"]', may_be_empty=True)
    for metric in metrics:
        require_choice(metric, "a metric", ["error", *METRICS])
    fits = Fits(
        entries=_named_entries(estimators),
        family_entry=_as_entry(family, "family"),
        setting=Setting.of(setting),
        metrics=list(dict.fromkeys(["error", *metrics])),
        seed=require_whole(seed, "seed", least=0),
    )
    replicates = require_whole(replicates, "replicates", least=2)
    points = _points(sizes, rates, fits)
    draws = [Draw(shape, samples, k) for shape, samples in points for k in range(replicates)]
    _require_valid_options(fits, draws[0])

    rows = processes.run(fits, draws)
    for row in rows:
        row["rate"] = points[(row["n"], row["n_columns"]), row["samples"]]
    grid = list(dict.fromkeys(chain(*(one.grid for one in fits.estimators.values()))))
    columns = ["estimator", *grid, "n", "n_columns", "samples", "rate", "replicate"]
    runs = pd.DataFrame(rows, columns=[*columns, *fits.metrics, "seconds"])
    return Study(runs, _metrics=fits.metrics, _grid=grid, _names=_names(fits))
