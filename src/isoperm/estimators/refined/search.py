"""The levels are found by variational EM, from a few to as many as the data call for."""

import math

from isoperm.estimators.refined.model import Model, State
from isoperm.estimators.refined.splits import LEAST_LEVELS
from isoperm.observations import Cells

#: Another sweep must gain this for each row and column: in nats of the variational bound, or in
#: variances by halving levels.
SWEEP_GAIN = 0.025
MAX_SWEEPS = 30
#: Where the data hold fewer nats than this on each member's level, errors and gains are small.
#: The last sweeps must then gain less in proportion, down to the least share.
_AMPLE_INFORMATION = 2.0
_LEAST_SHARE = 0.15
#: Neither a short axis nor a lack of memory holds the levels below this number.
_FEW_LEVELS = 8
#: The search starts with at most this many.
_MOST_FIRST_LEVELS = 32


def fit_levels(model: Model) -> tuple[State, bool]:
    """Fit the levels and the surface, and say whether the variational bound settled.

    The steps are those of docs/refined.md.
    """
    most_levels = _most_levels(model.cells)
    state = model.placed(min(_first_levels(model.cells), most_levels))  # step 1

    for _ in range(MAX_SWEEPS):  # steps 2 to 5
        room = any(own.count < min(own.size, most_levels) for own in (state.rows, state.columns))
        state = model.sweep(state, locate=room, damped=False)
        shape = state.surface.means.shape
        state = model.finer(state, SWEEP_GAIN, most_levels)
        if state.surface.means.shape == shape:
            break

    for _ in range(MAX_SWEEPS):  # step 6
        bound = model.bound(state)
        state = model.sweep(state, locate=False, damped=True)
        gain = abs(model.gain(bound, state))
        information = model.bound(state)[1] / sum(model.cells.shape)
        share = min(max(information / _AMPLE_INFORMATION, _LEAST_SHARE), 1)
        if gain < share * SWEEP_GAIN:
            break
    return state, gain < SWEEP_GAIN


def _first_levels(cells: Cells) -> int:
    """Give the first surface about as many cells as each of them has observed ones."""
    balanced = len(cells.counts) ** 0.25
    # A short axis says little about each member of the other, whose levels must then start few.
    resolvable = max(min(cells.shape), _FEW_LEVELS)
    return _power_of_two(min(balanced, resolvable, _MOST_FIRST_LEVELS))


def _most_levels(cells: Cells) -> int:
    """Allow a level for every row and column, unless they would outgrow the data.

    No array of the fit holds more than two numbers for each level and each row or column. So the
    limit is on the levels times the members, and is the most generous of three.
    """
    members, observed = sum(cells.shape), len(cells.counts)
    for_the_least_levels = min(LEAST_LEVELS * members, 2**25)  # up to 512 MB an array
    for_small_data = min(32 * observed, 2**22)  # up to 64 MB an array
    for_large_data = 2.5 * observed  # twice the memory of the cells themselves
    room = max(for_the_least_levels, for_small_data, for_large_data)
    if max(cells.shape) * members <= room:
        return max(cells.shape)
    return _power_of_two(max(room / members, _FEW_LEVELS))


def _power_of_two(limit: float) -> int:
    return 1 << int(math.log2(limit))
