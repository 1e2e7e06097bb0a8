"""Start local jobs by forking one process that has already imported everything.

Importing the scientific libraries and loading the kernels takes seconds, which is longer than
most jobs run. A job's shell command hands its arguments, environment and streams to the
launcher and waits. Where there is no launcher, as on a cluster, the command runs the job itself.
The launcher listens on a Unix socket in a private folder, and ends when Snakemake does.
"""

import atexit
import json
import os
import select
import shutil
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path

VARIABLE = "ISOPERM_LAUNCHER"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
#: Makes glibc reuse freed matrices, where it would hand them back and fault in new pages.
_KEEP_MEMORY = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**40)}

Main = Callable[..., None]


def start() -> None:
    """Start a launcher for the jobs of this process. They queue until it is ready."""
    import subprocess
    import tempfile

    from isoperm.pipeline.kernels import compile_all

    if sys.platform != "linux":  # elsewhere the system's libraries may not survive a fork
        return compile_all()
    folder = tempfile.mkdtemp(prefix="isoperm-")
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(f"{folder}/socket")
        except OSError:  # the path is too long for a socket
            shutil.rmtree(folder)
            return compile_all()
        listener.listen(1024)
        command = [sys.executable, "-m", "isoperm.pipeline", "serve", str(listener.fileno())]
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | _ONE_THREAD | _KEEP_MEMORY,
        )
    atexit.register(process.communicate)
    os.environ[VARIABLE] = f"{folder}/socket"


def delegate(arguments: list[str]) -> int | None:
    """Have the launcher run a job, and return its exit status; None if there is no launcher."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[VARIABLE])
        except (KeyError, OSError):
            return None
        try:
            socket.send_fds(connection, [b"\0"], [1, 2])
            connection.sendall(
                json.dumps([arguments, str(Path.cwd()), dict(os.environ)]).encode() + b"\n"
            )
            status = connection.recv(1)
        except OSError:
            status = b""
    if not status:
        print(
            "error: the job was killed, perhaps for want of memory. Run the same snakemake command"
            " again.",
            file=sys.stderr,
        )
    return status[0] if status else 1


def serve(descriptor: int, prepare: Callable[[], None], main: Main) -> None:
    listener = socket.socket(fileno=descriptor)
    try:
        prepare()
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # the system reaps the finished jobs
        while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
            connection, _ = listener.accept()
            if os.fork() == 0:
                try:
                    listener.close()
                    _run(connection, main)
                finally:
                    os._exit(0)
            connection.close()
    except KeyboardInterrupt:
        pass
    finally:
        shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
    os._exit(0)  # tearing down all those modules would keep Snakemake waiting


def _run(connection: socket.socket, main: Main) -> None:
    """In the fork: become the job that the command asked for."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for stream, given in enumerate(socket.recv_fds(connection, 1, 2)[1], start=1):
        os.dup2(given, stream)
    arguments, folder, environment = json.loads(connection.makefile().readline())
    os.chdir(folder)
    os.environ.update(environment)

    def end_with_command() -> None:
        connection.recv(1)
        os._exit(1)

    threading.Thread(target=end_with_command, daemon=True).start()
    status = 1
    try:
        main(*arguments)
        status = 0
    except SystemExit as stop:
        print(stop, file=sys.stderr)
    except Exception:
        traceback.print_exc()
    sys.stdout.flush()
    sys.stderr.flush()
    connection.sendall(bytes([status]))
