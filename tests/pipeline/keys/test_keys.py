import ast
import shutil

import pytest

from isoperm.pipeline.keys import sources

from checkouts import Checkout, project


def keys(changes, rule):
    jobs = project(changes).jobs()
    return {job.key for job in jobs if job.step.rule == rule and "/figure1-" in job.path}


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
    """Only the article depends on it, whose links lead from there to the code."""
    here, elsewhere = project(), project({"output": "elsewhere"})
    pairs = zip(here.jobs(), elsewhere.jobs(), strict=True)
    assert {one.step.rule for one, other in pairs if one.key != other.key} <= {"article"}


@pytest.fixture
def digest(tmp_path, monkeypatch):
    """Of ``isoperm.group.user`` in a package of these files."""
    monkeypatch.setattr(sources, "PACKAGE", tmp_path)
    (tmp_path / "group").mkdir()

    def forget():
        sources.is_ours.cache_clear()
        sources._read.cache_clear()
        sources._closure.cache_clear()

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
    assert ("mem_mb=1100," if where else "mem_mb=600,") in output  # with room for Snakemake

    for name in ("Snakefile", "src/isoperm/metrics.py"):
        shutil.copy(clean.folder / name, tmp_path / name)
    checkout.run("figure1")
    assert checkout.figures() == clean.figures()


def test_what_the_store_has_is_not_submitted_to_a_cluster(clean, tmp_path):
    checkout = Checkout(tmp_path)
    shutil.copytree(clean.store, checkout.store)
    checkout.run("figure1", *("false" if word == "sh" else word for word in CLUSTER))
    assert checkout.figures() == clean.figures()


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
            if "njit" in "".join(map(ast.unparse, getattr(n, "decorator_list", [])))
        ):
            kernels += 1
            assert not ours & {
                n.id for line in function.body for n in ast.walk(line) if isinstance(n, ast.Name)
            }, function.name
    assert kernels > 10
