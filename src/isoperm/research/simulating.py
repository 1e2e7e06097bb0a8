""":func:`isoperm.generate` and :func:`isoperm.compare`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from isoperm.research import arguments
from isoperm.simulate.classes import is_bivariate_isotonic
from isoperm.studies.design import Setting
from isoperm.studies.experiments.instances import Instance
from isoperm.threads import serial_blas
from isoperm.user_code.references import name_of
from isoperm.validation import require_whole

Named = str | Callable[..., Any]


def generate(
    family: Named,
    shape: int | tuple[int, int],
    setting: str | Mapping[str, Any] = "both-permuted",
    *,
    samples: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Instance:
    """Draw a matrix, permute it, and sample it.

    Parameters
    ----------
    family
        A family's name, any name of a matrix that :func:`benchmark` returns, or your function
        ``matrix(shape, rng, **options)``. That returns entries in [0, 1] that never fall along
        either axis.
    shape
        The rows and the columns; or a size n, for n^2 cells in the setting's ratio.
    setting
        ``both-permuted``, ``rows-permuted``, ``sst``, ``gaussian``, ``wide`` or ``tall``; or a dict
        with some of the keys ``class``, ``noise``, ``sampling`` and ``ratio``.
    samples
        N, the number of outcomes. By default there is one for each cell.
    seed
        One seed gives one instance.
    options
        The family's own, such as ``gap``.

    Returns
    -------
    An instance with ``observations``, the true ``matrix``, ``row_order`` and ``column_order``, and
    the method ``errors(fit)``.

    Examples
    --------
    >>> generate("noisy-sorting", 64, "tall", gap=0.3)
    <Instance: noisy-sorting, 128 x 32, tall, N = 4,096>
    """
    chosen = Setting.of(setting)
    sides = arguments.as_shape(shape, chosen)
    size = math.prod(sides) if samples is None else arguments.as_samples(samples)
    drawn = arguments.family_of(family, options)
    arguments.require_possible(chosen, sides, samples=[size], families=[drawn.name])
    seed = require_whole(seed, "seed", least=0)
    instance = Instance(seed, drawn, chosen, shape=sides, samples=size)
    if not is_bivariate_isotonic(instance.truth.isotonic):
        raise ValueError(f"with {options}, the matrix leaves [0, 1] or falls along an axis")
    return _observed(instance)


def _observed(instance: Instance) -> Instance:
    if not instance.observations.total:
        raise ValueError(f"with samples={instance.samples}, a draw has no outcome; ask for more")
    return instance


def compare(
    estimators: Sequence[Named],
    family: Named,
    shape: int | tuple[int, int],
    setting: str | Mapping[str, Any] = "both-permuted",
    *,
    samples: int | None = None,
    replicates: int = 20,
    seed: int = 0,
    **options: Any,
) -> pd.DataFrame:
    """Run several estimators on the same samples, and set each beside the first.

    Parameters
    ----------
    estimators
        Each is a method's name, your function ``guess(means, counts, rng)``, or its place, as in
        ``"mine.R:guess"``.
    family, shape, setting, samples, seed, options
        As for :func:`generate`, whose instance is the first replicate.
    replicates
        The number of samples, each with its own permutations.

    Returns
    -------
    A line for each ``estimator``, with its mean squared ``error`` and that mean's
    ``standard_error``. ``ratio`` is the error over the first estimator's. Its
    ``ratio_standard_error`` is paired: what the two errors share on each sample cancels.

    Examples
    --------
    >>> compare(["borda", "true-order"], "noisy-sorting", 32)["ratio"].lt(1).tolist()
    [False, True]
    """
    if not isinstance(estimators, list | tuple) or not estimators:
        example = '[guess, "borda"]'
        raise TypeError(f"estimators must be a list, such as {example}; got {estimators!r}")
    require_whole(replicates, "replicates", least=2)
    chosen = [arguments.estimator_of(given, {}) for given in estimators]
    first = generate(family, shape, setting, samples=samples, seed=seed, **options)
    arguments.require_possible(first.setting, first.shape, methods=[one.method for one in chosen])
    instances = (_observed(replace(first, replicate=k)) for k in range(replicates))
    with serial_blas():
        rows = [[one.measure(one.run(e))["error"] for e in chosen] for one in instances]
    errors = pd.DataFrame(rows, columns=arguments.distinct(map(name_of, estimators)))
    base = errors.iloc[:, 0]
    ratios = errors.mean() / base.mean()
    # By the delta method, a ratio of means varies as the mean of these residuals does.
    residuals = errors.apply(lambda own: own - ratios[own.name] * base)
    columns = {"error": errors.mean(), "standard_error": errors.sem(), "ratio": ratios}
    columns["ratio_standard_error"] = residuals.sem() / base.mean()
    return pd.DataFrame(columns).rename_axis("estimator").reset_index()
