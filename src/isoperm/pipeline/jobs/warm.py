"""Start local jobs with the libraries already imported, since a short job is mostly its imports.

A server imports them once, and forks for each job. The job's own command only hands over its
arguments, folder, environment and streams, and waits. Where no server answers, it runs the job
itself. The server holds no code that a key covers, and no job can change it.
"""

import gc
import json
import os
import signal
import socket
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

#: The environment variable that tells a job where the server listens.
ADDRESS = "ISOPERM_WARM"
#: Libraries read these as they load, so the server needs them as much as a job does. The MALLOC
#: settings make glibc reuse freed matrices, where it would hand them back and fault in new pages.
SETTINGS = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "MALLOC_MMAP_MAX_": "0",
    "MALLOC_TRIM_THRESHOLD_": str(2**40),
}
LIBRARIES = (
    *("numba", "pandas", "scipy.interpolate", "scipy.optimize", "zstandard"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
)


@contextmanager
def server() -> Iterator[None]:
    """For the jobs that start inside this block. Only on Linux is a fork safe after the imports."""
    import subprocess
    import tempfile

    if sys.platform != "linux":
        yield
        return
    # Only we can enter this folder, and so only we can ask for a job.
    with tempfile.TemporaryDirectory(prefix="isoperm-") as folder:
        os.environ[ADDRESS] = str(Path(folder, "socket"))
        with subprocess.Popen(
            [sys.executable, "-m", "isoperm.pipeline", "serve"],
            env=os.environ | SETTINGS | {"PYTHONUNBUFFERED": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ) as process:
            try:
                yield
            finally:
                process.kill()
                os.environ.pop(ADDRESS, None)


def ask(address: str, arguments: Sequence[str]) -> None:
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


def serve(address: str, libraries: Iterable[str]) -> list[str]:
    """Returns a command's arguments, in a new process each time. Exits when its input is closed."""
    import select

    for name in libraries:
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


def _take_over(line: socket.socket) -> list[str]:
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
