"""Measure the cost of reading files, by their shape or beside another checkout's source.

python benchmarks/reading.py [OTHER/src]
"""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from measure import Row, row

SOURCE = Path(__file__).parents[1] / "src"
#: This stops the command once it has said how it read the file.
READ_ONLY = """
import os, isoperm.records, isoperm.cli
isoperm.records.Records.observations = lambda self: os._exit(0)
isoperm.cli.main()
"""


def cost(source: Path, *arguments: str) -> tuple[float, float]:
    """Measure the CPU seconds and the peak megabytes of a Python process, on Linux."""
    # A child starts with its parent's peak, so a small process has to start it.
    starter = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        f"print(*resource.getrusage({resource.RUSAGE_CHILDREN})[:3])"
    )
    user, system, kilobytes = subprocess.check_output(
        [sys.executable, "-c", starter, sys.executable, *arguments],
        env=os.environ | {"PYTHONPATH": str(source)},
        stderr=subprocess.DEVNULL,
    ).split()
    return float(user) + float(system), int(kilobytes) * 1024 / 1e6


def side_by_side(what: str, against: str, *runs: tuple[Path, list[str]]) -> Iterator[Row]:
    rounds = [[cost(source, *arguments) for source, arguments in runs] for _ in range(3)]
    for part, unit in enumerate(("s", "MB")):
        ours, theirs = (median(costs[k][part] for costs in rounds) for k in (0, 1))
        yield row(what=what, against=against, ours=ours, theirs=theirs, unit=unit)


def shapes() -> Iterator[Row]:
    names = [f"q{k}" for k in range(200_000)]
    values = np.random.default_rng(0).random((3, len(names))) < [[0.3], [0.5], [0.7]]
    matrix = pd.DataFrame(values.astype(int), ["m1", "m2", "m3"], names)
    with tempfile.TemporaryDirectory() as folder:
        wide, tall = f"{folder}/wide.csv", f"{folder}/tall.csv"
        matrix.to_csv(wide, index_label="name")
        matrix.T.to_csv(tall, index_label="name")
        for what, start in (("reading", ["-c", READ_ONLY]), ("`isoperm fit`,", ["-m", "isoperm"])):
            runs = ((SOURCE, [*start, "fit", file]) for file in (wide, tall))
            yield from side_by_side(f"{what} 3 x 200,000", "200,000 x 3", *runs)


def long_files(other: Path) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    responses = "fit", 10_000_000, {"worker": 20_000, "item": 5_000, "correct": 2}
    games = "rank", 1_000_000, {"left": 2_000, "right": 2_000, "result": 2}
    for command, size, columns in (responses, games):
        lines = pd.DataFrame({name: rng.integers(n, size=size) for name, n in columns.items()})
        with tempfile.NamedTemporaryFile(suffix=".csv") as file:
            lines.to_csv(file.name, index=False)
            runs = ((source, ["-c", READ_ONLY, command, file.name]) for source in (SOURCE, other))
            yield from side_by_side(
                f"`{command}` reads {size:,} lines", "the other checkout", *runs
            )


if __name__ == "__main__":
    for result in long_files(Path(sys.argv[1])) if sys.argv[1:] else shapes():
        print(f"| {' | '.join(result)} |", flush=True)
