"""Cut a search of the catalogue into jobs. A *point* is a pair of n and N.

A search has two stages at each point: it screens the matrices, and refits the worst of them.
Short work stays in one job. Otherwise each stage has its own jobs, of several points or of a share
of one point's samples.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from isoperm.pipeline.config.costs import fit_seconds, job_seconds
from isoperm.studies.design import FLOOR_PRIORS, is_plugin
from isoperm.studies.leaderboard.sweeps import SHORTLIST_FROM, versions

Point = list[int]


class Sweep(NamedTuple):
    """Points in a row. With a ``shortlist``, a large n screens only the worst before it."""

    points: list[Point]
    shortlist: int | None = None

    def is_shortlisted(self, point: Point) -> bool:
        return bool(self.shortlist) and point[0] >= SHORTLIST_FROM and point != self.points[0]


class Job(NamedTuple):
    arguments: dict[str, Any]
    seconds: float
    #: The names of the screening jobs that it reads.
    after: list[str]

    @property
    def points(self) -> list[Point]:
        return self.arguments["points"]

    @property
    def cells(self) -> int:
        return max(n for n, _ in self.points) ** 2


@dataclass
class Jobs:
    """The jobs of the rules ``screening`` and ``envelope``, by name."""

    screening: dict[str, Job] = field(default_factory=dict)
    envelope: dict[str, Job] = field(default_factory=dict)

    def screenings_of(self, points: list[Point], sweep: str) -> list[str]:
        own = (name for name in self.screening if name.startswith(f"{sweep}-"))
        return [name for name in own if any(p in points for p in self.screening[name].points)]


@dataclass(frozen=True)
class Workload:
    """What it takes to run these methods on the catalogue of the config's ``leaderboard``."""

    board: dict[str, Any]
    methods: list[str]

    def _sample_seconds(self, point: Point) -> float:
        # A user's estimator counts as the slowest of ours.
        methods = ("alternating" if is_plugin(method) else method for method in self.methods)
        return sum(fit_seconds(method, point[0] ** 2) for method in methods)

    def _screened(self, point: Point, sweep: Sweep) -> int:
        rate, entries = point[1] / point[0] ** 2, self.board["matrices"].values()
        count = sum(versions(entry.get("scales", 0), rate) for entry in entries)
        return min(sweep.shortlist or count, count) if sweep.is_shortlisted(point) else count

    def _refitted(self, point: Point, sweep: Sweep) -> int:
        finalists = min(self.board["finalists"], self._screened(point, sweep))
        return (finalists + len(FLOOR_PRIORS)) * self.board["replicates"]

    def seconds(self, sweep: Sweep) -> float:
        """Predict the time of both stages at all points."""
        return sum(
            self._sample_seconds(point) * samples(point, sweep)
            for point in sweep.points
            for samples in (self._screened, self._refitted)
        )

    def _packed(
        self, sweep: Sweep, samples: Callable[[Point, Sweep], int], length: float
    ) -> Iterator[tuple[dict[str, Any], float]]:
        """Yield the arguments and the seconds of one stage's jobs, in the order of the points."""
        runs: list[tuple[list[Point], float]] = []
        for point in reversed(sweep.points):  # so that a shortlist passes through few jobs
            seconds = self._sample_seconds(point) * samples(point, sweep)
            if runs and seconds + runs[0][1] <= length:
                runs[0] = [point, *runs[0][0]], seconds + runs[0][1]
            else:
                runs.insert(0, ([point], seconds))
        for points, seconds in runs:
            # Only a single point can be too long, and then its samples are shared out.
            count = samples(points[0], sweep)
            most = max(math.floor(count * length / seconds), 1)
            shares = math.ceil(count / most)
            for share in range(shares):
                own = seconds * math.ceil(count / shares) / count
                yield {"points": points, "share": [share, shares]}, own

    def jobs(self, sweeps: dict[str, Sweep]) -> Jobs:
        """Cut these sweeps. Their ``envelope`` jobs are in the order of the points."""
        total, found = sum(map(self.seconds, sweeps.values())), Jobs()
        whole = job_seconds(total)
        length = whole / 2  # of a stage's jobs, since the two stages run in turn
        if total <= whole and (together := _joined(list(sweeps.values()))):
            sweeps = {"all": together}
        for name, sweep in sweeps.items():
            if self.seconds(sweep) <= whole:
                found.envelope[name] = Job(sweep._asdict(), self.seconds(sweep), after=[])
                continue
            for k, (arguments, seconds) in enumerate(self._packed(sweep, self._screened, length)):
                first = arguments["points"][0]
                before = [sweep.points[sweep.points.index(first) - 1]]
                after = found.screenings_of(before, name) if sweep.is_shortlisted(first) else []
                arguments["shortlist"] = sweep.shortlist
                found.screening[f"{name}-{k}"] = Job(arguments, seconds, after)
            for k, (arguments, seconds) in enumerate(self._packed(sweep, self._refitted, length)):
                after = found.screenings_of(arguments["points"], name)
                found.envelope[f"{name}-{k}"] = Job(arguments, seconds, after)
        return found


def _joined(sweeps: list[Sweep]) -> Sweep | None:
    """Make one sweep of several, unless that would change which points are shortlisted."""
    points = [point for sweep in sweeps for point in sweep.points]
    together = Sweep(points, sweeps[0].shortlist)
    apart = [sweep.is_shortlisted(point) for sweep in sweeps for point in sweep.points]
    # In one sweep, every large point but the very first follows a shortlist.
    joined = [False, *(bool(together.shortlist) and n >= SHORTLIST_FROM for n, _ in points[1:])]
    return together if joined == apart else None
