"""Turn the arguments of the public functions into a shape, a family and an estimator."""

import inspect
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from isoperm.catalogue import FAMILIES, PRIORS, STUDY_METHODS
from isoperm.figures.labels import require_label
from isoperm.limits import local_limits
from isoperm.studies import entries
from isoperm.studies.defaults import default_config
from isoperm.studies.design import Estimator, Family, Setting, Shape
from isoperm.studies.entries import Entry
from isoperm.user_code.contracts import as_family, as_method
from isoperm.user_code.references import OR_YOUR_OWN, function_of, is_users, name_of
from isoperm.validation import require_choice, require_dense_size, require_whole

#: The keys of the config's entries. Only the workflow has a use for ``files`` and ``cost``.
ESTIMATOR_KEYS = ("method", "options", "grid", "label", "time_limit", "files", "cost")
FAMILY_KEYS = ("family", "options", "label", "files")
#: What may be given where a list is asked for.
LISTS = (list, tuple, range, np.ndarray, pd.Series, pd.Index)

#: A sample and a fit take about this much. A job asks for more, but here a shortfall is refused.
BYTES_PER_CELL = 100
_MOST_SAMPLES = 2**50


def as_shape(given: Any, setting: Setting) -> Shape:
    """Check a shape.

    A size n takes the setting's ratio of the sides, and a pair stands as it is.
    """
    if isinstance(given, Integral):
        return setting.shape(require_whole(given, "the size", least=2))
    if not isinstance(given, tuple | list | np.ndarray) or len(given) != 2:
        raise TypeError(f"shape must be a size n or a pair (rows, columns); got {given!r}")
    return require_whole(given[0], "rows", least=2), require_whole(given[1], "columns", least=2)


def as_samples(given: Any) -> int:
    """Check a number of outcomes. A float such as 1e6 counts if it is whole."""
    given = int(given) if isinstance(given, float) and given.is_integer() else given
    if require_whole(given, "samples", least=1) > _MOST_SAMPLES:
        raise ValueError(f"samples must be at most 2^50; got {given!r}")
    return int(given)


def require_possible(setting: Setting, shape: Shape, **what: Any) -> None:
    """Refuse what the setting rules out, or what this machine cannot hold."""
    require_dense_size(shape)
    needed, has = math.prod(shape) * BYTES_PER_CELL // 10**6, local_limits().memory_mb
    too_large = f"a sample and its fit need about {needed:,} MB, and this machine has {has:,} MB"
    if problem := setting.obstacle(shape, **what) or too_large * (needed > has):
        raise ValueError(f"at {shape[0]:,} x {shape[1]:,}, {problem}")


def _plain(value: Any) -> Any:
    """Turn a NumPy number into Python's, since seeds derive from the options as JSON."""
    return value.item() if isinstance(value, np.generic) else value


def _is_json(value: Any) -> bool:
    try:
        json.dumps(value, sort_keys=True)
    except (TypeError, ValueError):
        return False
    return True


def _split(options: Entry) -> tuple[dict[str, Any], dict[str, Any]]:
    """Give the options that a config could hold, which count in the seed, and the others."""
    plain = {name: _plain(value) for name, value in options.items()}
    seeding = {name: value for name, value in plain.items() if _is_json(value)}
    return seeding, {name: value for name, value in plain.items() if name not in seeding}


def _seeding_name(given: Any) -> str:
    """Name a function for its seed.

    One that is given by its place gets the random numbers that a config gives it.
    """
    return given if isinstance(given, str) else name_of(given)


def require_entry(entry: Entry, keys: Sequence[str]) -> None:
    """Refuse an entry that lacks the first of these keys, or has any other."""
    if keys[0] not in entry or not entry.keys() <= set(keys):
        raise ValueError(
            f"an entry needs the key {keys[0]}, and may have {', '.join(keys[1:])};"
            f" got {', '.join(map(str, entry)) or 'none'}"
        )
    for key in ("options", "grid"):
        if not isinstance(entry.get(key, {}), Mapping):
            raise TypeError(f"{key} must be a dict; got {entry[key]!r}")
    require_label(entry.get("label", ""))


