"""Run every benchmark, and write the table into docs/performance.md."""

import platform
import re
import sys
from pathlib import Path

import estimators
import numba
import numpy as np
import projection
from measure import machine

from isoperm.threads import thread_count

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
SUITES = (
    *(projection.against_cumsum, projection.weighted, projection.hard_inputs),
    *(projection.against_solvers, estimators.sorting, estimators.refined, estimators.growth),
    *(estimators.ranking, estimators.command_line),
)


def main() -> None:
    if sys.platform != "linux":
        sys.exit("error: the benchmarks read memory and processors as only Linux tells them")
    threads = f"{thread_count()} thread{'s' * (thread_count() > 1)}"
    lines = [
        f"{machine()}, {threads}; Python "
        f"{platform.python_version()}, NumPy {np.__version__}, Numba {numba.__version__}.",
        "",
        "| what | against | ours | theirs | ratio |",
        "| :-- | :-- | --: | --: | --: |",
    ]
    for suite in SUITES:
        for row in suite():
            lines.append(f"| {' | '.join(row)} |")
            print(lines[-1], flush=True)
    before, start, _, end, after = re.split(r"(<!-- /?table -->\n)", PAGE.read_text())
    PAGE.write_text(before + start + "\n".join(lines) + "\n" + end + after)


if __name__ == "__main__":
    main()
