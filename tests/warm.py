"""A Python that forks Snakemake and its jobs from a server that has the libraries imported.

A short job is mostly its imports. The server never imports isoperm: each checkout runs its own.
"""

import fcntl
import gc
import marshal
import os
import runpy
import select
import shlex
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

LIBRARIES = """
    numba pandas scipy.interpolate scipy.optimize scipy.sparse.csgraph scipy.stats zstandard seaborn
    matplotlib.backends.backend_agg matplotlib.backends.backend_pdf jinja2 jsonschema nbconvert
    smart_open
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


def fork_for_each(address):
    """Returns a command's arguments, in a new process each time. Exits when its input is closed."""
    for name in LIBRARIES.split():
        import_module(name)
    import_module("numba").njit(lambda: 0)()  # loads the compiler's tables
    gc.freeze()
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


def serve(address, program):
    import snakemake.cli

    snakemake.cli.get_argument_parser()  # loads the plugins
    arguments = fork_for_each(address)
    sys.path[:0] = filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep))
    sys.executable = program
    if arguments[0] == "-m":
        sys.argv = arguments[1:]
        try:
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        finally:  # Python would wait for the timers by which Snakemake's scheduler wakes itself
            for thread in threading.enumerate():
                if isinstance(thread, threading.Timer):
                    thread.cancel()
    else:
        runpy.run_path(arguments[0], run_name="__main__")


if __name__ == "__main__":
    serve(*sys.argv[1:])
