"""Keys. A job's key is a digest of all that its result depends on, read off the rules."""

import hashlib
import json
import platform
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from isoperm.pipeline.jobs.rule_params import Arguments, Call
from isoperm.pipeline.keys import sources
from isoperm.pipeline.store.artifact import FORMAT, SUFFIX
from isoperm.pipeline.store.files import digest_of, file_digest


class Step(NamedTuple):
    """What the rules say about one artifact."""

    rule: str
    #: The name of the rule's file.
    file: str
    call: Call
    arguments: Arguments
    inputs: list[str]


@dataclass(frozen=True, eq=False)
class Job:
    path: str
    step: Step
    upstream: list["Job"]
    #: The inputs that are not artifacts, each with its SHA-256 if that is pinned.
    files: dict[str, str | None]

    @cached_property
    def code(self) -> sources.Code:
        named = sources.named_in(json.dumps([self.step.call.function, self.step.arguments]))
        return sources.code_of(named, tuple(Path(f) for f in self.files if f.endswith(".py")))

    @cached_property
    def spec(self) -> dict[str, Any]:
        python = ".".join(platform.python_version_tuple()[:2])
        return {
            "format": FORMAT,
            "call": self.step.call.function,
            "arguments": self.step.arguments,
            "inputs": [job.key for job in self.upstream],
            "files": [pin or file_digest(Path(file)) for file, pin in self.files.items()],
            "source": digest_of(self.code.modules),
            "packages": {"python": python, **self.code.packages},
        }

    @cached_property
    def key(self) -> str:
        """The order of the arguments counts, as it can order the results."""
        return hashlib.sha256(json.dumps(self.spec, separators=(",", ":")).encode()).hexdigest()


class Graph:
    """The jobs behind any artifact. ``step_of`` asks the rules how a path is made."""

    def __init__(self, step_of: Callable[[str], Step], pinned: Mapping[str, str]) -> None:
        self._step_of, self._pinned = step_of, pinned
        self._jobs: dict[str, Job] = {}

    def __getitem__(self, path: str) -> Job:
        if path not in self._jobs:
            step = self._step_of(path)
            upstream = [self[name] for name in step.inputs if name.endswith(SUFFIX)]
            files = {n: self._pinned.get(n) for n in step.inputs if not n.endswith(SUFFIX)}
            self._jobs[path] = Job(path, step, upstream, files)
        return self._jobs[path]


def ancestry(jobs: Iterable[Job]) -> list[Job]:
    """These jobs and all that they depend on, each once and after its inputs."""
    found: dict[Job, None] = {}

    def visit(job: Job) -> None:
        if job not in found:
            for upstream in job.upstream:
                visit(upstream)
            found[job] = None

    for job in jobs:
        visit(job)
    return list(found)


def rule_edges(jobs: Iterable[Job]) -> list[tuple[str, str]]:
    """Which rule reads from which, behind these jobs."""
    pairs = ((u.step.rule, job.step.rule) for job in ancestry(jobs) for u in job.upstream)
    return list(dict.fromkeys(pairs))
