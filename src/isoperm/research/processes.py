"""Run a sweep's samples on all processors, and tell the user how it goes."""

import math
import os
import re
import sys
import threading
import time
import warnings
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

import cloudpickle
from joblib.externals.loky import ProcessPoolExecutor

from isoperm.limits import local_limits
from isoperm.research.arguments import BYTES_PER_CELL
from isoperm.research.fits import Draw, Fits, Outcome, Warned
from isoperm.studies.design import Shape
from isoperm.threads import thread_count, thread_settings

#: What a process holds before its first sample: Python, and the scientific libraries.
_PROCESS_MB = 250
_SECONDS_BETWEEN_REPORTS = 0.5

#: In a worker, the fits that it runs.
_fits: Fits


def _end_with(parent: int) -> None:
    """End this worker once its parent is gone, as when a notebook's kernel is restarted."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _start_worker(pickled: bytes, shape: Shape, parent: int) -> None:
    global _fits
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    _fits = cloudpickle.loads(pickled)
    with warnings.catch_warnings(action="ignore"):  # the parent has loaded the same files
        _fits.rehearse(shape)


def _in_worker(draw: Draw) -> Outcome:
    return _fits.on(draw)


def _process_count(draws: list[Draw]) -> int:
    """Take a process for each processor, if there are samples and free memory for so many."""
    limits, cells = local_limits(), max(math.prod(draw.shape) for draw in draws)
    with_memory = limits.free_mb // (_PROCESS_MB + cells * BYTES_PER_CELL // 10**6)
    return min(thread_count(), limits.processors, with_memory, len(draws))


def _pickled(fits: Fits) -> bytes | None:
    try:
        return cloudpickle.dumps(replace(fits))  # a copy has loaded nothing, such as an R process
    except Exception as error:  # a user's object may raise anything
        message = f"the sweep runs on one processor, since its functions cannot be sent: {error}"
        warnings.warn(message, stacklevel=5)
        return None


def _outcomes(fits: Fits, draws: list[Draw]) -> Generator[tuple[Draw, Outcome], None, None]:
    """Give the outcomes as they come. Closing this ends the workers, even within a fit.

    Each sweep has new workers, since old ones would hold a module that was since edited.
    """
    count = _process_count(draws)
    if count < 2 or not (pickled := _pickled(fits)):
        yield from ((draw, fits.on(draw)) for draw in draws)
        return
    start = pickled, draws[0].shape, os.getpid()
    pool = ProcessPoolExecutor(
        count, initializer=_start_worker, initargs=start, env=thread_settings(threads=1)
    )
    waiting = iter(draws)
    # Two samples for each worker keep it busy, and a longer queue would trouble the shutdown.
    sent = {pool.submit(_in_worker, draw): draw for draw in islice(waiting, 2 * count)}
    try:
        while sent:
            done = wait(sent, return_when=FIRST_COMPLETED).done
            for future in [future for future in sent if future in done]:
                yield sent.pop(future), future.result()
            sent |= {pool.submit(_in_worker, draw): draw for draw in islice(waiting, len(done))}
    finally:
        pool.shutdown(kill_workers=bool(sent))  # idle ones end by themselves, and tidy up


def _warn_once(warned: list[Warned]) -> None:
    """Show each warning with its count. Those that differ only in their numbers count as one."""
    alike: dict[Warned, list[Warned]] = {}
    for one in warned:
        alike.setdefault(one._replace(message=re.sub(r"\d+", "", one.message)), []).append(one)
    for first, *others in alike.values():
        times = f"{len(others) + 1:,} times" if others else "once"
        warnings.warn(f"{first.source}: {first.message} ({times})", first.category, stacklevel=4)


def run(fits: Fits, draws: list[Draw]) -> list[dict[str, Any]]:
    """Give a line for each fit. Progress goes to standard error, and warnings come at the end."""
    fits_a_draw = sum(len(one.variants()) for one in fits.estimators.values())
    finished: dict[Draw, Outcome] = {}

    def report(end: str = "") -> float:
        share = f"{len(finished) * fits_a_draw:,} of {len(draws) * fits_a_draw:,}"
        print(f"\rsweep: {share} fits", end=end, file=sys.stderr, flush=True)
        return time.monotonic()

    reported = report()
    try:
        with closing(_outcomes(fits, draws)) as outcomes:
            for draw, outcome in outcomes:
                finished[draw] = outcome
                if time.monotonic() > reported + _SECONDS_BETWEEN_REPORTS:
                    reported = report()
    finally:
        report(end="\n")
        _warn_once([one for draw in draws if draw in finished for one in finished[draw].warned])
    return [row for draw in draws for row in finished[draw].rows]
