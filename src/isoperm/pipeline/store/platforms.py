"""A name for this machine's arithmetic, which every artifact records."""

import hashlib
import os
import platform
from pathlib import Path

_PROCESSORS = Path("/proc/cpuinfo")


def platform_name() -> str:
    """Name the system and instruction set. With equal packages, they fix a result's last bit."""
    lines = _PROCESSORS.read_text().splitlines() if os.access(_PROCESSORS, os.R_OK) else []
    features = (
        next((line for line in lines if line.startswith(("flags", "Features"))), "")
        or platform.processor()
    )
    arithmetic = sorted(
        word for word in features.split() if word.startswith(("avx", "fma", "sve", "asimd"))
    )
    code = hashlib.sha256(" ".join(arithmetic or [features]).encode()).hexdigest()[:8]
    return f"{platform.system()}-{platform.machine()}-{code}"
