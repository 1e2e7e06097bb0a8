"""The whole run that a config describes, as the Snakefile needs it."""

import json
import math
from pathlib import Path

from isoperm.pipeline.applications import application_outputs
from isoperm.pipeline.config import Config, validate
from isoperm.pipeline.jobs import RESULTS, Job, Output, digest_of
from isoperm.pipeline.outputs import Outputs, paper_outputs


class Plan:
    """``root`` is the folder of the Snakefile."""

    def __init__(self, config: Config, root: Path) -> None:
        validate(config, root / "config" / "schema.yaml")
        self.config = config
        make = Outputs(root)
        self.paper = paper_outputs(config, make)
        self.notebooks = [make.notebook(path) for path in sorted((root / "notebooks").glob("*.py"))]
        self.applications = application_outputs(config, make)
        outputs = [*self.paper, *self.notebooks, *self.applications]
        self.jobs = {job.path: job for output in outputs for job in output.job.ancestry()}
        #: Where the files go. Each output folder has its own records under ``results``.
        self.folder = Path(config["output"]).as_posix()
        self.records = f"{RESULTS}/published/{Path(self.folder).name}-{digest_of(self.folder)[:6]}"

    def job(self, stage: str, name: str) -> Job:
        return self.jobs[f"{RESULTS}/{stage}/{name}.isoperm"]

    def artifacts(self, outputs: list[Output]) -> list[str]:
        return list(dict.fromkeys(job.path for output in outputs for job in output.job.ancestry()))

    def destination(self, output: Output) -> str:
        """Notebooks are too large to commit with the figures."""
        return f"{RESULTS}/notebooks" if output in self.notebooks else self.folder

    def record(self, output: Output) -> str:
        """Exists once the output is published from this checkout, unlike its committed files."""
        folder = f"{RESULTS}/published" if output in self.notebooks else self.records
        return f"{folder}/{output.name}.json"

    def provenance(self, outputs: list[Output], sections: list[str]) -> str:
        """All that the manifest says beyond the files' digests."""
        entries = {}
        for output in outputs:
            jobs = list(output.job.ancestry())
            entries[output.name] = {
                "caption": output.caption,
                "key": output.job.key,
                "seeds": sorted({job.arguments["seed"] for job in jobs if "seed" in job.arguments}),
                "source_digest": digest_of(sorted({job.spec["source"] for job in jobs})),
                "packages": dict(
                    sorted(item for job in jobs for item in job.spec["packages"].items())
                ),
            }
        return json.dumps(
            {"config": {name: self.config[name] for name in sections}, "outputs": entries}
        )


def minutes(job: Job, attempt: int) -> int:
    """A time limit with room for a slow node and for compiling, doubled on each retry."""
    return math.ceil(5 + job.seconds / 15) * 2 ** (attempt - 1)
