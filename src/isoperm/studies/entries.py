"""Turn an entry, as the config and :func:`isoperm.sweep` take it, into a family or an estimator."""

import ast
import math
from collections.abc import Mapping
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

from isoperm.catalogue import FAMILIES, ORACLE, PRIORS, STUDY_METHODS
from isoperm.studies.design import METRICS, Estimator, Family, Function, Shape

Entry = Mapping[str, Any]

#: The options that a sorting hands on to its steps, and that its signature does not list.
_SORTING_OPTIONS = ("threshold", "blocks", "centring", "ties", "split", "projection", "zeta")
#: The columns of the results. An option of a grid gets a column too, so it needs another name.
_COLUMNS = (
    *("model", "estimator", "n", "n_columns", "shape", "samples", "rate", "replicate", "seconds"),
    *("error", *METRICS, "metric", "mean", "standard_error", "replicates", "ratio"),
    *("ratio_standard_error", "against", "slope", "low", "high", "first", "last", "experiment"),
)


def family_of(entry: Entry, own: Function | None = None) -> Family:
    """Make the entry's family: one of ours, or else the user's ``own`` function."""
    name = entry["family"]
    return Family(
        name,
        function=own or (FAMILIES | PRIORS)[name],
        options=entry.get("options", {}),
        tuned=not own and name in PRIORS,
        scales=entry.get("scales", 0),
    )


def estimator_of(entry: Entry, own: Function | None = None) -> Estimator:
    """Make the entry's estimator: one of ours, or else the user's ``own`` function."""
    method = entry["method"]
    return Estimator(
        method,
        function=own or STUDY_METHODS[method],
        options=entry.get("options", {}),
        oracle=not own and method == ORACLE,
        grid=entry.get("grid", {}),
    )


def samples_at(rate: float, shape: Shape) -> int:
    """Give the N with which a cell has about so many outcomes."""
    return max(round(rate * math.prod(shape)), 1)


@cache
def options_of(reference: str) -> list[str]:
    """List the options of our ``module:function``, without the time that importing it takes."""
    module, name = reference.split(":")
    file = Path(__file__).parents[2].joinpath(*module.split(".")).with_suffix(".py")
    body = ast.parse(file.read_bytes()).body
    arguments = next(n for n in body if isinstance(n, ast.FunctionDef) and n.name == name).args
    optional = arguments.args[len(arguments.args) - len(arguments.defaults) :]
    names = [argument.arg for argument in optional + arguments.kwonlyargs]
    return [*names, *_SORTING_OPTIONS] if arguments.kwarg else names


def require_grid(entry: Entry) -> None:
    """Refuse a grid that is empty, or whose values cannot stand in a column of the results."""
    if "grid" not in entry:
        return
    if not entry["grid"]:
        raise ValueError('the grid is empty; it needs an option with values, as {"h": [0.2, 0.4]}')
    for option, values in entry["grid"].items():
        if option in _COLUMNS:
            raise ValueError(f"{option!r} is a column of the results; give the option another name")
        if option in entry.get("options", {}):
            raise ValueError(f"{option!r} is both in the options and in the grid")
        if not isinstance(values, list) or not values:
            raise ValueError(f"the grid needs a list of values for {option!r}; got {values!r}")
        are_numbers = all(isinstance(value, Real) and not math.isnan(value) for value in values)
        if not are_numbers and not all(isinstance(value, str) for value in values):
            raise ValueError(f"the grid of {option!r} must be all numbers or all text: {values!r}")
        if len(set(values)) < len(values):
            raise ValueError(f"the grid of {option!r} has a value twice: {values!r}")
