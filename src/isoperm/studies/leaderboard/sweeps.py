"""What the leaderboard tries: the amounts of data against n, and the matrices at each amount."""

import math
from collections.abc import Iterator
from typing import Any

Model = dict[str, Any]

#: N for each n, under the name of the sweep's job.
SWEEPS = {
    "sparse": lambda n: max(n * n // 16, 1),
    "sizes": lambda n: n * n,
    "rich": lambda n: n**3,
}
#: The priors of the floors. They are always measured, since no estimator may be below those there.
FLOOR_PRIORS = ("van-trees", "change-point-prior")
#: From this n on, a shortlist takes the place of the whole catalogue.
SHORTLIST_FROM = 512


def matrices(catalogue: dict[str, Model], rate: float) -> Iterator[tuple[str, Model]]:
    """An entry with ``scales`` is also shrunk toward 1/2 by halves, and further as N grows."""
    further = max(math.ceil(math.log2(rate) / 2), 0)
    for name, entry in catalogue.items():
        model = {key: value for key, value in entry.items() if key != "scales"}
        yield name, model
        for halvings in range(1, entry["scales"] + further if "scales" in entry else 1):
            yield f"{name} / {2**halvings}", model | {"scale": 2.0**-halvings}
