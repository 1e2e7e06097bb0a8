"""Random numbers depend on what is drawn, and never on the order of the jobs."""

import hashlib
import json
from typing import Any

import numpy as np


def generator(*identity: Any) -> np.random.Generator:
    """Make the generator that belongs to these JSON values.

    The first of them is the config's seed.
    """
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))
