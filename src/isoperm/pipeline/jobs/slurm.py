"""How to learn that a SLURM job has ended.

Snakemake's executor asks ``sacct`` if that is installed. Without accounting it then waits for ever.
"""

import re
import shutil
import subprocess
import sys

#: The executor's longest pause between two checks, in seconds.
_PAUSE = 180


def _answer(*command: str) -> str | None:
    try:
        return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL, timeout=60)
    except (OSError, subprocess.SubprocessError):
        return None


def status_command() -> str:
    """Choose sacct or squeue for profiles/slurm, or end the run if neither can follow a job."""
    if _answer("sacct", "--noheader", "--starttime", "now") is not None:
        return "sacct"
    found = re.search(r"MinJobAge\s*=\s*(\d+)", _answer("scontrol", "show", "config") or "")
    seconds = int(found[1]) if found else _PAUSE
    # With 0 no job is ever forgotten. But the executor takes it for a short time, and asks sacct.
    if 0 < seconds < _PAUSE or (seconds == 0 and shutil.which("sacct")):
        why = "the end of a job could be missed" if seconds else "Snakemake insists on sacct"
        sys.exit(
            f"error: this SLURM keeps no accounts, and with MinJobAge = {seconds} {why}."
            " Use --profile profiles/cluster-generic."
        )
    return "squeue"
