import os
import re
import subprocess
import sys
from contextlib import nullcontext
from itertools import accumulate
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from snakemake.cli import parse_args

from isoperm.limits import Limits, local_limits
from isoperm.pipeline.jobs import resources
from isoperm.pipeline.jobs.resources import memory, minutes, needs

from checkouts import Checkout
from naive import ROOT
from parsed_rules import project

GENERIC = ROOT / "profiles/cluster-generic"


def test_resources_grow_with_the_problem_and_on_a_retry():
    small, large = SimpleNamespace(n=256), SimpleNamespace(n=16384)
    megabytes, limit = memory(lambda job: job.n**2), minutes(lambda job: job.n / 10)
    assert 20 * megabytes(small, 1) < megabytes(large, 1) < megabytes(large, 2)
    assert limit(small, 1) < limit(large, 1) < limit(large, 2)


def test_a_job_too_large_for_the_machine_is_refused_unless_the_user_sets_the_memory(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.append("Snakefile", "\nneeds.__globals__['_BASE_MB'] = 10**9\n")
    refusal = checkout.run("van_trees", succeeds=False)
    advice = re.search("van_trees.isoperm asks for .* `(--resources mem_mb=.*)`", refusal)[1]
    assert not checkout.entries()
    assert "machine=" in checkout.run("van_trees", *advice.split()).partition("Job stats")[0]


def test_only_a_cluster_job_needs_memory_for_snakemake(monkeypatch):
    monkeypatch.setattr(resources, "_limits", lambda: Limits(8, 600, 600))
    assert memory(0)(None, 1) == 1100
    resources.require_memory("small", 1100)
    with pytest.raises(SystemExit, match="asks for 601 MB"):
        resources.require_memory("large", 1101)


#: Notes how many threads each fit gets, and where its kernel is cached.
SPY = """
import os, numba
@numba.njit(parallel=True)
def threads():
    return numba.get_num_threads()
def guess(means, counts, rng):
    with open("folders", "a") as file:
        print(os.environ["NUMBA_CACHE_DIR"], file=file)
    with open("fits", "a") as file:
        print(threads(), os.environ["VECLIB_MAXIMUM_THREADS"], file=file)
    return 0.0 * counts
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ties a process to processors")
def test_jobs_keep_to_one_thread_and_the_machine_s_processors_and_leave_no_cache(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.append("spy.py", SPY)
    mine = {"sizes": [8, 9, 10], "replicates": 2, "curves": {"max": ["spy"]}}
    checkout.configure(estimators={"spy": {"method": "spy.py:guess"}}, experiments={"mine": mine})
    two = sorted(os.sched_getaffinity(0))[:2]
    output = checkout.run(
        *("mine", "--until", "estimate", "--jobs", "512"),
        cores=512,
        cold=True,
        preexec_fn=lambda: os.sched_setaffinity(0, two),
    )
    fits = [line.split() for line in (tmp_path / "fits").read_text().splitlines()]
    assert fits == [["1", "1"]] * 6
    folders = {Path(line).parent for line in (tmp_path / "folders").read_text().splitlines()}
    assert len(folders) == 3 and not any(folder.exists() for folder in folders)
    steps = re.findall(r"^localrule (?:data|estimate):|^Finished jobid", output, re.MULTILINE)
    assert max(accumulate(-1 if "Finished" in step else 1 for step in steps)) == len(two)


def test_a_job_s_share_of_the_machine_is_a_processor_or_its_memory(monkeypatch):
    monkeypatch.setattr(resources, "_limits", lambda: Limits(8, 10_000, 6_000))
    shares = [needs(cells)["machine"](None, 1) for cells in (0, 1.6e7, 1e9)]
    assert [share / resources.WHOLE_MACHINE for share in shares] == [1 / 8, 1 / 2, 1]


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/a/b/c",
            {
                "a/memory.max": "500000000",
                "a/b/c/memory.max": "max",
                "a/b/cpu.max": "50000 100000",
                "a/b/c/cpu.max": "max 100000",
            },
        ),
        (
            "5:memory:/a/b\n4:cpu,cpuacct:/a/b\n1:name=systemd:/",
            {
                "memory/a/memory.limit_in_bytes": "500000000",
                "memory/a/b/memory.limit_in_bytes": "9223372036854771712",
                "cpu,cpuacct/cpu.cfs_quota_us": "100000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "cpu,cpuacct/a/b/cpu.cfs_quota_us": "-1",
                "cpu,cpuacct/a/b/cpu.cfs_period_us": "100000",
            },
        ),
    ],
    ids=["version 2", "version 1"],
)
def test_the_limits_of_every_enclosing_control_group_count(membership, files, tmp_path):
    paths = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (paths | {"proc/self/cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert local_limits(tmp_path) == (1, 500, 450)


def path_with(folder, **scripts):
    """On which these scripts stand in for the programs of their names."""
    for name, text in scripts.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    return f"{folder}{os.pathsep}{os.defpath}"


@pytest.mark.parametrize(
    ("sacct", "age", "chosen"),
    [
        ("true", 10, "sacct"),
        ("false", 180, "squeue"),
        (None, 0, "squeue"),
        ("false", 179, "could be missed"),
        ("false", 0, "insists on sacct"),
    ],
)
def test_slurm_without_accounts_is_asked_with_squeue(sacct, age, chosen, tmp_path, monkeypatch):
    path_with(
        tmp_path, scontrol=f"echo 'MinJobAge = {age} sec'", **{"sacct": sacct} if sacct else {}
    )
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit, match=chosen) if " " in chosen else nullcontext():
        assert (
            parse_args(["--profile", str(ROOT / "profiles/slurm")])[1].slurm_status_command
            == chosen
        )


def with_commands(folder, command, **scripts):
    path = {"PATH": path_with(folder, **scripts)}
    return subprocess.check_output(command, shell=True, cwd=folder, env=path, text=True).strip()


@pytest.mark.parametrize(
    ("job", "squeue", "status"),
    [
        ("7", "echo PENDING", "running"),
        ("7", "echo COMPLETING", "running"),
        ("7", "echo COMPLETED", "success"),
        ("7", "echo OUT_OF_MEMORY", "failed"),
        ("7", "echo 'error: Invalid job id specified' >&2; exit 1", "success"),
        ("7", "echo 'error: Unable to contact slurm controller' >&2; exit 1", "failed"),
        ("7", "exit 127", "failed"),
        ("7", "[ -e tried ] && echo RUNNING || { touch tried; exit 1; }", "running"),
        ("7;east", '[ "$7$SLURM_CLUSTERS" = 7east ] && echo "CLUSTER: east\nRUNNING"', "running"),
        ("7;east", "echo 'CLUSTER: east\nTIMEOUT'", "failed"),
    ],
)
def test_the_generic_status_command(job, squeue, status, tmp_path):
    command = yaml.safe_load((GENERIC / "config.yaml").read_text())["cluster-generic-status-cmd"]
    assert with_commands(tmp_path, f"{command} '{job}'", squeue=squeue, sleep="") == status


def test_snakemake_reads_the_generic_profile():
    _, arguments = parse_args(["--profile", str(GENERIC)])
    assert arguments.cluster_generic_cancel_cmd == str(GENERIC / "cancel.sh")


def test_the_generic_cancel_command_splits_off_the_cluster(tmp_path):
    command = f"'{GENERIC}/cancel.sh' '7;east' '8;east'"
    assert with_commands(tmp_path, command, scancel='echo "$SLURM_CLUSTERS:" "$@"') == "east: 7 8"


def test_a_rule_either_asks_for_its_time_or_stays_off_the_cluster():
    workflow = project().workflow
    commands = [rule for rule in workflow.rules if rule.shellcmd or rule.script]
    untimed = {rule.name for rule in commands if "runtime" not in rule.resources}
    assert "extras_manifest" in untimed and not untimed - workflow._localrules


def test_a_site_s_limits_hold_beside_ours(tmp_path):
    checkout = Checkout(tmp_path)
    (tmp_path / "site").mkdir()
    checkout.append("site/config.yaml", "resources: {mem_mb: 4321}\nmax-jobs-per-timespan: 7/1s")
    shown = checkout.run("rate_tables", "--profile", "site", "--verbose")
    (provided,) = re.findall("Provided resources: .*", shown)
    assert "4321" in provided and "machine" in provided
    assert re.findall(r"Submitting maximum (\d+)", shown) == ["7"]


def test_a_site_s_default_memory_for_each_processor_leaves_a_rule_s_memory_alone(tmp_path):
    checkout = Checkout(tmp_path)
    shown = checkout.run("fano", "--dry-run", "--default-resources", "mem_mb_per_cpu=100")
    asked = {name: int(value) for name, value in re.findall(r"(mem_mb\w*)=(\d+)", shown)}
    # This is how SLURM's executor chooses between the two.
    assert (asked.get("mem_mb_per_cpu") or asked["mem_mb"]) == memory()(None, 1)
