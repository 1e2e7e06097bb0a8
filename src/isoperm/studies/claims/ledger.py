"""Give every statement of the paper its verdict, and then our own statements."""

from collections import ChainMap
from typing import Any

import pandas as pd

from isoperm.studies.claims import on_algorithms, on_appendices, on_limits, on_mixtures
from isoperm.studies.claims.claim import BY_PAPER

_PARTS = (on_limits, on_mixtures, on_algorithms, on_appendices)
_LISTED = [claim for part in _PARTS for claim in part.claim]
CLAIMS = {one.name: one for one in sorted(_LISTED, key=lambda one: one.stated_by != BY_PAPER)}


def judge(inputs: ChainMap[str, Any], tournament: bool) -> dict[str, pd.DataFrame]:
    """Make the table of claims and their sources. ``tournament`` says whether Figure 1 is one."""
    inputs = ChainMap({"tournament": tournament}, *inputs.maps)
    sources = [(claim.name, part.__name__, claim.data) for part in _PARTS for claim in part.claim]
    return {
        "claims": pd.DataFrame(claim.judged(inputs) for claim in CLAIMS.values()),
        "claim_sources": pd.DataFrame(sources, columns=["claim", "module", "data"]),
    }
