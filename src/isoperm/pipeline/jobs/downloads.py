"""The download of a public data set."""

import shutil
import sys
import tempfile
from pathlib import Path

import pooch

from isoperm.pipeline.store.files import replacing

_RETRIES = 3


def download(url: str, sha256: str, destination: Path) -> None:
    """Fetch a file, trying again after a pause, and keep it only if it has the pinned checksum."""
    with tempfile.TemporaryDirectory() as scratch, replacing(destination) as temporary:
        registry = pooch.create(
            scratch, "", registry={"file": sha256}, urls={"file": url}, retry_if_failed=_RETRIES
        )
        try:
            shutil.copyfile(registry.fetch("file"), temporary)
        except ValueError:
            sys.exit(f"error: {url} does not have the pinned SHA-256, so it was not kept")
        except OSError as error:
            sys.exit(
                f"error: cannot fetch {url} ({type(error).__name__}); applications.folder can name"
                " a local copy"
            )
