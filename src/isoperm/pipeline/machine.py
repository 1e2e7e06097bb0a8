"""What a local run may use, whatever ``--cores`` says."""

from pathlib import Path

import psutil

from isoperm.threads import processor_count

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def local_limits() -> dict[str, int]:
    """More jobs than processors would only take more memory."""
    limits = [path.read_text().strip() for path in map(Path, _CONTAINER_LIMITS) if path.exists()]
    memory = min(
        [psutil.virtual_memory().available, *(int(text) for text in limits if text.isdigit())]
    )
    return {"mem_mb": int(0.9 * memory / 1e6), "processors": processor_count()}
