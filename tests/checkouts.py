"""Copies of the project in which tests run the workflow."""

import atexit
import functools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from isoperm.pipeline.keys import sources
from isoperm.pipeline.store.artifact import Artifact

import warm
from naive import ROOT

#: Figure 1 alone, as small as it gets.
TINY = {"output": "figures", "experiments": {"figure1": {"sizes": [16, 24], "replicates": 2}}}
#: A cold run ends no sooner than this span.
QUICK_END = ("--max-jobs-per-timespan", "100/1s")
#: The targets and the published files that the first release offered.
RELEASED = json.loads((ROOT / "tests/fixtures/release-1/offered.json").read_text())


@functools.cache
def warm_python():
    if sys.platform != "linux":  # on macOS it is not safe to fork with these libraries loaded
        return sys.executable
    folder = tempfile.TemporaryDirectory()
    server, program = warm.start(Path(folder.name))
    atexit.register(lambda: (server.communicate(), folder.cleanup()))
    return program


class Checkout:
    """A copy of the project in this folder, which is made unless it is there."""

    def __init__(self, folder: Path, store: Path | None = None):
        self.folder, self.store = folder, store or folder / ".store"
        if (folder / "Snakefile").exists():
            return
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / "Snakefile", folder)
        for name in ("src", "workflow", "config", "profiles", "notebooks"):
            shutil.copytree(ROOT / name, folder / name)
        self.configure()
        sources.package_digest()
        with chdir(folder):  # as after a first run, so that not every checkout parses the package
            sources.save_summaries()

    def configure(self, **changes):
        (self.folder / "test.json").write_text(json.dumps(TINY | changes))

    def start(self, *arguments, cores=16, config="test.json", cold=False, **options):
        """A ``cold`` run is our own child, so that signals and limits reach it."""
        command = [
            sys.executable if cold else warm_python(),
            "-m",
            "snakemake",
            *arguments,
            *(QUICK_END if cold else ()),
            "--cores",
            str(cores),
            "--configfile",
            *([config] if isinstance(config, str) else config),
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

    def take_results_of(self, other, except_for=()):
        """Copy another store's entries, but not those of these stages, which a run must compute."""
        shutil.copytree(other.store, self.store, ignore=shutil.ignore_patterns("isoperm-users"))
        for stage in except_for:
            for link in other.results(stage):
                (self.store / link.resolve().name).unlink()

    def figures(self, folder="figures"):
        files = sorted((self.folder / folder).iterdir())
        assert not any(path.is_symlink() for path in files)
        return {path.name: path.read_bytes() for path in files}

    def computed_since(self, before):
        """The functions that have run since ``before``, whose entries must all be untouched."""
        after = self.entries()
        assert before.items() <= after.items()
        return sorted(
            Artifact(self.store / name).meta["spec"]["call"].partition(":")[2]
            for name in after.keys() - before.keys()
        )

    def planned(self, *arguments, **options):
        """The results that a dry run would compute, or fetch from the store, by their names."""
        shown = self.run(*arguments, "--dry-run", **options)
        return sorted(re.findall(r"output: results/work/[^/]+/(\S+)\.isoperm", shown))

    def results(self, stage):
        return sorted(self.folder.glob(f"results/work/*/{stage}/*.isoperm"))

    def append(self, path, text):
        with (self.folder / path).open("a") as file:
            file.write(text)

    def edit(self, path, old, new):
        text = (self.folder / path).read_text(encoding="utf-8")
        assert old in text, f"{path} does not have {old}"
        (self.folder / path).write_text(text.replace(old, new), encoding="utf-8")

    def snapshot(self):
        """Every file but the caches of Python and Snakemake, and when it last changed."""
        paths = (
            p for p in self.folder.rglob("*") if not {".snakemake", "__pycache__"} & {*p.parts}
        )
        return {path: path.lstat().st_ctime_ns for path in paths if not path.is_dir()}
