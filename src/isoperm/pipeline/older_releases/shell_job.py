"""The job of a rule with ``shell: RUN``. Its arguments are PARAMS THREADS LOG OUTPUT INPUT..."""

import json
import sys

from isoperm.pipeline.jobs.execution import run_and_exit

if __name__ == "__main__":
    params, threads, log, output, *inputs = sys.argv[1:]
    run_and_exit(log, int(threads), inputs=inputs, output=output, **json.loads(params))