def _require_options(owner: str, options: Iterable[str], offered: Sequence[str]) -> None:
    if unknown := [option for option in options if option not in offered]:
        listed = f"its options are {', '.join(offered)}" if offered else "it has none"
        raise TypeError(f"{owner} has no option {unknown[0]!r}; {listed}")


def family_of(given: Any, options: dict[str, Any]) -> Family:
    """Make a family from a name such as ``chain / 2``, from a function, or from an entry."""
    if isinstance(given, Mapping):
        require_entry(given, FAMILY_KEYS)
        given, options = given["family"], {**given.get("options", {}), **options}
        if is_users(given):
            seeding, others = _split(options)
            own = as_family(partial(function_of(given), **others))
            return entries.family_of({"family": _seeding_name(given), "options": seeding}, own)
    if is_users(given):
        return Family(name_of(given), as_family(partial(function_of(given), **options)))
    known = {name: {"family": name} for name in FAMILIES | PRIORS}
    known |= default_config()["leaderboard"]["matrices"]
    scaled = re.fullmatch(r"(.+?) ?/ ?([1-9]\d*)", given) if isinstance(given, str) else None
    name, divisor = (scaled[1], int(scaled[2])) if scaled else (given, 1)
    require_choice(name, "family", known, OR_YOUR_OWN)
    family = entries.family_of(known[name])
    _require_options(f"the family {name}", options, entries.options_of(str(family.function)))
    if not all(isinstance(value, Real | None) for value in options.values()):
        raise TypeError(f"the options of the family {name} must be numbers; got {options}")
    plain = {option: _plain(value) for option, value in options.items()}
    return replace(family, options=family.options | plain, scale=1 / divisor)


def estimator_of(given: Any, options: dict[str, Any]) -> Estimator:
    """Make an estimator from a method's name, a name on the leaderboard, or a user's function."""
    if is_users(given):
        return Estimator(name_of(given), partial(as_method(function_of(given)), **options))
    config = default_config()
    known = {name: {"method": name} for name in STUDY_METHODS}
    known |= {name: config["estimators"][name] for name in config["leaderboard"]["estimators"]}
    if not isinstance(given, str):
        raise TypeError(f"an estimator is a function or a name, not {type(given).__name__}")
    require_choice(given, "an estimator", known, OR_YOUR_OWN)
    estimator = entries.estimator_of(known[given])
    plain = {option: _plain(value) for option, value in options.items()}
    return replace(estimator, options=estimator.options | plain)


def _require_parameters(function: Callable[..., Any], options: Iterable[str]) -> None:
    """Refuse an option that a user's estimator does not take after its means, counts and rng."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # some compiled functions have no signature
        return
    if all(one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD) for one in parameters):
        _require_options(name_of(function), options, [one.name for one in parameters[3:]])


def estimator_of_entry(entry: Entry) -> Estimator:
    """Make an entry's estimator with its grid, seeded as the workflow seeds it."""
    require_entry(entry, ESTIMATOR_KEYS)
    given, options = entry["method"], dict(entry.get("options", {}))
    grid = {
        option: [*map(_plain, values)] if isinstance(values, LISTS) else values
        for option, values in entry.get("grid", {}).items()
    }
    if "grid" in entry:
        entries.require_grid({"options": options, "grid": grid})
    limit = entry.get("time_limit", 1)
    if not (isinstance(limit, Real) and 0 < float(limit) < math.inf):
        raise ValueError(f"time_limit must be a positive number of seconds; got {limit!r}")
    if not is_users(given):
        estimator = replace(estimator_of(given, options), grid=grid)
        _require_options(given, options | grid, entries.options_of(str(estimator.function)))
        return estimator
    function, (seeding, others) = function_of(given), _split(options)
    _require_parameters(function, options | grid)
    seeded = {"method": _seeding_name(given), "options": seeding, "grid": grid}
    return entries.estimator_of(seeded, own=partial(as_method(function), **others))


def distinct(names: Iterable[str]) -> list[str]:
    """Number the names that come again, as in ``guess (2)``."""
    names = list(names)
    counts = (names[: k + 1].count(name) for k, name in enumerate(names))
    return [f"{name} ({n})" if n > 1 else name for name, n in zip(names, counts, strict=True)]
