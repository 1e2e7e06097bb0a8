"""Run the workflow from nothing, and set its longest chain of jobs beside the sum of its jobs.

Their ratio is the most that any number of processors can gain over one. From the checkout's root,
on an idle Linux machine: python benchmarks/chain.py [--store EMPTY_FOLDER] [Snakemake's arguments]
"""

import argparse
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache

from measure import machine

from isoperm.pipeline.jobs.forking import serving
from isoperm.pipeline.jobs.kernels import compile_among
from isoperm.pipeline.jobs.warm_ups import WARM_UPS
from isoperm.pipeline.keys.sources import kernel_modules
from isoperm.threads import processor_count, thread_settings

_FIELD = re.compile(r" +(input|output|jobid): (.*)")
_END = re.compile(r"Finished jobid: (\d+)")


@dataclass(eq=False)
class Job:
    name: str
    start: float
    seconds: float = 0
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)


def compile_seconds(part: str) -> float:
    start = time.perf_counter()
    compile_among([module for module in kernel_modules() if module.startswith(part)])
    return time.perf_counter() - start


def timed_jobs(arguments: list[str]) -> list[Job]:
    """Run Snakemake, and time each job from the line that announces it to the one that ends it."""
    command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "16"]
    jobs, job = {}, Job("", 0)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        for line in run.stderr:
            if rule := re.match(r"(?:local)?rule (\w+):", line):
                job = Job(rule[1], time.perf_counter())
            elif found := _FIELD.match(line):
                if found[1] == "jobid":
                    jobs[found[2]] = job
                else:
                    paths = [path.partition(" ")[0] for path in found[2].split(", ")]
                    setattr(job, f"{found[1]}s", paths)
            elif found := _END.match(line):
                jobs[found[1]].seconds = time.perf_counter() - jobs[found[1]].start
    if run.returncode:
        sys.exit("The run failed; see .snakemake/log.")
    return list(jobs.values())


def longest_chain(jobs: list[Job]) -> list[Job]:
    makers = {path: job for job in jobs for path in job.outputs}

    @cache
    def ending_in(job: Job) -> list[Job]:
        before = (ending_in(makers[path]) for path in job.inputs if path in makers)
        return [*max(before, key=total, default=[]), job]

    return max(map(ending_in, jobs), key=total)


def total(jobs: list[Job]) -> float:
    return sum(job.seconds for job in jobs)


def show(job: Job) -> None:
    result = re.sub(r"results/work/[^/]+/|\.isoperm", "", "".join(job.outputs[:1]))
    print(f"{job.seconds:8.1f}  {result or job.name}")


def main(arguments: list[str]) -> None:
    start = time.perf_counter()
    with serving(thread_settings(threads=1)), ThreadPoolExecutor(processor_count()) as pool:
        compiling = list(pool.map(compile_seconds, WARM_UPS))
    jobs = timed_jobs(arguments)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)

    chain = longest_chain(jobs)
    print(f"{machine()}\n\nThe longest jobs, in seconds:")
    for job in sorted(jobs, key=lambda job: -job.seconds)[:20]:
        show(job)
    print(f"\nThe longest chain:\n{max(compiling):8.1f}  the slowest module to compile")
    for job in chain:
        show(job)
    longest, whole = max(compiling) + total(chain), sum(compiling) + total(jobs)
    print(
        f"\nchain {longest:.0f} s, all {len(jobs)} jobs {whole:.0f} s: 1 to {whole / longest:.1f}"
    )
    print(
        f"wall {time.perf_counter() - start:.0f} s, processor {used.ru_utime + used.ru_stime:.0f} s"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--store", help="keep the results in this folder")
    given, others = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as empty:
        os.environ["SNAKEMAKE_OUTPUT_CACHE"] = given.store or f"{empty}/store"
        os.environ["NUMBA_CACHE_DIR"] = f"{empty}/kernels"
        main(others)
