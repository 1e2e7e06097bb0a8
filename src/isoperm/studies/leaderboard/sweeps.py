"""What the leaderboard tries: the amounts of data against n, and the matrices at each amount."""

import math
from collections.abc import Iterator
from dataclasses import replace

from isoperm.studies.design import Family, Setting

#: The outcomes for each cell at the size n, under the name of the sweep.
SWEEPS = {"sparse": lambda n: 1 / 16, "sizes": lambda n: 1, "rich": lambda n: n}
#: From this n on, a shortlist takes the place of the whole catalogue.
SHORTLIST_FROM = 512
#: The paper's two errors, F and R.
BOTH_ERRORS = ("error", "max_row_error")


def points_of(sweep: str, sizes: list[int], setting: Setting) -> list[list[int]]:
    """List the pairs of n and N. Per-cell sampling has none with less than one outcome a cell."""
    points = [[n, max(int(SWEEPS[sweep](n) * math.prod(setting.shape(n))), 1)] for n in sizes]
    return [[n, size] for n, size in points if not setting.obstacle(setting.shape(n), [size])]


def versions(scales: int, rate: float) -> int:
    """An entry with ``scales`` is also shrunk toward 1/2 by halves, and further as N grows."""
    return scales + max(math.ceil(math.log2(rate) / 2), 0) if scales else 1


def matrices(catalogue: dict[str, Family], rate: float) -> Iterator[tuple[str, Family]]:
    for name, family in catalogue.items():
        yield name, family
        for halvings in range(1, versions(family.scales, rate)):
            yield f"{name} / {2**halvings}", replace(family, scale=2.0**-halvings)
