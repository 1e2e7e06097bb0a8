import shutil
import subprocess
import tomllib

import yaml
from packaging.requirements import Requirement

from naive import ROOT

LISTED = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
DEPENDENCIES = {Requirement(line).name for line in LISTED}


def test_a_checkout_that_asks_for_crlf_keeps_scripts_and_published_bytes(tmp_path):
    files = dict.fromkeys([".ci/run", "scripts/a.sh", "notebooks/a.py"], b"a\nb\n")
    files |= dict.fromkeys(["paper_figures/a.csv", "tests/fixtures/a.csv"], b"a\r\nb\n")
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    shutil.copy(ROOT / ".gitattributes", tmp_path)
    for command in ("init", "add .", "checkout-index --all --prefix=clone/"):
        git = ["git", "-c", "core.autocrlf=true", *command.split()]
        subprocess.run(git, cwd=tmp_path, check=True, capture_output=True)
    assert {name: (tmp_path / "clone" / name).read_bytes() for name in files} == files


def test_the_conda_environment_has_the_project_s_dependencies_at_their_pins():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    _python, _pip, *conda, others = environment["dependencies"]
    *pip, constraint, itself = others["pip"]
    assert (constraint, itself) == ("--constraint requirements.txt", "-e .")
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [line for line in lines if line.partition("==")[0] in DEPENDENCIES]
    assert len(pins) == len(DEPENDENCIES)
    assert sorted(pin.replace("-base==", "==") for pin in conda + pip) == sorted(pins)
