"""Copy the leaderboard from paper_figures/ into the package, for ``isoperm.benchmark``."""

import json
from pathlib import Path

import pandas as pd

from isoperm.pipeline.config import entrants
from isoperm.studies.leaderboard import published

FIGURES = Path(__file__).parents[1] / "paper_figures"


def shipped() -> dict[Path, str]:
    config = json.loads((FIGURES / "manifest.json").read_text(encoding="utf-8"))["config"]
    lines = pd.read_csv(FIGURES / "leaderboard_envelopes.csv", dtype=str)
    floors = lines[["n", "samples", "floor", "floor_standard_error", "floor_prior"]]
    return {
        published.DESCRIPTION: json.dumps(entrants.description(config)) + "\n",
        published.ERRORS: (FIGURES / "leaderboard.csv").read_text(encoding="utf-8"),
        published.FLOORS: floors.drop_duplicates().to_csv(index=False, lineterminator="\n"),
    }


if __name__ == "__main__":
    for path, text in shipped().items():
        path.write_text(text, encoding="utf-8", newline="\n")
