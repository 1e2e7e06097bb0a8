"""What the rules say of themselves: each one's call, and which rules it reads from."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from isoperm.pipeline.jobs.rule_params import Call


@dataclass(eq=False)
class Step:
    """A rule with a call. Its paths may have wildcards."""

    rule: str
    file: str
    call: Call
    output: str
    inputs: dict[str, "Step | None"] = field(default_factory=dict)

    def upstream(self) -> Iterator[tuple[str, "Step"]]:
        """Yield the output and each result that leads to it, with the rule that makes each."""
        yield self.output, self
        for path, maker in self.inputs.items():
            if maker:
                yield from ((path if s is maker else p, s) for p, s in maker.upstream())

    def locations(self) -> dict[str, str]:
        """Give the files in which the article's reader finds the rule and its function."""
        module = self.call.fixed.get("drawing", self.call.name).partition(":")[0].replace(".", "/")
        file = "figures.yaml" if self.file == "figures.smk" else f"rules/{self.file}"
        return {"rule": self.rule, "file": f"workflow/{file}", "code": f"src/{module}.py"}


def pattern_of(path: str) -> re.Pattern[str]:
    return re.compile(".+".join(map(re.escape, re.split("{.*?}", path))))


def steps_of(rules: Iterable[Any], work: str) -> list[Step]:
    """Describe those of Snakemake's rules that make a result in this work folder."""
    steps = {}
    for rule in rules:
        for call in (getattr(param, "__self__", param) for param in rule.params):
            if isinstance(call, Call) and call.settings["work"] == work:
                steps[rule] = Step(rule.name, Path(rule.snakefile).name, call, str(rule.output[0]))
    fixed = {step.output: step for step in steps.values()}
    patterns = {pattern_of(path): step for path, step in fixed.items() if "{" in path}
    for rule, step in steps.items():
        for path in (getattr(given, "among", given) for given in rule.input):
            if isinstance(path, str):
                matching = (maker for pattern, maker in patterns.items() if pattern.fullmatch(path))
                step.inputs[str(path)] = fixed.get(str(path)) or next(matching, None)
    return list(steps.values())


def edges(steps: Iterable[Step]) -> list[tuple[str, str]]:
    """List each pair of a rule and a rule that reads its result, on the way to these steps."""
    readers = (reader for step in steps for _, reader in reversed([*step.upstream()]))
    pairs = ((maker.rule, one.rule) for one in readers for maker in one.inputs.values() if maker)
    return list(dict.fromkeys(pairs))
