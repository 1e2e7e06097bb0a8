"""The file in which a run tells its jobs what to do.

It is written once, when the run starts. So an edit to the config cannot reach a running job, even
on a cluster, where each job reads the rules again, and no command grows with its inputs.
"""

import json
from pathlib import Path
from typing import Any

from isoperm.pipeline.keys import sources
from isoperm.pipeline.store.files import WORK, read_json, write_whole

_PLAN = Path(WORK, "plan.json")
_SUMMARIES = Path(WORK, "code.json")


def write_plan(plan: dict[str, Any]) -> None:
    write_whole(_PLAN, json.dumps(plan).encode())
    write_whole(_SUMMARIES, json.dumps({sources.summariser(): sources.SUMMARIES}).encode())


def read_plan() -> dict[str, Any]:
    return json.loads(_PLAN.read_text())


def recall_summaries() -> None:
    """Spare this process the parsing of the files that the last run has parsed."""
    sources.SUMMARIES.update(read_json(_SUMMARIES, {}).get(sources.summariser(), {}))
