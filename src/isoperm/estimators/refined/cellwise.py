"""A formula over millions of cells is fastest in pieces that fit the processor's cache."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats, cached_rows
from isoperm.threads import over_slices


def cellwise(formula: Callable[..., Floats], *arrays: NDArray[Any]) -> Floats:
    """Give ``formula(*arrays)``, where each entry depends on the arrays' entries there alone."""
    out = np.empty(len(arrays[0]))
    pieces = cached_rows(out)

    def fill_in(share: slice) -> None:
        for piece in pieces[share]:
            out[piece] = formula(*(array[piece] for array in arrays))

    over_slices(fill_in, len(pieces), len(out))
    return out
