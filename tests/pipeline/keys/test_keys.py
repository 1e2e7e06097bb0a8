import ast
import functools
import os
import shutil
import signal
import subprocess
import time
from itertools import islice

import pandas as pd
import pytest

from isoperm.pipeline.keys import guard, sources
from isoperm.pipeline.store.artifact import Artifact

from checkouts import Checkout
from parsed_rules import project


@functools.cache
def default_jobs():
    return project().jobs()


def keys(jobs, rule):
    return {job.key for job in jobs if job.rule == rule and "/figure1-" in job.path}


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
    default, changed = default_jobs(), project(changes).jobs()
    assert not keys(changed, "estimate") & keys(default, "estimate")
    shared = keys(changed, "data") & keys(default, "data")
    assert shared == (keys(default, "data") if same_data else set())


def test_the_output_folder_is_in_no_key():
    """Only the article depends on it, whose links lead from there to the code."""
    pairs = zip(default_jobs(), project({"output": "elsewhere"}).jobs(), strict=True)
    assert {one.rule for one, other in pairs if one.key != other.key} <= {"write_article"}


@pytest.fixture
def digest(tmp_path, monkeypatch):
    """Of ``isoperm.group.user`` in a package of these files."""
    monkeypatch.setattr(sources, "PACKAGE", tmp_path)
    (tmp_path / "group").mkdir()

    def forget():
        sources.is_ours.cache_clear()
        sources.MODULES.clear()
        sources.code_of.cache_clear()

    def of(**files):
        for name, text in ({"__init__": "", "user": "", "used": ""} | files).items():
            (tmp_path / "group" / f"{name}.py").write_text(text)
        forget()
        return sources.code_of(frozenset(["isoperm.group.user"]))

    yield of
    forget()


@pytest.mark.parametrize(
    "use",
    [
        "from .used import X",
        "from . import used",
        "from ..group.used import X",
        "import isoperm.group.used as used",
        "from isoperm.group import used",
        "def f(x):\n match x:\n  case 1:\n   from .used import X",
        "try:\n pass\nexcept* OSError:\n from .used import *",
        "X = import_module('isoperm.group.used').X",
        "X = resolve_name('isoperm.group.used:X')",
    ],
)
def test_a_module_is_in_the_key_however_it_is_reached(use, digest):
    assert digest(user=use, used="X = 1") != digest(user=use, used="X = 2")


def test_a_package_s_own_file_is_in_the_key_and_an_unused_module_is_not(digest):
    assert digest(__init__="X = 1") != digest(__init__="X = 2")
    assert digest(used="X = 1") == digest(used="X = 2")
    assert "scipy" in digest(user="from scipy.special import expit").packages


def test_comments_docstrings_and_layout_are_in_no_key(digest):
    plain = digest(user="class A:\n def f(self): return 'x'")
    worded = '"On isoperm.group.used."\nclass A:\n "A."\n def f(self): # why\n  "F."\n  return "x"'
    assert digest(user=worded) == plain != digest(user="class A:\n def f(self): return 'y'")


#: Runs after the jobs are chosen, and changes every estimate.
EDIT = """
onstart:
    PROJECT.start()
    path = Path("src/isoperm/metrics.py")
    path.write_text(path.read_text() + "\\ndef frobenius_error(truth, estimate): return 0.5\\n")
"""
#: A scheduler that runs the job script at once.
CLUSTER = (
    *("--executor", "cluster-generic", "--cluster-generic-submit-cmd", "sh", "--jobs", "1"),
    *("--seconds-between-status-checks", "1"),
)


@pytest.mark.parametrize("where", [(), CLUSTER], ids=["local", "cluster"])
def test_a_job_refuses_code_that_was_edited_after_its_key_was_made(where, clean, tmp_path):
    checkout = Checkout(tmp_path)
    checkout.append("Snakefile", EDIT)
    output = checkout.run("figure1", *where, succeeds=False)
    assert "metrics.py has changed since this run started" in output
    assert "Error in rule" in output and "results/logs/" in output and "KeyError" not in output

    for name in ("Snakefile", "src/isoperm/metrics.py"):
        shutil.copy(clean.folder / name, tmp_path / name)
    checkout.run("figure1", "--until", "aggregate")
    errors = [Artifact(one.results("aggregate")[0])["figure1"] for one in (checkout, clean)]
    pd.testing.assert_frame_equal(*errors)


