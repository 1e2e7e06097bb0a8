"""The job of a rule with ``shell: RUN``: ``python -m isoperm.pipeline PARAMS THREADS LOG ...``."""

import json
import sys
from pathlib import Path

from isoperm.pipeline.jobs.execution import run_job
from isoperm.pipeline.jobs.process import as_job
from isoperm.pipeline.keys.sources import code_of

if __name__ == "__main__":
    params, threads, log, output, *inputs = sys.argv[1:]
    with as_job(log, int(threads)):
        given = json.loads(params)
        scripts = tuple(Path(file) for file in inputs if file.endswith(".py"))
        for part, more in code_of(frozenset(), scripts)._asdict().items():
            given["run"]["code"][part] = more | given["run"]["code"][part]
        run_job(inputs, output, **given)
