"""Call a function in an R file as if it were Python's. Each file has one R process, which stays."""

import atexit
import json
import math
import os
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from isoperm.user_code.r_files import SESSION, files_of, rscript

_DONE = "[isoperm has its answer]"
_WARNED = "[isoperm has a warning]"
#: This program ends R when its input closes, as it does when this Python is killed. R itself
#: would notice that only after its computation.
_WATCH = """
import os, shutil, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.stdin.read()
shutil.rmtree(sys.argv[2], ignore_errors=True)
os.kill(int(sys.argv[1]), signal.SIGTERM)
"""


class _Session:
    def __init__(self) -> None:
        self._folder = TemporaryDirectory(prefix="isoperm-r-")
        self.process = subprocess.Popen(
            [rscript(), str(SESSION), self._folder.name, _DONE, _WARNED],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        self._watcher = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _WATCH, str(self.process.pid), self._folder.name],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(self.close)

    def close(self) -> None:
        with self._watcher:
            self._watcher.kill()
        with self.process:
            self.process.terminate()
        self._folder.cleanup()

    def _in_r(self, value: Any, numbers: Iterator[int]) -> str:
        """Write the value as an R expression. A generator becomes a seed for R's own."""
        if isinstance(value, np.random.Generator):
            return f"seeded({value.integers(2**31 - 1)}L)"
        if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.ndim:
            file = Path(self._folder.name, f"in{next(numbers)}")
            np.ascontiguousarray(value.T, np.float64).tofile(file)
            return f"array_in('{file.name}', {self._in_r(value.shape, numbers)})"
        value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        if isinstance(value, Mapping):
            pairs = (f"{json.dumps(str(k))} = {self._in_r(v, numbers)}" for k, v in value.items())
            return f"list({', '.join(pairs)})"
        if isinstance(value, list | tuple):
            is_flat = all(np.isscalar(entry) for entry in value)
            entries = ", ".join(self._in_r(entry, numbers) for entry in value)
            return f"{'c' if is_flat else 'list'}({entries})"
        if isinstance(value, str):
            return json.dumps(value)
        if value is None or isinstance(value, bool | int | float):
            return json.dumps(value).upper().replace("INFINITY", "Inf").replace("NAN", "NaN")
        raise TypeError(f"R cannot be given a {type(value).__name__}")

    def ask(self, function: str, /, *arguments: Any, **options: Any) -> Any:
        """Call a function of session.R. It gives an array, or a list of arrays."""
        assert self.process.stdin and self.process.stdout
        numbers = count()
        given = [self._in_r(argument, numbers) for argument in arguments]
        given += [f"{json.dumps(k)} = {self._in_r(v, numbers)}" for k, v in options.items()]
        warned = []
        try:
            print(f"{function}({', '.join(given)})", file=self.process.stdin, flush=True)
            for line in self.process.stdout:
                printed, done, problem = line.partition(_DONE)
                printed, has_warned, warning = printed.partition(_WARNED)
                sys.stderr.write(printed)
                if has_warned:
                    warned.append(warning.strip())
                if done:
                    break
            else:
                raise ValueError("R ended before it had answered")
        except BaseException:  # after an interrupt, its late answer would be taken for the next
            self.close()
            raise
        for warning in warned:
            warnings.warn(f"in R: {warning}", stacklevel=2)
        if problem != "\n":
            raise ValueError(problem.strip())
        numbers_out = np.fromfile(Path(self._folder.name, "out"))
        parts = list(_unpacked(numbers_out[1:]))
        return parts if numbers_out[0] else parts[0]


def _unpacked(numbers: Any) -> Iterator[Any]:
    while len(numbers):
        start = 1 + int(numbers[0])
        shape = numbers[1:start].astype(int)
        end = start + math.prod(shape)
        yield np.ascontiguousarray(numbers[start:end].reshape(shape, order="F"))
        numbers = numbers[end:]


#: Each Python process (ours may have been forked), working folder and file has its own session.
_SESSIONS: dict[tuple[int, Path, str], _Session] = {}


def function(reference: str) -> Callable[..., Any]:
    """Wrap the function ``file.R:name``. Orders are counted from 1 in R, and from 0 here."""
    file, name = next(iter(files_of(reference))), reference.rpartition(":")[2]
    key = os.getpid(), Path.cwd(), file
    if key in _SESSIONS and _SESSIONS[key].process.poll() is not None:
        _SESSIONS.pop(key).close()
    if key not in _SESSIONS:
        _SESSIONS[key] = _Session()
    session = _SESSIONS[key]

    def ask(*arguments: Any, **options: Any) -> Any:
        try:
            return session.ask(*arguments, **options)
        except ValueError as error:
            raise ValueError(f"in R, {reference}: {error}") from None

    takes_columns = ask("load_function", file, name)[0]

    def called(*arguments: Any, column_order: Any = None, **options: Any) -> Any:
        if takes_columns:
            options["column_order"] = None if column_order is None else np.add(column_order, 1)
        result = ask(f"caller({json.dumps(name)})", *arguments, **options)
        return [order - 1 for order in result] if isinstance(result, list) else result

    return called
