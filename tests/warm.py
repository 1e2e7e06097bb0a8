"""A Python that forks Snakemake and its jobs from a server that has the libraries imported.

A short job is mostly its imports. The server never imports isoperm: each checkout runs its own.
"""

import gc
import json
import os
import runpy
import signal
import socket
import sys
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
    import shlex
    import subprocess
    import time

    program, address = folder / "python", folder / "socket"
    client = shlex.join([sys.executable, "-IS", __file__, "ask", str(address)])
    program.write_text(f'#!/bin/sh\nexec {client} "$@"\n')
    program.chmod(0o755)
    server = subprocess.Popen(
        [sys.executable, "-P", __file__, "serve", address, program],
        env=os.environ | SERIAL,
        stdin=subprocess.PIPE,
    )
    while not address.exists():
        assert server.poll() is None
        time.sleep(0.02)
    return server, str(program)


def hand_over(address, arguments):
    """Have the server run this command, and exit as that does. Returns only if none listens."""
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(address)
        except OSError:
            return
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the job gets it too, and tidies up first
        socket.send_fds(line, [b"."], [0, 1, 2])
        line.sendall(json.dumps([arguments, str(Path.cwd()), dict(os.environ)]).encode() + b"\n")
        status = int(line.recv(8) or -signal.SIGKILL)
    sys.exit(status if status >= 0 else f"error: the job was ended: {signal.strsignal(-status)}")


def fork_for_each(address):
    """Returns a command's arguments, in a new process each time. Exits when its input is closed."""
    import select

    for name in LIBRARIES.split():
        import_module(name)
    import_module("numba").njit(lambda: 0)()  # loads the compiler's tables
    gc.freeze()
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # finished children then leave nothing behind
    with socket.create_server(address, family=socket.AF_UNIX) as listener:
        while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
            line, _ = listener.accept()
            if not os.fork():
                break
            line.close()
        else:
            os._exit(0)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if job := os.fork():  # this process stays to report how the job ended, even by a crash
        try:
            line.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(job, 0)[1]))
        finally:
            os._exit(0)
    signal.signal(signal.SIGINT, on_interrupt)
    return _take_over(line)


def _take_over(line):
    """Become the process that asked."""
    import fcntl

    for number, stream in enumerate(socket.recv_fds(line, 1, 3)[1]):
        os.dup2(stream, number)
        os.close(stream)
    arguments, folder, environment = json.loads(line.makefile().readline())
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    import_module("numpy.random").seed()  # or every job would inherit one stream
    # If that process is killed, the closing of its line sends this one a fatal SIGIO.
    fcntl.fcntl(line, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(line.detach(), fcntl.F_SETFL, os.O_ASYNC)
    return list(arguments)


def ask(address, *arguments):
    if arguments[:2] == ("-m", "snakemake") or ".snakemake/scripts/" in arguments[0]:
        hand_over(address, arguments)
    os.execv(sys.executable, [sys.executable, *arguments])


def serve(address, program):
    import snakemake.cli

    snakemake.cli.get_argument_parser()  # loads the plugins
    arguments = fork_for_each(address)
    sys.path[:0] = filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep))
    sys.executable = program
    if arguments[0] == "-m":
        sys.argv = arguments[1:]
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        runpy.run_path(arguments[0], run_name="__main__")


if __name__ == "__main__":
    {"ask": ask, "serve": serve}[sys.argv[1]](*sys.argv[2:])
