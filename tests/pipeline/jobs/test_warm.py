"""Jobs that are forked from the server behave as if their own command had run them."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from isoperm.pipeline.jobs import warm

from checkouts import warm_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the server runs only on Linux")


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def start(tmp_path):
    """Runs some code as a job. The tests' server is the same, and runs what its folder holds."""
    (tmp_path / "isoperm").mkdir()
    (tmp_path / "isoperm/__init__.py").touch()

    def start(code, **environment):
        (tmp_path / "isoperm/pipeline.py").write_text(f"import os, sys, time\n{code}")
        return subprocess.Popen(
            [warm_python(), "-m", "isoperm.pipeline", "an argument"],
            cwd=tmp_path,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    return start


def test_a_job_gets_its_command_s_arguments_environment_and_streams_and_gives_its_status(start):
    code = "print(sys.argv[1], os.environ['WORD'], 'pandas' in sys.modules); sys.exit(7)"
    job = start(code, WORD="mine")
    assert (*job.communicate(), job.returncode) == ("an argument mine True\n", "", 7)


def test_jobs_do_not_share_numpy_s_global_random_numbers(start):
    draws = {start("import numpy; print(numpy.random.rand())").communicate()[0] for _ in range(2)}
    assert len(draws) == 2


def test_a_job_that_is_killed_fails_and_says_so(start):
    job = start("os.kill(os.getpid(), 9)")
    assert (job.communicate()[1], job.returncode) == ("error: the job was ended: Killed\n", 1)


def test_a_job_ends_with_its_command(start):
    command = start("print(os.getpid(), flush=True); time.sleep(600)")
    job = int(command.stdout.readline())
    assert job != command.pid
    command.send_signal(signal.SIGKILL)
    command.communicate()
    eventually(lambda: not psutil.pid_exists(job))


def test_a_run_s_server_takes_its_jobs_and_leaves_nothing_behind(tmp_path):
    def runs_by_itself(**environment):
        """The job has no plan to read, and fails. Its command lists what it has imported."""
        job = subprocess.run(
            [sys.executable, "-Ximporttime", "-m", "isoperm.pipeline", "run", "function", "output"],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
        )
        assert job.returncode == 1 and b"plan.json" in job.stderr
        return b"jobs.execution" in job.stderr

    others = set(psutil.Process().children())
    with warm.server():
        address = Path(os.environ[warm.ADDRESS])
        assert address.parent.stat().st_mode & 0o077 == 0
        eventually(address.exists)
        assert not runs_by_itself()
    assert runs_by_itself(**{warm.ADDRESS: str(address)})
    assert not address.parent.exists() and warm.ADDRESS not in os.environ
    assert set(psutil.Process().children()) == others
