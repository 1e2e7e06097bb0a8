"""Read one data set of the applications, and score every method on it."""

import sys
from pathlib import Path

import pandas as pd

from isoperm.io.errors import InputError
from isoperm.io.options import Options
from isoperm.io.reading import read_comparisons, read_responses
from isoperm.studies.applications.scores import score_methods


def evaluate(
    files: list[Path],
    name: str,
    kind: str,
    credit: str,
    columns: dict[str, str],
    seed: int,
    folds: int,
) -> dict[str, pd.DataFrame]:
    file, *gold = map(str, files)
    read = read_comparisons if kind == "comparisons" else read_responses
    try:
        records, _ = read([file], Options(columns=columns, gold=gold[0] if gold else None))
    except InputError as error:
        sys.exit(f"error: {error}")
    scores = score_methods(records, seed, folds)
    scores.insert(0, "data", name)
    return {"scores": scores.assign(credit=credit)}
