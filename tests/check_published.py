"""The published files are current. `make check-published` runs this, and `make test` does not."""

import json
import sys

import pytest

from isoperm.pipeline.store.files import altered_files, digests_in

from naive import ROOT
from parsed_rules import project

FIGURES = ROOT / "paper_figures"


@pytest.mark.parametrize("name", ["manifest", "applications_manifest", "extras_manifest"])
def test_the_committed_files_are_the_ones_that_this_code_and_config_give(name):
    rules = project(folder=ROOT)
    rule = rules.workflow.get_rule(name)
    expected = rule.params[0](None)
    listing, captions = ((ROOT / path).read_text(encoding="utf-8") for path in rule.output[:2])
    manifest = json.loads(listing)
    outputs = manifest["outputs"]
    assert not altered_files(FIGURES, digests_in(manifest))
    assert manifest["config"] == expected["config"] and list(outputs) == list(expected["about"])
    assert all(entry["caption"] in captions for entry in expected["about"].values())

    made_with = {entry["packages"]["python"] for entry in outputs.values()}
    if made_with != {"{}.{}".format(*sys.version_info)}:
        pytest.skip("the committed keys are those of another version of Python")
    jobs = {o.name: rules.job(o.step.output) for o in rules.outputs() if o.name in outputs}
    assert all(
        job.recipe.spec["packages"].items() <= outputs[name]["packages"].items()
        for name, job in jobs.items()
    ), "these are not the packages that made the committed files"
    stale = [name for name, job in jobs.items() if job.key != outputs[name]["key"]]
    assert not stale, "run `snakemake all extras applications`"
