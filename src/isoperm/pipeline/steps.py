"""What the rules say of themselves: each one's call, and which rules it reads from."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from isoperm.pipeline.jobs.rule_params import Call


@dataclass(eq=False)
class Step:
    """A rule with a call. Its paths may have wildcards."""

    #: Snakemake's own object for the rule.
    definition: Any
    call: Call
    output: str
    inputs: dict[str, "Step | None"] = field(default_factory=dict)

    @property
    def rule(self) -> str:
        return self.definition.name

    @cached_property
    def file(self) -> str:
        return Path(self.definition.snakefile).name

    def upstream(self) -> Iterator[tuple[str, "Step"]]:
        """Yield the output and each result that leads to it, with the rule that makes each."""
        yield self.output, self
        for path, maker in self.inputs.items():
            if maker:
                yield from ((path if s is maker else p, s) for p, s in maker.upstream())

    def locations(self) -> dict[str, str]:
        """Give the files in which the article's reader finds the rule and its function."""
        module = self.call.fixed.get("drawing", self.call.name).partition(":")[0].replace(".", "/")
        is_an_entry = self.file == "figures.smk" and self.call.target != "figure1"
        file = "figures.yaml" if is_an_entry else f"rules/{self.file}"
        return {"rule": self.rule, "file": f"workflow/{file}", "code": f"src/{module}.py"}


def _pattern_of(path: str) -> re.Pattern[str]:
    return re.compile(".+".join(map(re.escape, re.split("{.*?}", path))))


def maker_among(steps: list[Step]) -> Callable[[str], Step | None]:
    """Give a function that finds the step which makes a path."""
    by_output = {step.output: step for step in steps}
    by_pattern = {_pattern_of(step.output): step for step in steps if "{" in step.output}

    def maker(path: str) -> Step | None:
        matching = (step for pattern, step in by_pattern.items() if pattern.fullmatch(path))
        return by_output.get(path) or next(matching, None)

    return maker


def steps_of(rules: Iterable[Any], work: str) -> list[Step]:
    """Describe those of Snakemake's rules that make a result in this work folder."""
    steps = []
    for rule in rules:
        # With `**call(...)`, the params are methods of the call.
        owners = (getattr(param, "__self__", param) for param in rule.params)
        call = next((owner for owner in owners if isinstance(owner, Call)), None)
        if call and call.settings["work"] == work:
            steps.append(Step(rule, call, output=str(rule.output[0])))
    maker = maker_among(steps)
    for step in steps:
        paths = (getattr(given, "among", given) for given in step.definition.input)
        step.inputs = {str(path): maker(str(path)) for path in paths if isinstance(path, str)}
    return steps


def edges(steps: Iterable[Step]) -> list[tuple[str, str]]:
    """List each pair of a rule and a rule that reads its result, on the way to these steps."""
    readers = (reader for step in steps for _, reader in reversed([*step.upstream()]))
    pairs = ((maker.rule, one.rule) for one in readers for maker in one.inputs.values() if maker)
    return list(dict.fromkeys(pairs))
