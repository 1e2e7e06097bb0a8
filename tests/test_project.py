"""The project's own files agree with each other."""

import io
import re
import shlex
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import isoperm

from naive import ROOT
from parsed_rules import project

SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())
PROJECT = SETTINGS["project"]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCE = ROOT / "src/isoperm"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_public_surface():
    functions = ["benchmark", "compare", "fit", "generate", "label", "lower_bounds", "project"]
    functions.append("sweep")
    assert isoperm.__all__ == ["Fit", "Observations", *functions]
    for heading in ("Parameters", "Returns", "Examples"):
        assert all(heading in getattr(isoperm, name).__doc__ for name in functions)


def test_the_tests_mirror_the_source():
    tested = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert all((SOURCE / folder).is_dir() for folder in tested)


def test_the_map_names_every_folder_of_the_source():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    folders = [path.parent.name for path in SOURCE.glob("*/__init__.py")]
    assert folders and not [name for name in folders if f"`{name}/`" not in page]


def test_the_pins_meet_every_requirement():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = dict(
        line.partition(" ")[0].split("==") for line in lines if "==" in line and line[0].isalnum()
    )
    for wanted in map(
        Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]
    ):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_s_links_names_and_examples_work(page, tmp_path, run, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    for name in re.findall(r"`(test_\w+)`", text):
        assert f"def {name}(" in tests
    for module, name in re.findall(r"`(\w+(?:/\w+)*\.py):(\w+)`", text):
        assert re.search(rf"(def|class) {name}\b", (SOURCE / module).read_text(encoding="utf-8")), (
            name
        )

    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.syspath_prepend(tmp_path)
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stdout", terminal)
    exec("\n".join(blocks(page, "python")), {})
    for line in "".join(blocks(page, "sh")).splitlines():
        if re.match("isoperm (fit|rank|label) ", line):
            assert not run(*shlex.split(line, comments=True)[1:]).failure
    printed = " ".join(re.sub(r"\x1b\[[\d;]*m", "", terminal.getvalue()).split())
    for block in blocks(page, "text"):
        assert " ".join(block.split()) in printed


@pytest.mark.workflow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_s_configs_give_jobs(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for block in blocks(page, "yaml"):
        assert project(yaml.safe_load(block), folder=tmp_path).jobs()
