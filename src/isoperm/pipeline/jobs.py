"""A job: one call of a library function, named by a digest of all that its result depends on."""

import hashlib
import json
import platform
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from isoperm.pipeline.artifact import FORMAT, SUFFIX
from isoperm.pipeline.sources import fingerprint

RESULTS = "results"


def digest_of(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True, eq=False)
class Job:
    """``call(inputs, files, **arguments)``, without the first two if they are empty."""

    #: The rule that runs it, and the folder of its artifact.
    stage: str
    label: str
    call: str
    arguments: dict[str, Any] = field(default_factory=dict)
    inputs: list["Job"] = field(default_factory=list)
    #: Functions that the call loads by name, so that following imports would miss them.
    uses: Iterable[str] = ()
    #: Files that it reads. The arguments must pin their content, unless they are ``scripts``.
    files: list[str] = field(default_factory=list)
    scripts: tuple[Path, ...] = ()
    memory_mb: int = 1000
    seconds: float = 5

    @cached_property
    def spec(self) -> dict[str, Any]:
        source, packages = fingerprint(frozenset([self.call, *self.uses]), self.scripts)
        return {
            "format": FORMAT,
            "call": self.call,
            "arguments": self.arguments,
            "inputs": [job.key for job in self.inputs],
            "source": source,
            "packages": {"python": ".".join(platform.python_version_tuple()[:2]), **packages},
        }

    @cached_property
    def text(self) -> str:
        """The spec as a job receives it. The order of its keys counts, as it orders results."""
        return json.dumps(self.spec, separators=(",", ":"))

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()

    @property
    def name(self) -> str:
        return f"{self.label}-{self.key[:12]}"

    @property
    def path(self) -> str:
        return f"{RESULTS}/{self.stage}/{self.name}{SUFFIX}"

    def ancestry(self) -> Iterator["Job"]:
        """This job and all that it depends on, some of them more than once."""
        for job in self.inputs:
            yield from job.ancestry()
        yield self


@dataclass(frozen=True, eq=False)
class Output:
    """A figure, table or notebook: the job that renders it, and the files that it holds."""

    name: str
    job: Job
    files: list[str]
    category: str
    caption: str
