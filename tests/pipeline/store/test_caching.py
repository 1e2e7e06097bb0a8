import json
import os
import re
import resource
import shutil
import signal
import sys
import time
from types import ModuleType

import pytest

from isoperm.pipeline.jobs import kernels
from isoperm.pipeline.store.upkeep import Store

from checkouts import Checkout


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def test_only_what_depends_on_a_change_is_computed_again(restored):
    before = restored.entries()
    restored.append("src/isoperm/observations.py", "# a comment\n")
    assert "Nothing to be done" in restored.run("figure1")

    restored.append("src/isoperm/figures/errors.py", "EDITED = True\n")
    restored.configure(experiments={"figure1": {"sizes": [16, 20, 24], "replicates": 2}})
    restored.run("figure1")
    assert restored.computed_since(before) == ["aggregate", "estimate", "generate", "render"]

    before = restored.entries()
    kernel = restored.folder / "src/isoperm/estimators/paper/toposort.py"
    old_numbers = restored.figures()["figure1.csv"]
    kernel.write_text(kernel.read_text().replace("<= thresholds[k]", "<= 1e9 * thresholds[k]"))
    restored.run("figure1")
    assert restored.computed_since(before) == [
        "aggregate",
        "estimate",
        "estimate",
        "estimate",
        "render",
    ]
    assert restored.figures()["figure1.csv"] != old_numbers, "stale machine code was run"


def test_one_core_and_the_user_s_own_default_profile_give_the_same_bytes_and_store(clean, tmp_path):
    checkout = Checkout(tmp_path)
    (tmp_path / "profiles/default/config.yaml").write_text("printshellcmds: true")
    checkout.run("figure1", cores=1)
    assert checkout.figures() == clean.figures()
    assert checkout.entries().keys() == clean.entries().keys()


#: Permissions would not stop root. This fills the disk after the run has looked at it.
FULL = """
onstart:
    def full(*arguments, **options):
        raise OSError(28, os.strerror(28))
    sys.modules["shutil"].move = full
"""


def test_a_store_that_takes_no_more_is_still_read_and_a_write_fails_in_a_line(clean, tmp_path):
    checkout = Checkout(tmp_path)
    shutil.copytree(clean.store, checkout.store, ignore=shutil.ignore_patterns("isoperm-users"))
    (checkout.store / "isoperm-users").touch()
    checkout.append("Snakefile", FULL)
    output = checkout.run("figure1", "van_trees", "--keep-going", succeeds=False)
    assert "The store is only read" in output and checkout.figures() == clean.figures()
    assert re.search("cannot write to the store .*: No space left", output)
    assert "Traceback" not in output


