"""Small invented files in the layouts of real exports. ``cases.tsv`` has each right result."""

import csv
import shlex
from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("cases")
CASES = list(csv.DictReader((FOLDER / "cases.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["arguments"])
def test_a_case_has_its_right_result_or_a_refusal_that_names_the_cause(case, run, monkeypatch):
    monkeypatch.chdir(FOLDER)
    arguments = shlex.split(case["arguments"])
    expected = {key: case[key] for key in ("first", "last", "rows", "observations") if case[key]}
    ran = run(*arguments)
    if ran.failure or not expected:
        assert case["may_refuse_naming"]
        assert case["may_refuse_naming"] in ran.failure.replace(arguments[1], "FILE")
    else:
        assert case["must_mention"] in ran.err
    if not expected:
        return
    results = [run(*command) for command in ran.advice.values()] if ran.failure else [ran]
    seen = [
        {
            "first": ranking["name"].iloc[0],
            "last": ranking["name"].iloc[-1],
            "rows": str(len(ranking)),
            "observations": f"{ranking['observations'].sum():g}",
        }
        for ranking in (result.ranking for result in results)
    ]
    assert expected in [{key: own[key] for key in expected} for own in seen]
