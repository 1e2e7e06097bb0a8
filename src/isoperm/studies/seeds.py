"""Random numbers that depend on what is drawn, and never on the order of the jobs."""

import hashlib
import json
from typing import Any

import numpy as np


def generator(*identity: Any) -> np.random.Generator:
    """The generator that belongs to these JSON values, the first of which is the config's seed."""
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))