@pytest.mark.parametrize("step", [Store.mend, Store.require_writable])
def test_a_store_that_cannot_be_written_is_refused_in_a_line(step, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SNAKEMAKE_OUTPUT_CACHE", str(tmp_path / "file/store"))
    with pytest.raises(SystemExit, match=r"cannot write to the store .*: Not a directory"):
        step(Store())


@pytest.mark.parametrize(("ending", "length"), [("nbi", 0), ("nbc", 10)])
def test_a_file_of_numba_s_cache_that_was_cut_short_goes(ending, length, tmp_path, monkeypatch):
    source = tmp_path / "kernel.py"
    source.write_text("import numba\n@numba.njit(cache=True)\ndef one(): return 1")
    monkeypatch.setattr(kernels, "file_of", lambda module: source)
    monkeypatch.setattr(kernels, "kernel_modules", lambda: ["kernel"])
    monkeypatch.setitem(sys.modules, "kernel", module := ModuleType("kernel"))

    def run():
        exec(compile(source.read_text(), source, "exec"), vars(module))
        return module.one()

    assert run() == 1 and not kernels.remove_damaged()
    os.truncate(next(tmp_path.rglob(f"*.{ending}")), length)
    assert kernels.remove_damaged() and run() == 1


def test_damaged_entries_are_computed_again(restored, clean):
    data, estimates = restored.results("data"), restored.results("estimate")
    flip_a_byte(estimates[0])
    os.truncate(restored.results("plot")[0], 100)
    data[0].write_bytes(data[1].read_bytes())  # sound, but another job's
    loop = data[1].resolve()
    loop.unlink()
    loop.symlink_to(loop)
    shutil.rmtree(restored.folder / "figures")
    assert "rule data" in restored.run("figure1", "--dry-run")
    assert restored.run("figure1").count("Removed the damaged") == 4
    assert restored.figures() == clean.figures()

    shutil.rmtree(restored.store)  # now every result is a dangling link
    (restored.folder / "figures/figure1.pdf").unlink()
    restored.run("figure1")
    assert restored.figures() == clean.figures()
    assert restored.entries().keys() == clean.entries().keys()


def test_damage_that_the_first_check_misses_stops_the_run_and_names_the_remedy(restored, clean):
    entry, memo = restored.results("plot")[0].resolve(), restored.folder / "results/checked.json"
    flip_a_byte(entry)
    checked, status = json.loads(memo.read_text()), entry.stat()
    checked[str(entry)][1] = [
        status.st_ino,
        status.st_size,
        status.st_mtime_ns,
        status.st_ctime_ns,
    ]  # as with bit rot
    memo.write_text(json.dumps(checked))
    shutil.rmtree(restored.folder / "figures")
    assert "Run the same snakemake command again" in restored.run("figure1", succeeds=False)
    assert not list(restored.folder.glob("figures/*"))
    restored.run("figure1")
    assert restored.figures() == clean.figures()


def test_a_killed_run_and_a_failed_write_both_resume(clean, tmp_path):
    checkout = Checkout(tmp_path)
    process = checkout.start("figure1", cold=True, start_new_session=True)
    while process.poll() is None and not list(tmp_path.glob("results/logs/plot/*")):
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not list(tmp_path.glob("figures/*"))

    def small_files_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    failed = checkout.run("figure1", succeeds=False, cold=True, preexec_fn=small_files_only)
    assert "File too large" in failed
    assert not list(tmp_path.glob("figures/*")) and not list(tmp_path.glob("results/work/*/plot/*"))
    checkout.run("figure1")
    assert checkout.figures() == clean.figures()


def test_runs_started_together_share_a_store_or_a_folder_and_pruning_spares_all(clean, tmp_path):
    first, second = (Checkout(tmp_path / name, tmp_path / "store") for name in ("first", "second"))
    outputs = []
    for process in [checkout.start("figure1") for checkout in (first, first, second)]:
        outputs.append(process.communicate(timeout=600)[0])
        assert process.returncode == 0, outputs[-1]
    assert sum("Nothing to be done" in output for output in outputs[:2]) == 1
    assert first.figures() == second.figures() == clean.figures()

    (first.store / "foreign.txt").write_text("another workflow's")
    first.configure(seed=1)
    assert "0 entries" in first.run("prune")  # the second checkout still uses them
    shutil.rmtree(second.folder)
    assert f"{len(clean.entries())} entries" in first.run("prune")
    assert first.entries().keys() == clean.entries().keys()
    first.run("prune_confirm")
    assert not first.entries() and (first.store / "foreign.txt").exists()


def test_a_dry_run_shows_its_commands_and_changes_nothing(restored):
    before = restored.snapshot()
    shown = restored.run("figure1", "-n", "-p", "--config", "seed=1")
    assert "rule estimate" in shown and "isoperm.pipeline run isoperm.studies" in shown
    assert restored.snapshot() == before  # so pruning still spares the other seed's entries


def test_forcing_says_that_it_relinks_and_recompute_computes(restored, clean):
    before = restored.entries()
    assert "--config recompute=true" in restored.run("figure1", "--forceall")
    assert restored.entries() == before

    restored.run("figure1", "--forcerun", "aggregate", "--config", "recompute=true")
    untouched = dict(before.items() & restored.entries().items())
    assert restored.computed_since(untouched) == ["aggregate", "render"]
    assert restored.figures() == clean.figures()
