"""From the arguments of the public functions to a shape, a family and an estimator."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np

from isoperm.catalogue import FAMILIES, PRIORS, STUDY_METHODS
from isoperm.pipeline.config import entries
from isoperm.pipeline.config.leaderboard import default_config
from isoperm.pipeline.jobs.local_limits import local_limits
from isoperm.pipeline.keys.sources import parameters
from isoperm.studies.design import Estimator, Family, Setting, Shape
from isoperm.user_code.contracts import as_family, as_method
from isoperm.user_code.references import OR_YOUR_OWN, function_of, is_users, name_of
from isoperm.validation import require_choice, require_dense_size, require_whole

#: An estimate for a sample and a fit. It is less than a job asks for, since it refuses outright.
_BYTES_PER_CELL = 100
_MOST_SAMPLES = 2**50


def as_shape(given: Any, setting: Setting) -> Shape:
    """A size n takes the setting's ratio of the sides, and a pair stands as it is."""
    if isinstance(given, Integral):
        return setting.shape(require_whole(given, "the size", least=2))
    if not isinstance(given, tuple | list | np.ndarray) or len(given) != 2:
        raise TypeError(f"shape must be a size n or a pair (rows, columns); got {given!r}")
    return require_whole(given[0], "rows", least=2), require_whole(given[1], "columns", least=2)


def as_samples(given: Any) -> int:
    """A float such as 1e6 counts if it is whole."""
    given = int(given) if isinstance(given, float) and given.is_integer() else given
    if require_whole(given, "samples", least=1) > _MOST_SAMPLES:
        raise ValueError(f"samples must be at most 2^50; got {given!r}")
    return int(given)


def require_possible(setting: Setting, shape: Shape, **what: Any) -> None:
    """Refuse what the setting rules out, or what this machine cannot hold."""
    require_dense_size(shape)
    needed, has = math.prod(shape) * _BYTES_PER_CELL // 10**6, local_limits().memory_mb
    too_large = f"a sample and its fit need about {needed:,} MB, and this machine has {has:,} MB"
    if problem := setting.obstacle(shape, **what) or too_large * (needed > has):
        raise ValueError(f"at {shape[0]:,} x {shape[1]:,}, {problem}")


def _plain(options: dict[str, Any]) -> dict[str, Any]:
    """Seeds derive from the options as JSON, which has no NumPy numbers."""
    return {k: v.item() if isinstance(v, np.generic) else v for k, v in options.items()}


def family_of(given: Any, options: dict[str, Any]) -> Family:
    """From a family's name, the leaderboard's such as ``chain / 2``, or a user's function."""
    if is_users(given):
        return Family(name_of(given), as_family(partial(function_of(given), **options)))
    known = {name: {"family": name} for name in FAMILIES | PRIORS}
    known |= default_config()["leaderboard"]["matrices"]
    scaled = re.fullmatch(r"(.+?) ?/ ?([1-9]\d*)", given) if isinstance(given, str) else None
    name, divisor = (scaled[1], int(scaled[2])) if scaled else (given, 1)
    require_choice(name, "family", known, OR_YOUR_OWN)
    family = entries.family_of(known[name])
    offered = parameters(family.function) if isinstance(family.function, str) else options
    if unknown := [option for option in options if option not in offered]:
        listed = f"its options are {', '.join(offered)}" if offered else "it has none"
        raise TypeError(f"the family {name} has no option {unknown[0]!r}; {listed}")
    if not all(isinstance(value, Real | None) for value in options.values()):
        raise TypeError(f"the options of the family {name} must be numbers; got {options}")
    return replace(family, options=family.options | _plain(options), scale=1 / divisor)


def estimator_of(given: Any, options: dict[str, Any]) -> Estimator:
    """From a method's name, a name on the leaderboard, or a user's function."""
    if is_users(given):
        return Estimator(name_of(given), partial(as_method(function_of(given)), **options))
    config = default_config()
    known = {name: {"method": name} for name in STUDY_METHODS}
    known |= {name: config["estimators"][name] for name in config["leaderboard"]["estimators"]}
    if not isinstance(given, str):
        raise TypeError(f"an estimator is a function or a name, not {type(given).__name__}")
    require_choice(given, "an estimator", known, OR_YOUR_OWN)
    estimator = entries.estimator_of(known[given])
    return replace(estimator, options=estimator.options | _plain(options))


def distinct(names: Iterable[str]) -> list[str]:
    """A name that comes again gets a number, as in ``guess (2)``."""
    names = list(names)
    counts = (names[: k + 1].count(name) for k, name in enumerate(names))
    return [f"{name} ({n})" if n > 1 else name for name, n in zip(names, counts, strict=True)]
