"""A Python that forks Snakemake and its jobs from a server that has the libraries imported.

A short job is mostly its imports. The server never imports isoperm: each checkout runs its own.
"""

import atexit
import fcntl
import gc
import io
import marshal
import os
import runpy
import select
import shlex
import signal
import socket
import subprocess
import sys
import time
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path

LIBRARIES = """
    numba pandas scipy.interpolate scipy.optimize scipy.sparse.csgraph scipy.stats zstandard seaborn
    matplotlib.backends.backend_agg matplotlib.backends.backend_pdf jinja2 jsonschema nbconvert
    smart_open latex2mathml.converter threadpoolctl
"""
#: Libraries read these as they load, so the server needs them as much as a job does.
SERIAL = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def start(folder):
    """The server, which ends when its input is closed, and the program to call as Python."""
    program, address = folder / "python", folder / "socket"
    client = Path(__file__).with_name("warm_client.py")
    command = shlex.join([sys.executable, "-IS", str(client), str(address)])
    program.write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    program.chmod(0o755)
    server = subprocess.Popen(
        [sys.executable, "-P", __file__, address, program],
        env=os.environ | SERIAL,
        stdin=subprocess.PIPE,
    )
    while not address.exists():
        assert server.poll() is None
        time.sleep(0.02)
    return server, str(program)


def load_libraries():
    """Import them, and use those that load more at their first use."""
    for name in LIBRARIES.split():
        import_module(name)
    import_module("snakemake.cli").get_argument_parser()
    import_module("numba").njit(lambda: 0)()
    import_module("pandas").DataFrame({"text": ["a"]}).to_csv()
    figure = import_module("matplotlib.figure").Figure(figsize=(1, 1))
    figure.text(0, 0, "$n$")
    for ending in ("png", "pdf"):
        figure.savefig(io.BytesIO(), format=ending)
    gc.freeze()


def fork_for_each(address):
    """Returns a command's arguments, in a new process each time. Exits when its input is closed."""
    lines = {}

    def report():
        """Tell each client how its job ended, even by a crash."""
        while lines and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            with lines.pop(ended[0]) as line, suppress(OSError):
                line.sendall(b"%d" % os.waitstatus_to_exitcode(ended[1]))

    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The signal only wakes the loop, so no job is reported before its line is noted.
    alarm, bell = socket.socketpair()
    bell.setblocking(False)
    signal.set_wakeup_fd(bell.fileno())
    signal.signal(signal.SIGCHLD, lambda *_: None)
    with socket.create_server(address, family=socket.AF_UNIX) as listener, alarm, bell:
        while sys.stdin not in (ready := select.select([listener, alarm, sys.stdin], [], [])[0]):
            if alarm in ready:
                alarm.recv(4096)
                report()
            if listener in ready:
                line, _ = listener.accept()
                if not (job := os.fork()):
                    signal.set_wakeup_fd(-1)
                    break
                lines[job] = line
        else:
            os._exit(0)
    for other in lines.values():
        other.close()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.signal(signal.SIGINT, on_interrupt)
    return _take_over(line)


def _take_over(line):
    """Become the process that asked."""
    *streams, folder = socket.recv_fds(line, 1, 4)[1]
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.fchdir(folder)
    os.close(folder)
    with line.makefile("rb") as received:
        arguments, environment = marshal.load(received)
    os.environ.clear()
    os.environ.update(environment)
    import_module("numpy.random").seed()  # or every job would inherit one stream
    # If that process is killed, the closing of its line sends this one a fatal SIGIO.
    fcntl.fcntl(line, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(line.detach(), fcntl.F_SETFL, os.O_ASYNC)
    return arguments


def status_of(arguments):
    """Run a module or a script as Python would, and give the status with which it exits."""
    try:
        if arguments[0] == "-m":
            sys.argv = arguments[1:]
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        else:
            runpy.run_path(arguments[0], run_name="__main__")
    except SystemExit as stop:
        if stop.code is None or isinstance(stop.code, int):
            return stop.code or 0
        print(stop.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def serve(address, program):
    gc.set_threshold(100_000)  # importing makes many objects, and little garbage to look for
    load_libraries()
    arguments = fork_for_each(address)
    sys.path[:0] = filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep))
    sys.executable = program
    status = status_of(arguments)
    # Python's own exit would wait for Snakemake's timers, and then take all the libraries apart.
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    serve(*sys.argv[1:])
