"""A Python that forks Snakemake, too, from a server that has the libraries imported.

It is the workflow's own server with more libraries. That is loaded by its path, since the server
must never import isoperm: each checkout runs its own code.
"""

import os
import runpy
import sys
from pathlib import Path

WARM = runpy.run_path(str(Path(__file__).parents[1] / "src/isoperm/pipeline/jobs/warm.py"))
MORE = "jinja2 jsonschema nbconvert scipy.sparse.csgraph scipy.stats seaborn smart_open"
SERVED = ("snakemake", "isoperm.pipeline")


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
        env=os.environ | WARM["SETTINGS"],
        stdin=subprocess.PIPE,
    )
    while not address.exists():
        assert server.poll() is None
        time.sleep(0.02)
    return server, str(program)


def ask(address, *arguments):
    if arguments == ("-m", "isoperm.pipeline", "serve"):
        return  # its jobs are forked from ours, and a second fork only costs time
    if arguments[0] == "-m" and arguments[1] in SERVED:
        WARM["ask"](address, arguments[1:])
    os.execv(sys.executable, [sys.executable, *arguments])


def serve(address, program):
    import snakemake.cli

    snakemake.cli.get_argument_parser()  # loads the plugins
    sys.argv = WARM["serve"](address, [*WARM["LIBRARIES"], *MORE.split()])
    sys.path[:0] = [str(Path.cwd()), *filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep))]
    sys.executable = program
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    {"ask": ask, "serve": serve}[sys.argv[1]](*sys.argv[2:])
