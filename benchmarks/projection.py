"""Time the projection against a running sum, other solvers, and its own hard inputs."""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from measure import Row, absent, race, row

from isoperm import project
from isoperm.simulate.families import additive, noisy_sorting
from isoperm.simulate.sampling import observe

rng = np.random.default_rng(0)

_PEAK = """
import re, sys, numpy as np, isoperm
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
isoperm.project(np.eye(400)); values = np.load(sys.argv[1]); before = peak()
isoperm.project(values); print((peak() - before) * 1024 / 1e6)
"""


def coins(*shape: int) -> np.ndarray:
    return (rng.random(shape) < additive(shape, rng)) * 1.0


def against_cumsum() -> Iterator[Row]:
    project(np.eye(3), np.ones((3, 3))), project(np.eye(3))
    for n, rounds in ((1024, 31), (4096, 5)):
        values = coins(n, n)
        times = race(partial(project, values), partial(np.cumsum, rng.random(n * n)), rounds=rounds)
        yield row(f"project {n} x {n}", "`np.cumsum`, as many doubles", *times)
        with tempfile.NamedTemporaryFile(suffix=".npy") as file:
            np.save(file.name, values)
            extra = float(subprocess.check_output([sys.executable, "-c", _PEAK, file.name]))
        yield row(
            "its extra memory, result included", "the input", extra, values.nbytes / 1e6, "MB"
        )
    yield row(
        "project 4096 x 4096",
        "1024 x 1024",
        *race(partial(project, values), partial(project, coins(1024, 1024))),
    )


def weighted() -> Iterator[Row]:
    """Time what Algorithm 1 projects: Poissonized outcomes, which leave 37% of cells empty."""
    n = 2048
    for name, family in (("additive", additive), ("noisy sorting", noisy_sorting)):
        counts, sums = observe(family((n, n), rng), n * n, rng).dense()
        ours = partial(project, sums / np.maximum(counts, 1), counts * 1.0)
        times = race(ours, partial(np.cumsum, rng.random(n * n)), rounds=11)
        yield row(f"project {n} x {n}, weighted, {name}", "`np.cumsum`, as many doubles", *times)


def hard_inputs() -> Iterator[Row]:
    usual, ramp = coins(1024, 1024), additive((1024, 1024), rng)
    cases = {
        "nearly noiseless": (ramp + 1e-3 * rng.normal(size=ramp.shape),),
        "reversed": (-ramp,),
        "constant": (np.full(ramp.shape, 0.1),),
        "noisy, growing by e^40": (np.exp(40 * ramp) * (1 + rng.random(ramp.shape)),),
        "noisy, growing by e^600": (np.exp(600 * ramp) * (1 + rng.random(ramp.shape)),),
        "1 x 10^6": (coins(1, 10**6),),
        "10^6 x 2": (coins(10**6, 2),),
        "99% zero weights": (usual, (rng.random(ramp.shape) < 0.01) * 1.0),
    }
    for name, given in cases.items():
        ours, base = race(partial(project, *given), partial(project, usual), rounds=7)
        yield row(
            f"project, {name}",
            "1024 x 1024, per cell",
            ours / given[0].size * 1e9,
            base / usual.size * 1e9,
            "ns",
        )


def against_solvers() -> Iterator[Row]:
    values, what = coins(256, 256), "project 256 x 256"
    (ours,) = race(partial(project, values), rounds=51)
    if (
        shutil.which("Rscript")
        and not subprocess.run(["Rscript", "-e", "library(Iso)"], capture_output=True).returncode
    ):
        with tempfile.NamedTemporaryFile() as file:
            np.savetxt(file.name, values)
            code = (
                f"y <- as.matrix(read.table('{file.name}')); cat(system.time(z <-"
                " Iso::biviso(y))[3], t(z))"
            )
            seconds, *fitted = map(float, subprocess.check_output(["Rscript", "-e", code]).split())
        gap = np.abs(project(values).ravel() - fitted).max()
        yield row(what, f"R's `Iso::biviso` (differs by {gap:.0e})", ours, seconds)
    else:
        yield absent(what, "R's `Iso::biviso`")

    if importlib.util.find_spec("clarabel") is None:
        yield absent(what, "Clarabel")
        return
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    from naive import project_by_qp

    yield row(
        what,
        "Clarabel",
        ours,
        *race(partial(project_by_qp, values, np.ones(values.shape), tolerance=1e-8), rounds=1),
    )
