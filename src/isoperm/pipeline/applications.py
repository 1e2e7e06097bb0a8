"""The jobs of the ``applications`` target, and the download of the public data sets."""

import hashlib
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from isoperm.catalogue import METHODS
from isoperm.pipeline.artifact import replacing
from isoperm.pipeline.config import Config, ConfigError
from isoperm.pipeline.jobs import RESULTS, Job, Output
from isoperm.pipeline.outputs import Outputs

DOWNLOADS = f"{RESULTS}/downloads"


def _located(settings: dict[str, Any], name: str, file: dict[str, str]) -> tuple[str, str]:
    """Where a file is or will be, and the SHA-256 that it must have."""
    if "url" in file:
        return f"{settings['folder'] or DOWNLOADS}/{file['path']}", file["sha256"]
    try:
        with Path(file["path"]).open("rb") as content:
            return file["path"], hashlib.file_digest(content, "sha256").hexdigest()
    except OSError as error:
        raise ConfigError(
            f"applications.sets.{name}", f"cannot read {file['path']}: {error.strerror}"
        ) from None


def application_outputs(config: Config, make: Outputs) -> list[Output]:
    settings = config["applications"]
    jobs = []
    for name, entry in settings["sets"].items():
        if entry.get("skip"):
            continue
        paths, digests = zip(
            *(_located(settings, name, entry[role]) for role in ("file", "gold") if role in entry),
            strict=True,
        )
        arguments = {
            "seed": config["seed"],
            "folds": settings["folds"],
            "name": name,
            "digests": digests,
        }
        arguments |= {
            "kind": entry["kind"],
            "credit": entry.get("credit", ""),
            "columns": entry.get("columns", {}),
        }
        call = "isoperm.studies.applications.datasets:evaluate"
        jobs.append(
            Job(
                "application",
                name,
                call,
                arguments,
                uses=METHODS.values(),
                files=list(paths),
                memory_mb=2000,
                seconds=60,
            )
        )
    if not jobs:
        raise ConfigError("applications.sets", "every set is skipped")
    joined = Job("aggregate", "applications", "isoperm.studies.applications.scores:join", {}, jobs)
    return [
        make.table("applications", joined),
        make.figure("applications_figure", "losses:held_out_loss", [joined], {}),
    ]


def sources(config: Config) -> dict[str, dict[str, str]]:
    """The files that can be downloaded, by their path inside the data folder."""
    entries = config["applications"]["sets"].values()
    files = [entry[role] for entry in entries for role in ("file", "gold") if role in entry]
    return {file["path"]: file for file in files if "url" in file}


def download(url: str, sha256: str, destination: Path) -> None:
    """Fetch a file, and keep it only if it has the pinned checksum."""
    import pooch  # slow to import, and needed only here

    with tempfile.TemporaryDirectory() as scratch, replacing(destination) as temporary:
        try:
            shutil.copyfile(pooch.retrieve(url, f"sha256:{sha256}", path=scratch), temporary)
        except ValueError:
            sys.exit(f"error: {url} does not have the pinned SHA-256, so it was not kept")
        except OSError as error:
            sys.exit(
                f"error: cannot fetch {url} ({type(error).__name__}); applications.folder can name"
                " a local copy"
            )
