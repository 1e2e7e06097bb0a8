"""Run all the numerical checks, and make their table."""

import pandas as pd

from isoperm.studies.claims import (
    cone_checks,
    construction_checks,
    estimator_checks,
    lemma_checks,
    remark_checks,
    sorting_checks,
    two_row_checks,
)
from isoperm.studies.claims.check_rows import as_table
from isoperm.studies.seeds import generator

_GROUPS = (
    *(lemma_checks, construction_checks, cone_checks, estimator_checks),
    *(sorting_checks, remark_checks, two_row_checks),
)


def run(seed: int, cases: int) -> dict[str, pd.DataFrame]:
    checks = (check for group in _GROUPS for check in group.CHECKS)
    rows = (row for check in checks for row in check(generator(seed, check.__name__), cases))
    return {"checks": as_table(rows)}
