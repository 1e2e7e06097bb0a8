"""How to learn that a SLURM job has ended.

Snakemake's executor asks ``sacct`` if that is installed. Without accounting it then waits for ever.
"""

import re
import subprocess
import sys


def _answer(*command: str) -> str | None:
    try:
        return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL, timeout=60)
    except (OSError, subprocess.SubprocessError):
        return None


def needs_squeue(seconds_between_checks: int) -> bool:
    """Whether ``sacct`` cannot tell. Ends the run if ``squeue`` cannot either."""
    if _answer("sacct", "--noheader", "--starttime", "now") is not None:
        return False
    kept = re.search(r"MinJobAge\s*=\s*(\d+)", _answer("scontrol", "show", "config") or "")
    if kept and int(kept[1]) < 3 * seconds_between_checks:  # the executor would go back to sacct
        sys.exit(
            f"error: this SLURM keeps no accounts, and with MinJobAge = {kept[1]} the end of a job"
            " would be missed. Use --profile profiles/cluster-generic."
        )
    return True
