"""Three things describe a simulation: a setting, a family of matrices and an estimator.

They hold only JSON values, or a function given in Python, so a rule can hand them to its job.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from numbers import Real
from typing import Any

Shape = tuple[int, int]
#: A function is one of ours as ``module:function``, the description of a user's in a job, or the
#: function itself.
Function = str | dict[str, Any] | Callable[..., Any]

#: The keys of a setting that take a name. The first choice is the default.
CHOICES = {
    "class": ("both-permuted", "rows-permuted", "isotonic", "sst"),
    "noise": ("bernoulli", "gaussian", "poisson", "laplace"),
    "sampling": ("poissonized", "exact", "per-cell"),
}
#: The errors that judge an order. ``error`` itself judges the matrix.
METRICS = (
    *("max_row_error", "max_column_error", "row_approximation_error"),
    *("column_approximation_error", "kendall_distance", "top_pair_error"),
)
#: The priors of the floors. They are always measured, since no estimator may be below those there.
FLOOR_PRIORS = ("van-trees", "change-point-prior")
#: In the result of a job, the column of a grid's option begins with this.
GRID_PREFIX = "grid."

_LISTED_CODES = 96
_MAX_ORDERS = 20_000


def is_plugin(name: Any) -> bool:
    """Tell whether a name is the place of a user's function, as ``mine.py:guess`` is."""
    return isinstance(name, str) and ":" in name


@dataclass(frozen=True)
class Setting:
    """A setting says what is unknown of the matrix, how it is observed, and its sides' ratio."""

    matrix_class: str = "both-permuted"
    noise: str = "bernoulli"
    sampling: str = "poissonized"
    ratio: float = 1
    #: A user's ``observe(matrix, samples, rng)``, in place of the noise and the sampling.
    observe: Callable[..., Any] | None = None

    @classmethod
    def of(cls, given: Any) -> "Setting":
        """Make a setting from a published name, or from a dict of the config's keys."""
        keys = [*CHOICES, "ratio", "observe"]
        if isinstance(given, str) and given in SETTINGS:
            return SETTINGS[given]
        if not isinstance(given, Mapping) or not given.keys() <= set(keys):
            raise (ValueError if isinstance(given, str | Mapping) else TypeError)(
                f"a setting is one of {', '.join(SETTINGS)}, or a dict with some of the keys"
                f" {', '.join(keys)}; got {given!r}"
            )
        names = {key: given.get(key, choices[0]) for key, choices in CHOICES.items()}
        for key, name in names.items():
            if name not in CHOICES[key]:
                raise ValueError(f"{key} must be one of {', '.join(CHOICES[key])}; got {name!r}")
        ratio = given.get("ratio", 1)
        if not (isinstance(ratio, Real) and 0 < float(ratio) < math.inf):
            raise ValueError(f"ratio, of rows to columns, must be a positive number; got {ratio!r}")
        observe = given.get("observe")
        if observe is not None and not callable(observe):
            raise TypeError(
                f"observe must be a function (matrix, samples, rng), in Python; got {observe!r}"
            )
        if observe and given.keys() & {"noise", "sampling"}:
            raise ValueError("observe takes the place of noise and sampling; leave those out")
        return cls(names["class"], names["noise"], names["sampling"], float(ratio), observe)

    def as_given(self) -> str | dict[str, Any]:
        """Give the shortest argument from which :meth:`of` makes this setting."""
        if self.name in SETTINGS:
            return self.name
        usual = vars(Setting())
        own = {key: value for key, value in vars(self).items() if value != usual[key]}
        return {key.removeprefix("matrix_"): value for key, value in own.items()}

    @property
    def name(self) -> str:
        """Give its published name, or else its class and whatever is not the default."""
        if names := [name for name, setting in SETTINGS.items() if setting == self]:
            return names[0]
        unusual = [getattr(self, key) for key in ("noise", "sampling")]
        unusual = [name for name in unusual if name not in (Setting.noise, Setting.sampling)]
        if self.observe:
            unusual.append(getattr(self.observe, "__name__", "observe"))
        if self.ratio != 1:
            unusual.append(f"{self.ratio:g}:1")
        return ", ".join([self.matrix_class, *unusual])

    @property
    def has_known_columns(self) -> bool:
        return self.matrix_class in ("isotonic", "rows-permuted")

    def shape(self, n: int) -> Shape:
        """Give the shape of size n, which has about n^2 cells whatever the ratio of its sides."""
        return round(n * self.ratio**0.5), round(n / self.ratio**0.5)

    def obstacle(
        self,
        shape: Shape,
        samples: Iterable[int] = (),
        families: Collection[str] = (),
        methods: Collection[str] = (),
    ) -> str:
        """Say why these cannot run together in this setting, or give an empty text if they can."""
        searched = shape if self.matrix_class == "both-permuted" else shape[:1]
        orders = math.prod(math.factorial(min(n, 20)) for n in searched)
        if min(shape) < 2:
            return "a matrix needs at least two rows and two columns"
        if self.matrix_class == "sst" and shape[0] != shape[1]:
            return "the class sst needs a square matrix"
        if self.matrix_class == "sst" and {"partial-sums", "pdd"} & {*methods}:
            return "partial-sums and pdd cannot run on the class sst"
        if "fano" in families and shape[0] > _LISTED_CODES:
            return f"Fano's code is listed only up to {_LISTED_CODES} rows"
        if self.sampling == "per-cell" and any(size % math.prod(shape) for size in samples):
            return "per-cell sampling needs a whole number of outcomes for each cell"
        if "least-squares" in methods and orders > _MAX_ORDERS:
            return f"least-squares would try more than {_MAX_ORDERS:,} orders"
        return ""


#: The settings that have a published leaderboard.
SETTINGS = {
    "both-permuted": Setting(),
    "rows-permuted": Setting("rows-permuted"),
    "sst": Setting("sst"),
    "gaussian": Setting(noise="gaussian"),
    "wide": Setting(ratio=1 / 4),
    "tall": Setting(ratio=4),
}


@dataclass(frozen=True)
class Family:
    """``function(shape, rng, **options)`` gives a bivariate isotonic matrix."""

    name: str
    function: Function
    options: dict[str, Any] = field(default_factory=dict)
    #: A lower bound's prior also takes the number of outcomes and the noise.
    tuned: bool = False
    #: The factor by which the entries' distances from 1/2 are shrunk.
    scale: float = 1
    #: In a catalogue, at how many scales it is tried at one outcome a cell; 0 for itself alone.
    scales: int = 0


@dataclass(frozen=True)
class Estimator:
    """``function(problem, **options)`` gives an estimate."""

    method: str
    function: Function
    options: dict[str, Any] = field(default_factory=dict)
    #: A control that is also handed the true orders.
    oracle: bool = False
    #: For some further options, the values to try. Every combination is run.
    grid: dict[str, list[Any]] = field(default_factory=dict)

    def variants(self) -> list[tuple[dict[str, Any], "Estimator"]]:
        """List each point of the grid with its estimator. No grid is one point with no option."""
        points = (dict(zip(self.grid, one, strict=True)) for one in product(*self.grid.values()))
        return [(point, replace(self, options=self.options | point, grid={})) for point in points]
