import ast
import copy
import json

import numpy as np
import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config

from isoperm.bounds.fano import LISTED_UP_TO
from isoperm.estimators.paper.least_squares import MAX_ORDERS
from isoperm.estimators.paper.steps import Settings
from isoperm.pipeline import artifact, config, sources, verify
from isoperm.pipeline.plan import Plan, minutes

from naive import ROOT

DEFAULT = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))


def plan(changes=None):
    settings = copy.deepcopy(DEFAULT)
    update_config(settings, changes or {})
    return Plan(settings, ROOT)


def keys(changes, stage):
    return {
        job.key
        for job in plan(changes).jobs.values()
        if job.stage == stage and job.label.startswith("figure1")
    }


@pytest.mark.parametrize(
    ("changes", "same_data"),
    [
        ({"seed": 2}, False),
        ({"experiments": {"figure1": {"sizes": [300]}}}, False),
        ({"models": {"noisy-sorting": {"options": {"gap": 0.3}}}}, False),
        ({"estimators": {"tds": {"options": {"ties": "random"}}}}, True),
    ],
)
def test_another_setting_gives_another_key(changes, same_data):
    assert not keys(changes, "estimate") & keys({}, "estimate")
    assert keys(changes, "data") & keys({}, "data") == (keys({}, "data") if same_data else set())


def test_the_output_folder_is_in_no_key():
    assert plan({"output": "elsewhere"}).jobs.keys() == plan().jobs.keys()


def test_resources_grow_with_the_problem_and_on_a_retry():
    jobs = {
        job.label: job
        for job in plan(yaml.safe_load((ROOT / "config/full.yaml").read_text())).jobs.values()
    }
    small, large = jobs["figure1-256x256"], jobs["figure1-16384x16384"]
    assert large.memory_mb > 20 * small.memory_mb
    assert minutes(small, 1) < minutes(large, 1) < minutes(large, 2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sed": 1}, "at the top level: unknown key 'sed'; did you mean 'seed'"),
        (
            {"experiments": {"figure1": {"replicates": "ten"}}},
            "experiments.figure1.replicates: 'ten'",
        ),
        ({"experiments": {"figure1": {"sizes": [256.0]}}}, "experiments.figure1.sizes.0"),
        (
            {"experiments": {"figure1": {"curves": {"max": ["tsd"]}}}},
            "curves.max: unknown estimator 'tsd'",
        ),
        (
            {"experiments": {"figure1": {"curves": {"max": ["least-squares"]}}}},
            "at 256 x 256, least-squares",
        ),
        (
            {"experiments": {"settings": {"sizes": [[8, 9]]}}},
            "curves.comparisons: at 8 x 9.*square",
        ),
        (
            {"experiments": {"settings": {"curves": {"hidden-bump": []}}}},
            "the claims need tds on hidden-bump",
        ),
        (
            {"experiments": {"claims": DEFAULT["experiments"]["figure1"]}},
            "belongs to another target",
        ),
        (
            {"estimators": {"tds": {"options": {"constants": "prnted"}}}},
            "estimators.tds.options.constants",
        ),
        (
            {"estimators": {"borda": {"options": {"ties": "random"}}}},
            "estimators.borda.options: unknown option 'ties'",
        ),
        ({"models": {"max": {"family": "min"}}}, "models.max.family: unknown family 'min'"),
        (
            {"applications": {"sets": {"mine": {"kind": "responses", "file": {"path": "absent"}}}}},
            "sets.mine: cannot read absent",
        ),
    ],
)
def test_a_wrong_config_gets_one_line_that_names_the_place(changes, message):
    with pytest.raises(config.ConfigError, match=message) as error:
        plan(changes)
    assert "\n" not in str(error.value)


def test_the_config_s_copies_of_limits_match_the_library():
    assert (config._LISTED_CODES, config._MAX_ORDERS) == (LISTED_UP_TO, MAX_ORDERS)
    assert set(config._SORTING_OPTIONS) == set(vars(Settings()))


def test_no_kernel_uses_a_name_from_another_of_our_files():
    """Numba's cache would not notice an edit to that file."""
    kernels = 0
    for path in sources.PACKAGE.rglob("*.py"):
        tree = ast.parse(path.read_bytes())
        ours = {
            a.asname or a.name
            for n in tree.body
            if isinstance(n, ast.ImportFrom) and n.module.startswith("isoperm")
            for a in n.names
        }
        for function in (
            n
            for n in tree.body
            if "njit" in "".join(map(ast.unparse, getattr(n, "decorator_list", [])))
        ):
            kernels += 1
            assert not ours & {
                n.id for line in function.body for n in ast.walk(line) if isinstance(n, ast.Name)
            }, function.name
    assert kernels > 10


def test_any_change_to_an_artifact_is_noticed(tmp_path):
    path = tmp_path / "a.isoperm"
    artifact.write(path, {"key": "k"}, [("note", {"a": 1})])
    content = path.read_bytes()
    flipped = [
        content[:k] + bytes([content[k] ^ 1]) + content[k + 1 :] for k in range(len(content))
    ]
    for damaged in (b"", content[:-1], content + b"\n", *flipped):
        path.write_bytes(damaged)
        with pytest.raises(artifact.DamagedArtifact):
            artifact.Artifact(path)


def test_nothing_is_pickled_and_a_failed_write_leaves_nothing(tmp_path):
    with pytest.raises(ValueError, match="pickle"):
        artifact.write(tmp_path / "a.isoperm", {}, [("objects", np.array([object()]))])
    assert not list(tmp_path.iterdir())


def test_an_artifact_of_format_1_opens():
    stored = artifact.Artifact(ROOT / "tests/fixtures/format-1.isoperm", "key")
    assert stored["counts"].tolist() == [[1, 2], [3, 4]] and stored["design"] == {"rate": 0.5}
    assert (
        stored["table"].to_dict("list") == {"name": ["NA"], "error": [0.1]}
        and stored["page.html"] == b"<p>"
    )


def test_a_later_format_is_refused(tmp_path):
    artifact.write(tmp_path / "a.isoperm", {"format": artifact.FORMAT + 1}, [("note", {})])
    with pytest.raises(SystemExit, match="upgrade isoperm"):
        artifact.Artifact(tmp_path / "a.isoperm")["note"]


@pytest.mark.parametrize(
    ("platform", "factor", "differs"),
    [("here", 1, False), ("here", 1.001, True), ("there", 1.001, False), ("there", 1.1, True)],
)
def test_verify_is_exact_on_one_platform_and_tolerant_across_them(
    platform, factor, differs, tmp_path
):
    for name, where, error in (("old", "here", 1), ("new", platform, factor)):
        (tmp_path / name).mkdir()
        pd.DataFrame({"estimator": ["tds"], "error": [error / 7]}).to_csv(tmp_path / name / "a.csv")
        entry = {"platform": where, "packages": {}, "files": {"a.csv": str(error)}}
        (tmp_path / name / "manifest.json").write_text(json.dumps({"outputs": {"a": entry}}))
    assert verify.differences(tmp_path / "old", tmp_path / "new") == ["a.csv"] * differs
