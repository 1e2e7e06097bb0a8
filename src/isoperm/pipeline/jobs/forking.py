"""Import the scientific libraries once for a run, and fork its local jobs from that process.

Importing them takes two seconds, which would be a quarter of the default run. So a run starts a
*server*, and a job's script hands its work to it and waits. This is only a short cut: a script that
reaches no server, as on a cluster, does the work itself. The server imports no study or estimator,
since each job checks that code against its key.
"""

import gc
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NoReturn

#: This holds the path of the server's socket, in a folder that only its user may enter.
ADDRESS_VARIABLE = "ISOPERM_JOB_SERVER"

#: Many jobs import these modules.
_LIBRARIES = (
    *("isoperm.pipeline.jobs.execution", "zstandard"),
    *("numba", "pandas", "pyarrow.pandas_compat", "scipy.sparse", "scipy.stats"),
    *("seaborn", "matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
    *("fontTools.subset", "latex2mathml.converter"),
)
_STREAMS = [0, 1, 2]
_TAKEN = b"."
_SECONDS_BETWEEN_LOOKS = 0.02


@contextmanager
def serving(environment: dict[str, str]) -> Iterator[None]:
    """Keep a server during the block. The libraries read its ``environment`` as they load."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address := f"{folder}/jobs")
        listener.listen(socket.SOMAXCONN)
        os.environ[ADDRESS_VARIABLE] = address
        program = f"from {__name__} import serve; serve({listener.fileno()})"
        with subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            env=os.environ | environment,
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,  # the server ends when this closes, so also if we are killed
        ):
            listener.close()
            yield


def hand_over(function: str, arguments: dict[str, Any]) -> None:
    """Have the server call a function that ends its process, and end this process likewise.

    This returns only if no server has taken the call, or if this process has the libraries already.
    """
    if ADDRESS_VARIABLE not in os.environ or "pandas" in sys.modules:
        return
    request = [function, arguments, dict(os.environ), sys.path, Path.cwd()]
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(os.environ[ADDRESS_VARIABLE])
            socket.send_fds(line, [b"."], _STREAMS)
            line.sendall(pickle.dumps(request))
            if line.recv(1) != _TAKEN:
                return
        except OSError:
            return
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the job gets it too, and tidies up first
        status = int(line.recv(8) or -signal.SIGKILL)
    sys.exit(status if status >= 0 else f"error: the job was ended: {signal.strsignal(-status)}")


@cache
def _load_libraries() -> None:
    gc.disable()  # importing makes many objects, and little garbage to look for
    for name in _LIBRARIES:
        import_module(name)
    # These load more at their first use: the compiler its tables, and Matplotlib its formulas.
    import_module("numba").njit(lambda: 0)()
    import_module("matplotlib.mathtext").MathTextParser("path").parse("$n$")
    gc.freeze()
    gc.enable()


def serve(descriptor: int) -> NoReturn:
    """Start a supervisor for each script that calls, until the input is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    listener = socket.socket(fileno=descriptor)
    supervisors: set[int] = set()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        _load_libraries()  # only now, since many runs compute nothing
        with listener.accept()[0] as line:
            if not (supervisor := os.fork()):
                listener.close()
                _supervise(line)
        supervisors = {one for one in supervisors if not os.waitpid(one, os.WNOHANG)[0]}
        supervisors.add(supervisor)
    listener.close()
    for supervisor in supervisors:
        os.waitpid(supervisor, 0)
    os._exit(0)


def _supervise(line: socket.socket) -> NoReturn:
    """Run the job, and tell its script how it ended. If the script is killed, so is the job."""
    try:
        for number, stream in enumerate(socket.recv_fds(line, 1, len(_STREAMS))[1]):
            os.dup2(stream, number)
            os.close(stream)
        with line.makefile("rb") as received:
            request = pickle.load(received)
        line.sendall(_TAKEN)
        if not (job := os.fork()):
            line.close()
            _run(*request)
        while not (ended := os.waitpid(job, os.WNOHANG))[0]:
            has_hung_up = select.select([line], [], [], _SECONDS_BETWEEN_LOOKS)[0]
            if has_hung_up:
                os.kill(job, signal.SIGKILL)
        with suppress(ConnectionError):
            line.sendall(b"%d" % os.waitstatus_to_exitcode(ended[1]))
    except Exception:
        traceback.print_exc()
    finally:  # whatever happens, no fork may go on as a second server
        os._exit(1)


def _run(
    function: str,
    arguments: dict[str, Any],
    environment: dict[str, str],
    path: list[str],
    folder: Path,
) -> None:
    """Call the function as the script's own process would have."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:] = path
    os.chdir(folder)
    import_module("numpy.random").seed()  # or all jobs would inherit one global stream
    resolve_name(function)(**arguments)
