"""The file in which a run tells its jobs what to do.

It is written once, when the run starts. So an edit to the config cannot reach a running job, even
on a cluster, where each job reads the rules again, and no command grows with its inputs.
"""

import json
from pathlib import Path
from typing import Any

from isoperm.pipeline.store.files import WORK, write_whole

_PLAN = Path(WORK, "plan.json")


def write_plan(plan: dict[str, Any]) -> None:
    write_whole(_PLAN, json.dumps(plan).encode())


def read_plan() -> dict[str, Any]:
    return json.loads(_PLAN.read_text())
