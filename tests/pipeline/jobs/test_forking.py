"""A job that is forked from the server behaves as it would in its script's own process."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from isoperm.pipeline.jobs import forking

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the server runs only on Linux")

JOBS = """
import os, sys, time

def job(action):
    print("pandas" in sys.modules, os.environ["WORD"], os.path.basename(os.getcwd()), flush=True)
    exec(action)
    sys.stdout.flush()
    os._exit(0)
"""
SCRIPT = """
import sys, jobs
from isoperm.pipeline.jobs.forking import hand_over
hand_over("jobs:job", {"action": sys.argv[1]})
jobs.job(sys.argv[1])
"""


@pytest.fixture(scope="module")
def address():
    with forking.serving({}):
        yield os.environ.pop(forking.ADDRESS_VARIABLE)


@pytest.fixture
def start(address, tmp_path):
    folder = tmp_path / "run"
    folder.mkdir()
    (folder / "jobs.py").write_text(JOBS)
    (folder / "script.py").write_text(SCRIPT)

    def start(action, address=address):
        environment = os.environ | {"WORD": "own", forking.ADDRESS_VARIABLE: address}
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, "script.py", action]
        return subprocess.Popen(command, cwd=folder, env=environment, **streams)

    return start


@pytest.mark.parametrize("status", [0, 3])
def test_the_job_has_the_libraries_and_its_script_s_surroundings(start, status):
    script = start(f"os._exit({status})")
    assert script.communicate() == ("True own run\n", "") and script.returncode == status


def test_without_a_server_the_script_does_the_work(start, tmp_path):
    script = start("", address=str(tmp_path / "none"))
    assert script.communicate() == ("False own run\n", "") and script.returncode == 0


def test_a_job_that_is_killed_or_raises_fails_and_the_next_one_runs(start):
    for action, said in (("os.kill(os.getpid(), 9)", "Killed"), ("1 / 0", "ZeroDivisionError")):
        script = start(action)
        assert said in script.communicate()[1] and script.returncode == 1


def test_jobs_do_not_share_numpy_s_global_stream(start):
    scripts = [start("import numpy; print(numpy.random.random())") for _ in range(2)]
    assert len({script.communicate()[0] for script in scripts}) == 2


def test_a_job_ends_with_its_script(start):
    with start("print(os.getpid(), flush=True); time.sleep(600)") as script:
        script.stdout.readline()
        job = int(script.stdout.readline())
        script.send_signal(signal.SIGTERM)
    deadline = time.monotonic() + 30
    while psutil.pid_exists(job):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_only_its_user_can_reach_the_server(address):
    assert Path(address).parent.stat().st_mode & 0o077 == 0
