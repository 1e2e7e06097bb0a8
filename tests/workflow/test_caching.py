import json
import os
import resource
import shutil
import signal
import time

from isoperm.pipeline.artifact import Artifact

from checkouts import Checkout


def new_calls(checkout, before):
    """The functions that have been run since ``before``, which must all still be untouched."""
    after = checkout.entries()
    assert before.items() <= after.items()
    return sorted(
        Artifact(checkout.store / name).meta["spec"]["call"].partition(":")[2]
        for name in after.keys() - before.keys()
    )


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def test_only_what_depends_on_a_change_is_computed_again(restored):
    before = restored.entries()
    assert "Nothing to be done" in restored.run("figure1")

    restored.edit("figures/errors.py")
    restored.configure(experiments={"figure1": {"sizes": [16, 20, 24], "replicates": 2}})
    restored.run("figure1")
    assert new_calls(restored, before) == ["aggregate", "estimate", "generate", "render"]

    before = restored.entries()
    kernel = restored.folder / "src/isoperm/estimators/paper/toposort.py"
    old_numbers = restored.figures()["figure1.csv"]
    kernel.write_text(kernel.read_text().replace("<= thresholds[k]", "<= 1e9 * thresholds[k]"))
    restored.run("figure1")
    assert new_calls(restored, before) == [
        "aggregate",
        "estimate",
        "estimate",
        "estimate",
        "render",
    ]
    assert restored.figures()["figure1.csv"] != old_numbers, "stale machine code was run"


def test_one_core_gives_the_same_bytes_as_sixteen(clean, tmp_path):
    checkout = Checkout(tmp_path)
    checkout.run("figure1", cores=1)
    assert checkout.figures() == clean.figures()


def test_damaged_entries_are_computed_again(restored, clean):
    data, estimates = restored.results("data"), restored.results("estimate")
    flip_a_byte(estimates[0])
    os.truncate(restored.results("plot")[0], 100)
    data[0].write_bytes(data[1].read_bytes())  # sound, but another job's
    shutil.rmtree(restored.folder / "figures")
    assert restored.run("figure1").count("Removed the damaged") == 3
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
    process = checkout.start("figure1", start_new_session=True)
    while process.poll() is None and not list(tmp_path.glob("results/logs/plot/*")):
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not list(tmp_path.glob("figures/*"))

    def small_files_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    assert "File too large" in checkout.run("figure1", succeeds=False, preexec_fn=small_files_only)
    assert not list(tmp_path.glob("figures/*")) and not list(tmp_path.glob("results/plot/*"))
    checkout.run("figure1")
    assert checkout.figures() == clean.figures()


def test_two_checkouts_share_a_store_and_pruning_spares_both(clean, tmp_path):
    first, second = (Checkout(tmp_path / name, tmp_path / "store") for name in ("first", "second"))
    for process in [checkout.start("figure1") for checkout in (first, second)]:
        output, _ = process.communicate(timeout=600)
        assert process.returncode == 0, output
    assert first.figures() == second.figures() == clean.figures()

    (first.store / "foreign.txt").write_text("another workflow's")
    first.configure(seed=1)
    assert "0 entries" in first.run("prune")  # the second checkout still uses them
    shutil.rmtree(second.folder)
    assert f"{len(clean.entries())} entries" in first.run("prune")
    assert first.entries().keys() == clean.entries().keys()
    first.run("prune_confirm")
    assert not first.entries() and (first.store / "foreign.txt").exists()