#: Queues a job's script, which the test starts. A job that has not left a mark is still there.
QUEUE = {
    "submit": 'cp "$1" "queue/$$.sh"; echo $$',
    "status": 'if [ -e "queue/$1.done" ]; then echo success; else echo running; fi',
}


def test_a_restarted_cluster_run_waits_for_its_queued_jobs_which_keep_to_their_config(
    clean, tmp_path
):
    checkout = Checkout(tmp_path)
    (queue := tmp_path / "queue").mkdir()
    flags = ["--executor", "cluster-generic", "--jobs", "9", "--seconds-between-status-checks", "1"]
    for name, text in QUEUE.items():
        checkout.append(name, text)
        flags += [f"--cluster-generic-{name}-cmd", f"sh ./{name}"]
    first = checkout.start("figure1", "--until", "data", *flags, start_new_session=True)
    assert len(list(islice((line for line in first.stdout if "Submitted job" in line), 2))) == 2
    time.sleep(0.5)  # for Snakemake to note the second
    os.killpg(first.pid, signal.SIGKILL)
    first.communicate()

    again = checkout.start("figure1", "--until", "data", *flags)
    lines = (line for line in again.stdout if "Resuming" in line or "Submitted job" in line)
    assert ["Resuming" in line for line in islice(lines, 2)] == [True, True]
    checkout.configure(seed=1)
    for script in queue.glob("*.sh"):
        subprocess.run(["sh", script], cwd=tmp_path, check=True)
        script.with_suffix(".done").touch()
    assert again.communicate() and again.returncode == 0
    assert len(checkout.entries()) == 2 and checkout.entries().keys() <= clean.entries().keys()


def test_no_kernel_uses_a_name_from_another_of_our_files():
    """Numba's cache would not notice an edit to that file."""
    kernels = 0
    for path in sources.PACKAGE.rglob("*.py"):
        tree = ast.parse(path.read_bytes())
        ours = {
            a.asname or a.name
            for n in tree.body
            if isinstance(n, ast.ImportFrom) and (n.level or n.module.startswith("isoperm"))
            for a in n.names
        }
        for function in (
            n
            for n in tree.body
            if "kernel" in "".join(map(ast.unparse, getattr(n, "decorator_list", [])))
        ):
            kernels += 1
            assert not ours & {
                n.id for line in function.body for n in ast.walk(line) if isinstance(n, ast.Name)
            }, function.name
    assert kernels > 10


#: A rule whose argument comes from a file among the rules.
SEEDED = """
rule seeded:
    output:
        artifact("seeded"),
    log:
        "results/logs/seeded.log",
    params:
        **call("studies.seeded:run", seed=Path("workflow/seed.yaml").read_text()),
    script:
        "../scripts/run.py"
"""
#: Once the jobs are chosen, edits what no job computes, and that argument.
EDIT_RULES = """
onstart:
    PROJECT.start()
    for name in ("workflow/figures.yaml", "workflow/rules/lower_bounds.smk"):
        text = Path(name).read_text().replace("caption: >-", "caption: >-\\n    Edited.")
        Path(name).write_text(f"# A comment.\\n{text}")
    Path("src/isoperm/cli/half_written.py").write_text("def")
    Path("workflow/seed.yaml").write_text("2")
"""


def test_only_an_edit_to_a_queued_job_s_own_call_fails_it_and_the_terminal_says_why(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.append("src/isoperm/studies/seeded.py", "def run(seed): return {}")
    checkout.append("workflow/seed.yaml", "1")
    checkout.append("workflow/rules/experiments.smk", f"\n{SEEDED}")
    checkout.append("Snakefile", EDIT_RULES)
    checkout.append("submit", 'sh "$1" >>cluster.log 2>&1; echo 1')
    cluster = ["sh ./submit" if word == "sh" else word for word in CLUSTER]
    output = checkout.run("rate_tables", "seeded", *cluster, "--keep-going", succeeds=False)
    assert "Error in rule seeded" in output and "Error in rule rate_tables" not in output
    assert "the job's rule has changed since this run started" in output
    assert checkout.computed_since({}) == ["derive"]


def test_a_job_refuses_a_package_that_is_not_the_one_that_its_run_saw(monkeypatch):
    guard.check_versions({"numpy": sources.installed_version("numpy")})
    monkeypatch.setitem(sources.VERSIONS, "numpy", "0.1")  # as a job recalls it from its run
    with pytest.raises(guard.ChangedCode, match="version of numpy"):
        guard.check_versions({"numpy": "0.1"})
