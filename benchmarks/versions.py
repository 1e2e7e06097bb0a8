"""Set this checkout against another. They take turns, in fresh processes.

python benchmarks/versions.py OTHER/src [SUITE]...

The suites are projection, refined, games, gaussian, memory, tall and start. The first three are
measured in processor time, or in wall time if the variable CLOCK is set to perf_counter.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from estimators import LARGE, SHORT_TEST
from measure import Row, cost, machine, race, row

from isoperm.simulate.classes import draw_truth
from isoperm.simulate.families import additive, noisy_sorting, random_isotonic
from isoperm.simulate.sampling import observe

HERE = Path(__file__).parents[1] / "src"

_TIMED = """
import os, sys, time, numpy as np, isoperm
clock = getattr(time, os.getenv("CLOCK", "process_time"))
means, counts = np.load(sys.argv[1])
def run(means, counts): return {call}
run(means[:99, :99], counts[:99, :99])
times = []
for _ in range({repeats}):
    start = clock(); result = run(means, counts)
    times.append(clock() - start)
np.save(sys.argv[2], result); print(np.median(times))
"""


_GAMES = """
import os, time, numpy as np, isoperm
clock = getattr(time, os.getenv("CLOCK", "process_time"))
rng = np.random.default_rng(0)
left = rng.integers(5000, size=10**6)
right, strength = (left + rng.integers(1, 5000, size=10**6)) % 5000, rng.normal(size=5000)
won = strength[left] - strength[right] > rng.logistic(size=10**6)
for games in (slice(99_999), slice(None)):
    start = clock()
    sample = isoperm.Observations.from_comparisons(left[games], right[games], won[games])
    isoperm.fit(sample).ranking
print(clock() - start)
"""

_GAUSSIAN = """
import sys, isoperm
sampling = {"samples": int(sys.argv[2]) * 128**2, "replicates": 20, "seed": 7}
table = isoperm.compare(["refined"], sys.argv[1], 128, {"noise": "gaussian"}, **sampling)
print(128 * table["error"][0])
"""


def _printed(source: Path | str, script: str, *arguments: str) -> float:
    """Give the number that the script prints when it imports the package from this source."""
    environment = os.environ | {"PYTHONPATH": str(source)}
    command = sys.executable, "-c", script, *arguments
    return float(subprocess.check_output(command, env=environment))


def _side_by_side(other: str, means, counts, script: str) -> tuple[list[float], float]:
    """Give our median seconds and theirs, and the largest difference between the two results."""
    with tempfile.TemporaryDirectory() as folder:
        given, *results = (f"{folder}/{name}.npy" for name in ("given", "ours", "theirs"))
        np.save(given, [means, counts])

        def seconds(source: Path | str, result: str) -> float:
            return _printed(source, script, given, result)

        times = [list(map(seconds, (HERE, other), results)) for _ in range(3)]
        return np.median(times, axis=0), np.abs(np.load(results[0]) - np.load(results[1])).max()


def _sample(family, matrix_class: str, sampling: str = "poissonized"):
    rng, n = np.random.default_rng(0), 2048
    truth = draw_truth(family((n, n), rng), matrix_class, rng).matrix
    counts, sums = observe(truth, n * n, rng, sampling=sampling).dense()
    return sums / np.maximum(counts, 1), counts


def projection(other: str) -> Iterator[Row]:
    script = _TIMED.format(call="isoperm.project(means, counts)", repeats=7)
    for family in (additive, noisy_sorting, random_isotonic):
        times, gap = _side_by_side(other, *_sample(family, "isotonic"), script=script)
        yield row(f"weighted projection, {family.__name__}", f"differs by {gap:.0e}", *times)


def refined(other: str) -> Iterator[Row]:
    call = "isoperm.fit(isoperm.Observations.from_matrix(means, counts)).matrix"
    cases = (noisy_sorting, "per-cell"), (noisy_sorting, "poissonized"), (additive, "poissonized")
    for family, sampling in cases:
        sample = _sample(family, "both-permuted", sampling)
        times, _ = _side_by_side(other, *sample, script=_TIMED.format(call=call, repeats=1))
        yield row(f"refined, {family.__name__}, {sampling}", "2048 x 2048", *times)


def games(other: str) -> Iterator[Row]:
    times = [[_printed(source, _GAMES) for source in (HERE, other)] for _ in range(3)]
    yield row("refined, with its ranking", "10^6 games", *np.median(times, axis=0))


def gaussian(other: str) -> Iterator[Row]:
    """Compare the error, n F, and not the time."""
    families = "additive", "logistic", "max", "noisy-sorting", "staircase", "random"
    for family, rate in product(families, ("1", "10")):
        errors = (_printed(source, _GAUSSIAN, family, rate) for source in (HERE, other))
        about = f"128 x 128, {rate} a cell"
        yield row(f"refined, {family}, Gaussian noise", about, *errors, unit="/ n")


def tall(other: str) -> Iterator[Row]:
    for columns, slope in (("3", "1"), ("20", "1000")):
        command = sys.executable, "-c", SHORT_TEST, "200000", columns, slope
        costs = (cost("env", f"PYTHONPATH={source}", *command) for source in (HERE, other))
        for ours, theirs, unit in zip(*costs, ("s", "MB"), strict=True):
            yield row("refined", f"200,000 x {columns}", ours, theirs, unit=unit)


def memory(other: str) -> Iterator[Row]:
    costs = (cost("env", f"PYTHONPATH={src}", sys.executable, "-c", LARGE) for src in (HERE, other))
    for ours, theirs, unit in zip(*costs, ("s", "MB"), strict=True):
        yield row("refined, 10^7 outcomes", "100,000 x 10,000", ours, theirs, unit=unit)


def start(other: str) -> Iterator[Row]:
    """Measure wall time, nearly all of which is imports."""
    command = sys.executable, "-m", "isoperm", "rank", HERE.parent / "examples/simulated_games.csv"
    environments = (os.environ | {"PYTHONPATH": str(src)} for src in (HERE, other))
    quietly = partial(subprocess.run, command, check=True, capture_output=True)
    times = race(*(partial(quietly, env=own) for own in environments), rounds=9)
    yield row("`isoperm rank`", "300 games", *times)


if __name__ == "__main__":
    offered = projection, refined, games, gaussian, memory, tall, start
    suites = {suite.__name__: suite for suite in offered}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(suites):
        sys.exit(__doc__)
    print(machine())
    for name in sys.argv[2:] or suites:
        for line in suites[name](sys.argv[1]):
            print(f"| {' | '.join(line)} |", flush=True)
