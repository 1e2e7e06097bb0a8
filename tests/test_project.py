"""The project's own files agree with each other."""

import json
import re
import shlex
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from snakemake.utils import update_config

import isoperm
from isoperm.pipeline.plan import Plan
from isoperm.pipeline.verify import altered_files

from naive import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FIGURES = ROOT / "paper_figures"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_public_surface():
    assert isoperm.__all__ == ["Fit", "Observations", "fit", "project"]
    assert all(getattr(isoperm, name).__doc__ for name in isoperm.__all__)


def test_the_conda_environment_has_the_project_s_dependencies():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert conda[:2] == [f"python{PROJECT['requires-python']}", "pip"] and pip["pip"][-1] == "-e ."
    assert sorted(conda[2:] + pip["pip"][:-1]) == sorted(PROJECT["dependencies"])


def test_the_pins_meet_every_requirement():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = dict(
        line.partition(" ")[0].split("==") for line in lines if "==" in line and line[0].isalnum()
    )
    for wanted in map(
        Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]
    ):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


@pytest.mark.parametrize("manifest", ["manifest.json", "applications_manifest.json"])
def test_the_committed_files_are_the_ones_that_the_workflow_wrote(manifest):
    assert not altered_files(FIGURES, json.loads((FIGURES / manifest).read_text()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_s_links_names_and_examples_work(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    for name in re.findall(r"`(test_\w+)`", text):
        assert f"def {name}(" in tests
    for module, name in re.findall(r"`(\w+(?:/\w+)*\.py):(\w+)`", text):
        assert re.search(
            rf"(def|class) {name}\b", (ROOT / "src/isoperm" / module).read_text(encoding="utf-8")
        ), name

    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    exec("\n".join(blocks(page, "python")), {})
    for line in "".join(blocks(page, "sh")).splitlines():
        if re.match("isoperm (fit|rank) ", line):
            subprocess.run(
                [sys.executable, "-m", *shlex.split(line, comments=True)],
                check=True,
                capture_output=True,
            )
    for block in blocks(page, "yaml"):
        config = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
        update_config(config, yaml.safe_load(block))
        assert Plan(config, ROOT).jobs
