"""Where the results of the rules are published, and what the manifests say of them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from isoperm.pipeline.jobs.graph import Job, ancestry
from isoperm.pipeline.publishing import copies
from isoperm.pipeline.store.files import digest_of


@dataclass(frozen=True, eq=False)
class Outlet:
    """A figure, table or notebook: the job that renders it, and where its files go."""

    name: str
    #: The rule that copies them.
    rule: str
    job: Job
    folder: Path
    record: str
    category: str
    caption: str

    @property
    def key(self) -> str:
        return self.job.key

    @property
    def paths(self) -> list[str]:
        return [(self.folder / name).as_posix() for name in self.job.step.call.files]

    def foreign(self) -> list[Path]:
        return copies.foreign_files(self.folder, self.job.step.call.files, Path(self.record))

    def about(self) -> dict[str, Any]:
        """Its caption, and where the rules that compute and show it are, with their code."""
        steps = []
        for step in (job.step for job in (*self.job.upstream[:1], self.job)):
            module = step.arguments.get("drawing", step.call.function).partition(":")[0]
            code = f"src/{module.replace('.', '/')}.py"
            steps.append({"rule": step.rule, "file": f"workflow/rules/{step.file}", "code": code})
        return {"caption": self.caption, "steps": steps}

    def provenance(self) -> dict[str, Any]:
        specs = [job.spec for job in ancestry([self.job])]
        return {
            "caption": self.caption,
            "category": self.category,
            "key": self.key,
            "seeds": sorted({s["arguments"]["seed"] for s in specs if "seed" in s["arguments"]}),
            "source_digest": digest_of(sorted({spec["source"] for spec in specs})),
            "packages": dict(sorted(item for spec in specs for item in spec["packages"].items())),
        }


@dataclass(frozen=True, eq=False)
class Manifest:
    """The list of some outlets' files, and the page of their captions."""

    outlets: list[Outlet]
    config: dict[str, Any]
    folder: Path
    paths: list[str]
    record: str

    @property
    def records(self) -> list[str]:
        return [outlet.record for outlet in self.outlets]

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """All that it says beyond the files' digests."""
        return {"config": self.config, "outputs": {o.name: o.provenance() for o in self.outlets}}

    @property
    def key(self) -> str:
        return digest_of(self.provenance)

    def foreign(self) -> list[Path]:
        return copies.foreign_indexes(*map(Path, self.paths))
