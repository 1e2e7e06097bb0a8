"""The published leaderboard, as it ships in the package. ``scripts/ship_leaderboard.py`` writes it.

``published.json`` has the design, the sweeps and the entrants, and ``published.csv`` the errors.
``published_floors.csv`` has the higher floor at each point.
"""

import json
from pathlib import Path
from typing import Any

DESCRIPTION, ERRORS, FLOORS = (
    Path(__file__).with_name(name)
    for name in ("published.json", "published.csv", "published_floors.csv")
)


def description() -> dict[str, Any]:
    return json.loads(DESCRIPTION.read_text(encoding="utf-8"))
