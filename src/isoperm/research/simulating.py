""":func:`isoperm.generate` draws an instance, and :func:`isoperm.compare` compares estimators."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from isoperm.figures.experiment_table import paired_ratio
from isoperm.research import arguments
from isoperm.simulate.classes import is_bivariate_isotonic
from isoperm.studies.design import Setting
from isoperm.studies.experiments.instances import Instance
from isoperm.threads import serial_blas
from isoperm.user_code.references import name_of
from isoperm.validation import require_whole

Named = str | Callable[..., Any]


def generate(
    family: Named | Mapping[str, Any],
    shape: int | tuple[int, int],
    setting: str | Mapping[str, Any] = "both-permuted",
    *,
    samples: int | None = None,
    seed: int | tuple[int, int] = 0,
    **options: Any,
) -> Instance:
    """Draw a matrix, permute it, and sample it.

    Parameters
    ----------
    family
        A family's name, any name of a matrix that :func:`benchmark` returns, or your function
        ``matrix(shape, rng, **options)``. That returns entries in [0, 1] that never fall along
        either axis. An entry, as in :func:`sweep`, will do too.
    shape
        The rows and the columns; or a size n, for n^2 cells in the setting's ratio.
    setting
        ``both-permuted``, ``rows-permuted``, ``sst``, ``gaussian``, ``wide`` or ``tall``; or a dict
        with some of the keys ``class``, ``noise``, ``sampling`` and ``ratio``. Under ``observe``,
        your function ``(matrix, samples, rng)`` returns each cell's mean and count, in place of the
        noise and the sampling. In ``sst`` a matrix M becomes the mean of M and
        ``1 - M[::-1, ::-1].T``, with a warning if that changes your own.
    samples
        N, the number of outcomes. By default there is one for each cell.
    seed
        One seed gives one instance. A pair ``(seed, k)`` gives replicate k, counted from 0.
    options
        The family's own, such as ``gap``, or a lower bound's free parameter, such as ``delta``.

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
    first, replicate = seed if isinstance(seed, tuple) and len(seed) == 2 else (seed, 0)
    instance = Instance(
        seed=require_whole(first, "seed", least=0),
        family=drawn,
        setting=chosen,
        shape=sides,
        samples=size,
        replicate=require_whole(replicate, "the replicate", least=0),
    )
    if not is_bivariate_isotonic(instance.truth.isotonic):
        raise ValueError(f"with {drawn.options}, the matrix leaves [0, 1] or falls along an axis")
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
    require_whole(seed, "seed", least=0)
    if isinstance(shape, list) and len(shape) == 2:
        warnings.warn(
            f"compare takes {shape} as one matrix of {shape[0]} rows and {shape[1]} columns."
            f" Write {tuple(shape)} if you mean that; isoperm.sweep runs several sizes",
            stacklevel=2,
        )
    chosen = [arguments.estimator_of(given, {}) for given in estimators]
    first = generate(family, shape, setting, samples=samples, seed=seed, **options)
    arguments.require_possible(first.setting, first.shape, methods=[one.method for one in chosen])
    instances = (_observed(replace(first, replicate=k)) for k in range(replicates))
    with serial_blas():
        rows = [[one.measure(one.run(e))["error"] for e in chosen] for one in instances]
    errors = pd.DataFrame(rows, columns=arguments.distinct(map(name_of, estimators)))
    lines = [
        (name, own.mean(), own.sem(), *paired_ratio(own, base=errors.iloc[:, 0]))
        for name, own in errors.items()
    ]
    columns = ["estimator", "error", "standard_error", "ratio", "ratio_standard_error"]
    return pd.DataFrame(lines, columns=columns)
