import os
import subprocess
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
import yaml
from snakemake.cli import parse_args
from snakemake_executor_plugin_slurm import ExecutorSettings as SlurmSettings

from isoperm.pipeline.engine import Engine
from isoperm.pipeline.jobs.local_limits import local_limits
from isoperm.pipeline.jobs.resources import memory, minutes

from checkouts import Checkout, project
from naive import ROOT

GENERIC = ROOT / "profiles/cluster-generic"


def test_resources_grow_with_the_problem_and_on_a_retry():
    small, large = SimpleNamespace(n=256), SimpleNamespace(n=16384)
    megabytes, limit = memory(lambda job: job.n**2), minutes(lambda job: job.n / 10)
    assert 20 * megabytes(small, 1) < megabytes(large, 1) < megabytes(large, 2)
    assert limit(small, 1) < limit(large, 1) < limit(large, 2)


def test_a_job_too_large_for_the_machine_is_refused_before_any_runs(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.configure(mixtures={"sizes": [8, 10**7], "draws": 10**6})
    refusal = checkout.run("mixtures", "fano", succeeds=False).splitlines()[-1]
    assert "cone_mixtures.isoperm asks for" in refusal and "--resources mem_mb=" in refusal
    assert not checkout.entries()


def test_jobs_does_not_switch_the_local_limits_off(tmp_path):
    output = Checkout(tmp_path).run("prune", "--jobs", "512", cores=512)
    assert f"Provided cores: {local_limits().processors}" in output
    assert "Provided resources: mem_mb=" in output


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
    ("sacct", "age", "chosen"), [("true", 10, "sacct"), ("false", 300, "squeue"), ("false", 10, "")]
)
def test_slurm_without_accounts_is_asked_with_squeue(sacct, age, chosen, tmp_path, monkeypatch):
    config = f"echo 'MinJobAge = {age} sec'"
    monkeypatch.setenv("PATH", path_with(tmp_path, sacct=sacct, scontrol=config))
    settings = SlurmSettings(status_command="sacct")  # the default depends on what is installed
    workflow = SimpleNamespace(is_main_process=True, executor_settings=settings)
    with nullcontext() if chosen else pytest.raises(SystemExit, match="profiles/cluster-generic"):
        Engine(workflow, Exception).choose_slurm_s_status_command()
        assert settings.status_command == chosen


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
    workflow = project().engine._workflow
    commands = [rule for rule in workflow.rules if rule.shellcmd]
    untimed = {rule.name for rule in commands if "runtime" not in rule.resources}
    assert "extras_manifest" in untimed and not untimed - workflow._localrules
