"""A claim is a statement with the tests that it gets. It has a line in the table of claims."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.controls import Test, not_run, numerical

Inputs = Mapping[str, Any]
Tests = Callable[[Inputs], list[Test]]

#: A row says which of these versions it ran, where that is one of the sorting algorithms.
AUTHORS, OURS, PRINTED = "our port of the authors' code", "our modification", "printed constants"
NO_PROOF = "none given"
#: Whose statement it is.
BY_PAPER, BY_US = "the paper", "us"


def _needs_repair(tests: list[Test]) -> bool:
    return any(test.finding.verdict == v.REPAIRED for test in tests)


@dataclass(frozen=True)
class Claim:
    name: str
    statement: str
    tests: Tests
    #: The published file with its numbers.
    data: str = "checks.csv"
    variant: str = ""
    #: The subjects, in the table of checks, of steps that only its proof takes.
    steps: tuple[str, ...] = ()
    #: What else is known of the proof.
    proof: Callable[[Inputs], str] | str = ""
    stated_by: str = BY_PAPER

    def _proof(self, inputs: Inputs, tests: list[Test]) -> str:
        steps = {step: numerical(inputs["checks"], step).finding.verdict for step in self.steps}
        notes = [self.proof if isinstance(self.proof, str) else self.proof(inputs)]
        for kind, found in (("repaired", v.REPAIRED), ("fails", v.CONTRADICTED)):
            if named := [step for step in steps if steps[step] == found]:
                notes.append(f"{kind}: {', '.join(named)}")
        if _needs_repair(tests) and not self.proof and not self.steps:
            notes.append("gives the repaired statement")
        return "; ".join(filter(None, notes)) or "no fault found"

    def judged(self, inputs: Inputs) -> dict[str, str]:
        """Make the claim's line, which has its weakest test's verdict.

        The evidence is that test's and the first one's. A statement that fails as printed is
        refuted, unless its repair passes every test.
        """
        try:
            tests = self.tests(inputs)
        except v.NotRun as missing:
            tests = [not_run(missing)]
        weakest = max(tests, key=lambda test: v.STRONGEST_FIRST.index(test.verdict))
        verdict, evidence = weakest.verdict, weakest.finding.evidence
        if verdict not in v.PASSING and _needs_repair(tests):
            verdict = v.weakest([verdict, v.REFUTED])
        if weakest.verdict == v.UNINFORMATIVE != weakest.finding.verdict:
            evidence = f"The check passes, but so does its control: {weakest.control}."
        if weakest.verdict == v.WEAK:
            evidence += f" {weakest.weak}"
        if weakest is not tests[0]:
            evidence = f"{tests[0].finding.evidence} {evidence}"
        controls = dict.fromkeys(
            f"{test.control}{'' if test.rejects_control else ' (not rejected)'}"
            for test in tests
            if test.control
        )
        return {
            "claim": self.name,
            "statement": self.statement,
            "verdict": verdict,
            "evidence": evidence,
            "check": " ".join(filter(None, dict.fromkeys(test.finding.check for test in tests))),
            "control": "; ".join(controls),
            "proof": self._proof(inputs, tests),
            "variant": self.variant,
            "excludes": "; ".join(filter(None, dict.fromkeys(test.excludes for test in tests))),
            "stated_by": self.stated_by,
        }


class Claims(list[Claim]):
    """Claims in the order in which they are stated."""

    def __call__(self, name: str, statement: str, **about: Any) -> Callable[[Tests], Tests]:
        """Make the decorator ``@claim(name, statement, data=...)`` for a function of tests."""

        def register(tests: Tests) -> Tests:
            self.append(Claim(name, statement, tests, **about))
            return tests

        return register

    def checked(
        self,
        name: str,
        statement: str,
        *subjects: str,
        exact: bool = False,
        weak: str = "",
        **about: Any,
    ) -> None:
        """Add a claim that rests on these subjects in the table of checks, by default on its name.

        Random cases can only be consistent with a statement; ``exact`` evaluation reproduces it.
        ``weak`` is a sentence that says why a pass is not to count.
        """
        passing = v.REPRODUCED if exact else v.CONSISTENT

        def tests(inputs: Inputs) -> list[Test]:
            found = [numerical(inputs["checks"], one, passing) for one in subjects or [name]]
            return [test.called_weak(weak or test.weak) for test in found]

        self.append(Claim(name, statement, tests, **about))
