import errno
import os
import re
import resource
import shutil
import signal
import threading
import time
from unittest import mock

from isoperm.pipeline.store import artifact, entries, links, upkeep
from isoperm.pipeline.store.files import file_digest
from isoperm.pipeline.store.locks import holding

from checkouts import Checkout
from naive import ROOT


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


def test_a_store_that_takes_no_more_is_still_read(clean, tmp_path):
    checkout = Checkout(tmp_path)
    checkout.take_results_of(clean)
    (checkout.store / "isoperm-users").touch()  # permissions would not stop root
    output = checkout.run("figure1")
    assert "The store is only read" in output and checkout.figures() == clean.figures()


def test_a_store_that_cannot_be_written_is_refused_in_a_line(tmp_path):
    checkout = Checkout(tmp_path, store=tmp_path / "Snakefile/store")
    output = checkout.run("van_trees", succeeds=False)
    assert re.search("cannot write to the store .*: Not a directory", output)
    assert "Traceback" not in output


def test_where_the_system_has_no_locks_a_folder_is_the_lock(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("fcntl.flock", mock.Mock(side_effect=OSError(errno.ENOLCK, "No locks")))
    entered = threading.Event()

    def second():
        with holding(tmp_path / "run.lock"):
            entered.set()

    with holding(tmp_path / "run.lock"):
        (thread := threading.Thread(target=second)).start()
        assert not entered.wait(0.5)
    thread.join()
    assert entered.is_set() and "run.held; remove that" in capsys.readouterr().out
    assert not (tmp_path / "run.held").exists()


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
    link = restored.results("plot")[0]
    flip_a_byte(link)
    links.note(link, link.resolve(), {})  # as with bit rot, which changes no date
    shutil.rmtree(restored.folder / "figures")
    assert "Run the same snakemake command again" in restored.run("figure1", succeeds=False)
    assert not list(restored.folder.glob("figures/*"))
    restored.run("figure1")
    assert restored.figures() == clean.figures()


def test_a_killed_run_and_a_failed_write_both_resume(clean, tmp_path):
    checkout = Checkout(tmp_path)
    checkout.take_results_of(clean, except_for=["plot"])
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
    assert not list(tmp_path.glob("figures/*")) and not checkout.results("plot")
    assert all(entries.key_inside(checkout.store / name) for name in checkout.entries())
    checkout.run("figure1")
    assert checkout.figures() == clean.figures()


def test_runs_started_together_share_a_store_or_a_folder_and_pruning_spares_all(clean, tmp_path):
    first, second = (Checkout(tmp_path / name, tmp_path / "store") for name in ("first", "second"))
    outputs = []
    for process in [checkout.start("figure1") for checkout in (first, first, second)]:
        outputs.append(process.communicate(timeout=600)[0])
        assert process.returncode == 0, outputs[-1]
    assert any("Nothing to be done" in one or "waiting for it" in one for one in outputs[:2])
    assert first.figures() == second.figures() == clean.figures()

    (first.store / "foreign.txt").write_text("another workflow's")
    first.configure(seed=1)
    assert "0 entries" in first.run("prune")  # the second checkout still uses them
    shutil.rmtree(second.folder)
    assert f"{len(clean.entries())} entries" in first.run("prune")
    assert first.entries().keys() == clean.entries().keys()
    first.run("prune_confirm")
    assert not first.entries() and (first.store / "foreign.txt").exists()


def test_an_input_file_that_changes_under_an_old_date_gives_another_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (mine := tmp_path / "mine.csv").write_text("1")
    first = links.work_folder("digest")
    links.note(tmp_path / first / "study.isoperm", None, {"mine.csv": file_digest(mine)})
    assert links.work_folder("digest") == first
    mine.write_text("2")
    os.utime(mine, (0, 0))
    assert links.work_folder("digest") != first


def test_a_dry_run_changes_nothing(clean):
    before = clean.snapshot()
    shown = clean.run("figure1", "-n", "-p", "--config", "seed=1")
    assert "rule estimate" in shown
    assert clean.snapshot() == before  # so pruning still spares the other seed's entries


def test_forcing_says_that_it_relinks_and_recompute_computes(restored, clean):
    before = restored.entries()
    assert "--config recompute=true" in restored.run("figure1", "--forceall")
    assert restored.entries() == before

    restored.run("figure1", "--forcerun", "aggregate", "--config", "recompute=true")
    untouched = dict(before.items() & restored.entries().items())
    assert restored.computed_since(untouched) == ["aggregate", "render"]
    assert restored.figures() == clean.figures()


def test_pruning_elsewhere_spares_a_result_that_a_checkout_has_gone_back_to(tmp_path):
    first, second = (Checkout(tmp_path / name, tmp_path / "store") for name in ("first", "second"))
    first.run("van_trees", "--config", "seed=1")
    in_use = first.entries()
    first.run("van_trees", "--config", "seed=2")
    first.run("van_trees", "--config", "seed=1")
    second.run("prune")
    second.run("prune_confirm")
    assert first.entries() == in_use


#: Kills the whole run from inside the job, which by then has begun to write its entry.
KILL = """
import os, pathlib, signal
def guess(means, counts, rng):
    if not pathlib.Path("killed").exists():
        pathlib.Path("killed").touch()
        os.killpg(0, signal.SIGKILL)
    return 0.0 * counts
"""


def test_with_one_s_own_profile_the_manual_s_flags_resume_and_no_part_stays(tmp_path):
    checkout = Checkout(tmp_path)
    (tmp_path / "profiles/default/config.yaml").write_text("scheduler: greedy")
    checkout.append("kill.py", KILL)
    mine = {"sizes": [8], "replicates": 2, "curves": {"max": ["kill"]}}
    checkout.configure(estimators={"kill": {"method": "kill.py:guess"}}, experiments={"mine": mine})
    checkout.run("mine", cold=True, start_new_session=True, succeeds=False)
    assert list(checkout.store.glob(".*.part"))

    manual = " ".join((ROOT / "docs/reproducing.md").read_text().split())
    checkout.run("mine", *re.search("resume a killed run by adding `(.*?)`", manual)[1].split())
    assert (tmp_path / "figures/mine.csv").exists() and not list(checkout.store.glob(".*.part"))


def test_the_part_of_a_job_that_is_still_writing_stays(tmp_path, monkeypatch):
    monkeypatch.setenv("SNAKEMAKE_OUTPUT_CACHE", str(tmp_path))
    (tmp_path / ".old.isoperm.0123abcd.part").touch()
    (tmp_path / ".another-workflow.part").touch()

    def parts():
        upkeep.remove_abandoned_parts()
        yield "a", b"1"

    artifact.write(entries.path_of("key"), {"key": "key"}, parts())
    assert entries.has("key")
    assert {path.name for path in tmp_path.iterdir()} == {"key.isoperm", ".another-workflow.part"}
