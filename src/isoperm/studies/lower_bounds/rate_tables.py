"""The regime tables and the phase diagram, from the rate formulas."""

from fractions import Fraction

import pandas as pd

from isoperm.bounds import regimes

#: Borders are straight and bend only at twelfths, so we look just to each side of those.
_ASPECTS = [Fraction(k, 12) + Fraction(side, 10**7) for k in range(13) for side in (-1, 1)][1:-1]


def derive() -> dict[str, pd.DataFrame]:
    tables = [
        {"table": name, "from N": str(start), "rate": str(term)}
        for name, (rate, aspect) in regimes.TABLES.items()
        for start, term in regimes.regimes(rate, aspect)
    ]
    phases = []
    for name, rate in (("minimax", regimes.minimax), ("sorting", regimes.sorting)):
        for aspect in _ASPECTS:
            for start, term in regimes.regimes(rate, aspect):
                growth = start.exponent(aspect, Fraction(0))
                phases.append((name, float(aspect), float(growth), str(term)))
    return {
        "regime_tables": pd.DataFrame(tables),
        "phase_diagram": pd.DataFrame(phases, columns=["rate", "aspect", "from_growth", "term"]),
    }
