"""Check an exponent: set a measured slope and its interval against the slope of a stated rate."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from isoperm.studies.claims import verdicts as v
from isoperm.studies.slopes import curve_slope, fit_slope

#: Half of the least error in an exponent that a verdict should notice.
TOLERANCE = 0.025
#: A check is weak unless it rejects a claim that is stronger by this much. That is the distance
#: from the paper's rate to the earlier one, and to the best possible.
WEAK_BEYOND = 0.25
#: A claim says that the rate bounds the measurement from above, from below, or both.
UPPER, LOWER, BOTH = (1,), (-1,), (1, -1)


@dataclass(frozen=True)
class Exponent:
    what: str
    #: The name of the variable against which the slopes are taken.
    against: str
    slope: float
    low: float
    high: float
    stated: float
    sides: tuple[int, ...] = UPPER
    passing: str = v.CONSISTENT
    failing: str = v.CONTRADICTED
    #: A measurement of 0 has no slope, and is below any rate.
    vanishes: bool = False

    @classmethod
    def of(cls, what: str, against: str, *, x: Any, y: Any, rate: Any, **claim: Any) -> "Exponent":
        """Measure an exponent by the slope of y / rate. Equal values of x are replicates."""
        x, y, rate = (np.fromiter(values, np.float64) for values in (x, y, rate))
        ratios = pd.DataFrame({"x": x, "ratio": y / rate})
        exact = ratios["x"].is_unique
        fit = curve_slope(x, y / rate) if exact else fit_slope(ratios, "ratio", "x")
        stated = curve_slope(x, rate)["slope"] if np.ptp(x) else np.nan
        slopes: dict[str, Any] = {name: stated + fit[name] for name in ("slope", "low", "high")}
        return cls(what, against, stated=stated, vanishes=not y.any(), **slopes, **claim)

    def claiming(self, more: float) -> "Exponent":
        """Set the same measurement against a stronger claim."""
        return replace(self, stated=self.stated - self.sides[0] * more)

    def finding(self) -> v.Finding:
        gaps = self.low - self.stated, self.high - self.stated
        verdict = v.weakest(
            v.at_most(
                (min(side * gap for gap in gaps), max(side * gap for gap in gaps)),
                TOLERANCE,
                passing=self.passing,
                failing=self.failing,
            )
            for side in self.sides
        )
        if self.vanishes and -1 in self.sides:
            verdict = self.failing
        where = {UPPER: "above", LOWER: "below", BOTH: "from"}[self.sides]
        return v.Finding(
            verdict,
            f"The slope's whole interval is at most {TOLERANCE} {where} the stated rate's slope.",
            f"{self.what} has the exponent {self.slope:.3f} in {self.against} (interval"
            f" {self.low:.3f} to {self.high:.3f}), and the stated rate has {self.stated:.3f}.",
        )

    def nearest_rejected(self, side: int) -> float:
        """Try the slopes in hundredths, from the stated one toward stronger claims."""
        for step in range(200):
            slope = round(self.stated, 2) - side * step / 100
            if replace(self, stated=slope, sides=(side,)).finding().verdict == self.failing:
                return slope
        return np.nan

    def excludes(self) -> str:
        found = ((side, self.nearest_rejected(side)) for side in self.sides)
        ranges = [
            f"{slope:.2f} or {'less' if side > 0 else 'more'}"
            for side, slope in found
            if not np.isnan(slope)
        ]
        return f"a slope of {', or of '.join(ranges)}" if ranges else ""

    @property
    def is_weak(self) -> bool:
        return self.claiming(WEAK_BEYOND).finding().verdict != self.failing
