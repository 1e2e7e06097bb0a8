"""The download of a public data set."""

import sys
from pathlib import Path

import pooch

_RETRIES = 3


def download(url: str, sha256: str, destination: Path) -> None:
    """Fetch a file, trying again after a pause, and keep it only if it has the pinned checksum."""
    folder, name = destination.parent, destination.name
    source = pooch.Pooch(folder, "", {name: sha256}, {name: url}, retry_if_failed=_RETRIES)
    try:
        source.fetch(name)
    except ValueError:
        sys.exit(f"error: {url} does not have the pinned SHA-256, so it was not kept")
    except OSError as error:
        cause = type(error).__name__
        sys.exit(f"error: cannot fetch {url} ({cause}); applications.folder can name a local copy")
    destination.chmod(0o644)  # Pooch leaves it readable by its owner alone
