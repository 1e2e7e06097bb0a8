"""A Python that starts with the libraries imported, since a tiny job is mostly its imports.

A server imports them once, and forks for each ``python -m snakemake`` or ``-m isoperm.pipeline``.
It never imports isoperm, so each checkout runs its own code. The client passes on its streams.
"""

import json
import os
import socket
import sys

LIBRARIES = """
    jinja2 jsonschema matplotlib.backends.backend_agg matplotlib.backends.backend_pdf nbconvert
    numba pandas scipy.interpolate scipy.optimize scipy.sparse.csgraph scipy.stats seaborn
    smart_open snakemake.cli zstandard
"""
SERVED = ("snakemake", "isoperm.pipeline")


def start(folder):
    """The server, which ends when its input is closed, and the program to call as Python."""
    import shlex
    import subprocess

    program, address = folder / "python", str(folder / "socket")
    client = shlex.join([sys.executable, "-IS", __file__, "ask", address])
    program.write_text(f'#!/bin/sh\nexec {client} "$@"\n')
    program.chmod(0o755)
    server = subprocess.Popen(
        [sys.executable, "-P", __file__, "serve", address, program],
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )
    assert server.stdout.readline() == b"ready\n"
    return server, str(program)


def ask(address, *arguments):
    if arguments[0] != "-m" or arguments[1] not in SERVED:
        os.execv(sys.executable, [sys.executable, *arguments])
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"."], [0, 1, 2])
        server.sendall(
            json.dumps([arguments[1:], os.path.realpath("."), dict(os.environ)]).encode()
        )
        server.shutdown(socket.SHUT_WR)
        sys.exit(int(server.recv(8)))


def serve(address, program):
    """Returns only in a child, which then ends as any Python does."""
    import gc
    import importlib
    import runpy
    import select
    import threading

    for name in LIBRARIES.split():
        importlib.import_module(name)
    sys.modules["numba"].njit(lambda: 0)()  # loads the compiler's tables
    sys.modules["snakemake.cli"].get_argument_parser()  # and the plugins
    gc.freeze()

    def report(child, client):
        with client:
            client.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))

    listener = socket.create_server(address, family=socket.AF_UNIX)
    print("ready", flush=True)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        client, _ = listener.accept()
        streams = socket.recv_fds(client, 1, 3)[1]
        if not (child := os.fork()):
            sys.argv, folder, environment = json.load(client.makefile())
            for number, stream in enumerate(streams):
                os.dup2(stream, number)
            os.chdir(folder)
            os.environ.clear()
            os.environ.update(environment)
            sys.path[:0] = [folder, *filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep))]
            sys.executable = program
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
            return
        for stream in streams:
            os.close(stream)
        threading.Thread(target=report, args=(child, client), daemon=True).start()


if __name__ == "__main__":
    {"ask": ask, "serve": serve}[sys.argv[1]](*sys.argv[2:])
