"""Copies of the project in which tests run the workflow."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from naive import ROOT

#: Figure 1 alone, as small as it gets.
TINY = {"output": "figures", "experiments": {"figure1": {"sizes": [16, 24], "replicates": 2}}}


class Checkout:
    def __init__(self, folder: Path, store: Path | None = None):
        self.folder, self.store = folder, store or folder / ".store"
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / "Snakefile", folder)
        for name in ("src", "workflow", "config", "profiles", "notebooks"):
            shutil.copytree(ROOT / name, folder / name)
        self.configure()

    def configure(self, **changes):
        (self.folder / "test.json").write_text(json.dumps(TINY | changes))

    def start(self, *arguments, cores=16, config="test.json", **options):
        command = [
            sys.executable,
            "-m",
            "snakemake",
            *arguments,
            "--cores",
            str(cores),
            "--configfile",
            config,
        ]
        environment = os.environ | {"SNAKEMAKE_OUTPUT_CACHE": str(self.store)}
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=environment, **streams, **options)

    def run(self, *arguments, succeeds=True, **options):
        process = self.start(*arguments, **options)
        output, _ = process.communicate(timeout=600)
        assert (process.returncode == 0) == succeeds, output
        return output

    def entries(self):
        """Each entry of the store, and when it was written."""
        return {path.name: path.stat().st_mtime_ns for path in self.store.glob("*.isoperm")}

    def figures(self, folder="figures"):
        files = sorted((self.folder / folder).iterdir())
        assert not any(path.is_symlink() for path in files)
        return {path.name: path.read_bytes() for path in files}

    def results(self, stage):
        return sorted((self.folder / "results" / stage).glob("*.isoperm"))

    def edit(self, module):
        with (self.folder / "src" / "isoperm" / module).open("a") as file:
            file.write("\nEDITED = True\n")
