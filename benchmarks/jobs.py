"""Run jobs of config/full.yaml one at a time, and set what they use beside what they ask for.

From the checkout's root: python benchmarks/jobs.py cone_testing block_sum_orders/262144 ...
"""

import os
import re
import subprocess
import sys

from measure import machine

SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "1", "--configfile", "config/full.yaml"]


def snakemake(*arguments: str) -> str:
    done = subprocess.run([*SNAKEMAKE, *arguments], capture_output=True, text=True, check=True)
    return done.stdout + done.stderr


def measured(name: str, listing: str) -> str:
    """Its inputs are made first. The time includes a few seconds of Snakemake's own."""
    output = re.compile(rf"output: (results/work/[^/]+/{re.escape(name)}\.isoperm)")
    (job,) = (block for block in listing.split("\n\n") if output.search(block))
    if inputs := re.search(r"^ +input: (.*)", job, re.MULTILINE):
        snakemake("--", *inputs[1].split(", "))
    asked = dict(re.findall(r"(runtime|mem_mb)=(\d+)", job))
    again = ["--config", "recompute=true", "--force", "--", output.search(job)[1]]
    process = subprocess.Popen([*SNAKEMAKE, "--quiet", "all", *again])
    _, status, used = os.wait4(process.pid, 0)
    minutes = "failed" if status else f"{(used.ru_utime + used.ru_stime) / 60:.1f}"
    megabytes = f"{used.ru_maxrss * 1024 / 1e6:,.0f} | {int(asked['mem_mb']):,}"
    return f"| `{name}` | {minutes} | {asked['runtime']} | {megabytes} |"


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    every_job = snakemake("--dry-run", "--forceall", "--", "every_result")
    print(machine())
    print("| job | minutes used | asked | MB used | asked |\n| :-- | --: | --: | --: | --: |")
    for name in sys.argv[1:]:
        print(measured(name, every_job), flush=True)
