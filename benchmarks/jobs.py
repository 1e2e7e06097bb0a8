"""Run jobs of config/full.yaml one at a time, and set what they use beside what they ask for.

From the checkout's root: python benchmarks/jobs.py cone_testing block_sum_orders/262144 ...
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from measure import machine

SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "1", "--configfile", "config/full.yaml"]


def snakemake(*arguments: str) -> str:
    done = subprocess.run([*SNAKEMAKE, *arguments], capture_output=True, text=True, check=True)
    return done.stdout + done.stderr


def measured(name: str) -> str:
    """Its inputs are made first. The job itself runs outside Snakemake, and stores nothing."""
    jobs = json.loads(Path("results/work/plan.json").read_text())["jobs"]
    (path,) = (
        path
        for path in jobs
        if path.endswith(f"/{name}.isoperm") and path.count("/") == 3 + name.count("/")
    )
    if jobs[path]["inputs"]:
        snakemake("--", *jobs[path]["inputs"])
    shown = snakemake("--dry-run", "--printshellcmds", "--forceall", "--", path)
    block = next(block for block in shown.split("\n\n") if f"output: {path}" in block)
    asked = dict(re.findall(r"(runtime|mem_mb)=(\d+)", block))
    Path(re.search(r"log: (\S+)", block)[1]).parent.mkdir(parents=True, exist_ok=True)
    process = subprocess.Popen(
        block.partition("Shell command:")[2].strip().splitlines()[0], shell=True
    )
    _, status, used = os.wait4(process.pid, 0)
    Path(path).unlink(missing_ok=True)
    minutes = "failed" if status else f"{(used.ru_utime + used.ru_stime) / 60:.1f}"
    megabytes = f"{used.ru_maxrss * 1024 / 1e6:,.0f} | {int(asked['mem_mb']):,}"
    return f"| `{name}` | {minutes} | {asked['runtime']} | {megabytes} |"


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    snakemake("--forceall", "--", "regime_tables")  # any run writes the plan of all the jobs
    print(machine())
    print("| job | minutes used | asked | MB used | asked |\n| :-- | --: | --: | --: | --: |")
    for name in sys.argv[1:]:
        print(measured(name), flush=True)
