"""``isoperm reproduce``: run the packaged workflow in the current folder."""

import os
import shutil
import sys
from pathlib import Path

from isoperm.pipeline.jobs.slurm import status_command
from isoperm.studies.leaderboard.published import ROOT


def reproduce(arguments: list[str]) -> None:
    for name in ("config", "profiles"):
        if not Path(name).exists():
            shutil.copytree(
                ROOT / name,
                name,
                ignore=shutil.ignore_patterns("schema.yaml", "default"),
                copy_function=shutil.copyfile,
            )
            for script in Path(name).rglob("*.sh"):
                script.chmod(0o755)
            print(f"wrote {name}/, which is yours to edit", file=sys.stderr)
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *arguments,
        "--snakefile",
        str(ROOT / "Snakefile"),
    ]
    if not any(
        argument.startswith(("-c", "--cores", "-j", "--jobs", "--profile"))
        for argument in arguments
    ):
        command += ["--cores", "all"]
    # The user's own profiles, and copies from an earlier release, may lack these settings.
    named = os.getenv("SNAKEMAKE_PROFILE") or any(a.startswith("--profile") for a in arguments)
    if Path("profiles/default").exists() and not named:
        command += ["--profile", str(ROOT / "profiles" / "default")]
    if any(Path(argument.rpartition("=")[2]).name == "slurm" for argument in arguments):
        command[3:3] = ["--slurm-status-command", status_command()]
    # As if the environment were activated, for the jobs that a cluster starts.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    os.execve(sys.executable, command, os.environ | {"PATH": path})
