"""Run jobs one at a time, and set what they use beside what they ask for.

On Linux, from the checkout's root:
python benchmarks/jobs.py cone_testing block_sum_orders/262144 ...
"""

import argparse
import os
import re
import subprocess
import sys

from measure import machine

#: A job, as a dry run lists it.
JOB = re.compile(
    r"(?: +input: (?P<inputs>.*)\n)?"
    r" +output: (?P<output>results/work/[^/]+/(?P<name>\S+)\.isoperm)\n"
    r"(?: .*\n)*? +resources: (?P<resources>.*)"
)


def run(*command: str) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(done.stdout)
    return done.stdout


def measured(job: re.Match[str], snakemake: list[str]) -> str:
    """Make the job's inputs, then measure it. That includes a few seconds of Snakemake's own."""
    if made := [path for path in (job["inputs"] or "").split(", ") if path.startswith("results/")]:
        run(*snakemake, "--", *made)
    again = ["--quiet", "all", "--config", "recompute=true", "--force", "--", job["output"]]
    _, status, used = os.wait4(subprocess.Popen([*snakemake, *again]).pid, 0)
    minutes = "failed" if status else f"{(used.ru_utime + used.ru_stime) / 60:.1f}"
    asked = dict(re.findall(r"(runtime|mem_mb)=(\d+)", job["resources"]))
    megabytes = f"{used.ru_maxrss * 1024 / 1e6:,.0f} | {int(asked['mem_mb']):,}"
    return f"| `{job['name']}` | {minutes} | {asked['runtime']} | {megabytes} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="+")
    parser.add_argument("--configfile", default="config/full.yaml")
    given = parser.parse_args()
    snakemake = [sys.executable, "-m", "snakemake", "--configfile", given.configfile, "-c1"]
    listing = run(*snakemake, "--dry-run", "--forceall", "every_result")
    jobs = {job["name"]: job for job in JOB.finditer(listing)}
    if unknown := [name for name in given.jobs if name not in jobs]:
        parser.error(f"{given.configfile} has no job {', '.join(unknown)}")
    print(machine())
    print("| job | minutes used | asked | MB used | asked |\n| :-- | --: | --: | --: | --: |")
    for name in given.jobs:
        print(measured(jobs[name], snakemake), flush=True)
