"""The process of a job: its threads, its log, and how it ends."""

import ctypes
import faulthandler
import gc
import os
import sys
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from isoperm.pipeline.store.artifact import DamagedArtifact
from isoperm.threads import thread_settings

_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4
_AGAIN = "Run the same snakemake command again"


def tell(message: str) -> None:
    """Write a line both to the terminal and to the job's log."""
    for stream in (sys.stdout, sys.stderr):
        stream.write(f"{message}\n")
        stream.flush()


@contextmanager
def as_job(log: str, threads: int = 1) -> Iterator[None]:
    """Run the block and end the process. It must start before NumPy or Numba is imported."""
    os.environ.update(thread_settings(threads))
    gc.set_threshold(100_000)  # importing makes many objects, and little garbage to look for
    with suppress(AttributeError):  # glibc then reuses freed matrices, and faults in no new pages
        ctypes.CDLL(None).mallopt(_M_MMAP_MAX, 0)
        ctypes.CDLL(None).mallopt(_M_TRIM_THRESHOLD, 2**31 - 1)
    terminal = os.dup(2)
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666), 2)
    faulthandler.enable(2)  # so that a crash in compiled code leaves a traceback
    failure = ""
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as tempfile.tempdir:
            yield
    except DamagedArtifact as error:
        with suppress(OSError):
            error.path.resolve().unlink()
        failure = f"error: {error}. {_AGAIN}: it recomputes what is damaged."
    except OSError as error:
        failure = f"error: {error}. Nothing was half written. {_AGAIN} once the cause is mended."
    except SystemExit as error:
        failure = error.code if isinstance(error.code, str) else "error: the job called exit()"
    except Exception as error:
        traceback.print_exc()
        failure = f"error: {type(error).__name__}: {error}"
    if failure:
        print(failure, file=sys.stderr, flush=True)
        # The reason, in case Snakemake is not set to show the log of a job that fails.
        os.write(terminal, f"{failure}\n".encode(errors="replace"))
    sys.stdout.flush()
    os._exit(bool(failure))  # tearing down the scientific libraries takes as long as a small job
