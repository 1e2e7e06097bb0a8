"""One simulated problem: its truth, its observations, and the errors of an estimate."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd

from isoperm import metrics
from isoperm.arrays import Floats, Order
from isoperm.estimators.problem import Estimate, Problem
from isoperm.observations import Observations
from isoperm.simulate.classes import Truth, draw_truth
from isoperm.simulate.own_design import observed_by
from isoperm.simulate.sampling import observe
from isoperm.studies.design import METRICS, Estimator, Family, Function, Setting, Shape
from isoperm.studies.seeds import generator

#: A family and a setting, as a job is given them.
Model = dict[str, dict[str, Any]]


def _loaded(function: Function) -> Callable[..., Any]:
    if isinstance(function, dict):
        return resolve_name(function["adapter"])(function)
    return resolve_name(function) if isinstance(function, str) else function


@dataclass(frozen=True, repr=False)
class Instance:
    """A matrix and a sample of it. One is drawn by :func:`isoperm.generate`.

    Attributes
    ----------
    observations
        The sample. It also holds what the setting makes known, which :func:`isoperm.fit` then uses.
    matrix
        The true matrix, with rows and columns as they are in the observations.
    row_order, column_order
        The true orders, as positions from the lowest to the highest.
    """

    seed: int
    family: Family
    setting: Setting
    shape: Shape
    samples: int
    replicate: int = 0

    @classmethod
    def of(
        cls, seed: int, model: Model, shape: Iterable[int], samples: int, replicate: int = 0
    ) -> "Instance":
        """Build an instance from a job's arguments. This is internal."""
        family, setting, (n1, n2) = Family(**model["family"]), Setting(**model["setting"]), shape
        return cls(seed, family, setting, shape=(n1, n2), samples=samples, replicate=replicate)

    def __repr__(self) -> str:
        about = f"{self.shape[0]} x {self.shape[1]}, {self.setting.name}, N = {self.samples:,}"
        return f"<Instance: {self.family.name}, {about}>"

    @property
    def identity(self) -> list[Any]:
        """Its random numbers derive from this, so a change changes every result. It is internal."""
        family, setting = self.family, self.setting
        model = {"class": setting.matrix_class, "noise": setting.noise}
        model |= {"sampling": setting.sampling, "family": family.name}
        chosen = {"options": family.options, "tuned": family.tuned}
        chosen |= {"scale": family.scale} if family.scale != 1 else {}
        return [self.seed, model | chosen, self.shape, self.samples, self.replicate]

    @cached_property
    def truth(self) -> Truth:
        """It is cheaper to draw again than to store. Internal."""
        family = self.family
        # The size is left out, so that a replicate of a random family is one surface at all sizes.
        rng = generator(self.seed, family.name, self.replicate)
        noise = "bernoulli" if self.setting.noise == "bernoulli" else "gaussian"
        tuned = {"size": self.samples, "noise": noise} if family.tuned else {}
        isotonic = _loaded(family.function)(self.shape, rng, **tuned, **family.options)
        if family.scale != 1:
            isotonic = 0.5 + family.scale * (isotonic - 0.5)
        truth = draw_truth(isotonic, self.setting.matrix_class, generator(*self.identity, "orders"))
        is_users = not isinstance(family.function, str)
        if is_users and not np.allclose(truth.isotonic, isotonic):
            warnings.warn(
                f"the matrix M of {family.name} is no tournament's, so the setting sst has changed"
                " it to the mean of M and 1 - M[::-1, ::-1].T",
                stacklevel=2,
            )
        return truth

    @property
    def matrix(self) -> Floats:
        return self.truth.matrix

    @property
    def row_order(self) -> Order:
        return self.truth.row_order

    @property
    def column_order(self) -> Order:
        return self.truth.column_order

    @property
    def _known_columns(self) -> Order | None:
        return self.column_order if self.setting.has_known_columns else None

    @cached_property
    def observations(self) -> Observations:
        rng, setting = generator(*self.identity, "outcomes"), self.setting
        comparisons = setting.matrix_class == "sst"
        if setting.observe:
            sample = observed_by(
                setting.observe, self.matrix, samples=self.samples, rng=rng, comparisons=comparisons
            )
        else:
            sample = observe(
                self.matrix,
                size=self.samples,
                rng=rng,
                noise=setting.noise,
                sampling=setting.sampling,
                comparisons=comparisons,
            )
        return replace(sample, known_columns=self._known_columns, known_bounds=(0.0, 1.0))

    def run(self, estimator: Estimator, stored: Observations | None = None) -> Estimate:
        """Estimate from its observations, or from a ``stored`` copy of them. This is internal."""
        rng = generator(*self.identity, estimator.method, estimator.options)
        problem = Problem(stored or self.observations, rng, column_order=self._known_columns)
        given = (self.row_order, self.column_order) if estimator.oracle else ()
        return _loaded(estimator.function)(problem, *given, **estimator.options)

    def measure(
        self, estimate: Estimate, names: Iterable[str] = ("error",), matrix: Floats | None = None
    ) -> dict[str, float]:
        """Give the named errors. ``matrix`` is the estimate's, if built. This is internal."""

        def value(name: str) -> float:
            if name == "error":
                built = estimate.build_matrix() if matrix is None else matrix
                return metrics.frobenius_error(self.matrix, built)
            if name == "kendall_distance":
                return metrics.kendall_distance(self.row_order, estimate.row_order)
            order = "column_order" if "column" in name else "row_order"
            orders = getattr(self, order), getattr(estimate, order)
            return getattr(metrics, name)(self.matrix, *orders)

        return {name: value(name) for name in names}

    def errors(self, fit: Any) -> pd.Series:
        """Measure a fit against the truth.

        Parameters
        ----------
        fit
            What :func:`isoperm.fit` returned for this instance's observations.

        Returns
        -------
        ``error`` is the paper's F, the mean squared error of the matrix. ``max_row_error`` is its
        R, that of the worst placed row. docs/api.md defines the others.

        Examples
        --------
        >>> import isoperm
        >>> instance = isoperm.generate("additive", 30, samples=10**8)
        >>> float(instance.errors(isoperm.fit(instance.observations, "borda"))["max_row_error"])
        0.0
        """
        if not all(hasattr(fit, name) for name in ("row_order", "column_order", "matrix")):
            raise TypeError(f"errors takes the result of isoperm.fit, not {type(fit).__name__}")
        if fit.matrix.shape != self.shape:
            raise ValueError(f"the fit has shape {fit.matrix.shape}, and the instance {self.shape}")
        return pd.Series(self.measure(fit, ["error", *METRICS], fit.matrix))
