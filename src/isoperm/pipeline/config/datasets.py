"""Where the data sets of the applications are, and what the config says of them."""

from importlib import metadata
from pathlib import Path
from typing import Any

from isoperm.pipeline.store.files import RESULTS

DOWNLOADS = f"{RESULTS}/downloads"


def files_of(entry: dict[str, Any]) -> list[dict[str, str]]:
    return [entry[role] for role in ("file", "gold") if role in entry]


def location(settings: dict[str, Any], file: dict[str, str]) -> str:
    """Give the path of a file of the config's ``applications``, downloaded or not."""
    folder = (settings.get("folder") or DOWNLOADS) if "url" in file else ""
    return Path(folder, file["path"]).as_posix()


def locations(settings: dict[str, Any], name: str) -> list[str]:
    return [location(settings, file) for file in files_of(settings["sets"][name])]


def scored_sets(settings: dict[str, Any]) -> list[str]:
    """List the sets on which the methods are cross-validated."""
    sets = settings["sets"].items()
    return [name for name, entry in sets if not entry.get("skip") and entry["kind"] != "labels"]


def crowd_sets(settings: dict[str, Any]) -> list[str]:
    """List the sets of raw labels with gold answers, whose items are labelled.

    A ``folder`` need not have those that are used for nothing else; they are then left out.
    """

    def is_there(name: str) -> bool:
        needed = not settings.get("folder") or settings["sets"][name]["kind"] != "labels"
        return needed or all(Path(path).is_file() for path in locations(settings, name))

    return [
        name
        for name, entry in settings["sets"].items()
        if "gold" in entry and entry["kind"] != "comparisons" and not entry.get("skip")
        if is_there(name)
    ]


def has_crowd_kit(settings: dict[str, Any]) -> bool:
    """Say whether the version that the config names is installed. No key depends on this."""
    found = metadata.distributions(name="crowd-kit")
    return any(package.version == settings.get("crowd_kit") for package in found)


def description(settings: dict[str, Any], name: str) -> dict[str, Any]:
    """Give what the config says of a data set, beside where it is."""
    entry = settings["sets"][name]
    optional = {"credit": entry.get("credit", ""), "columns": entry.get("columns", {})}
    return {"name": name, "kind": entry["kind"]} | optional


def public_files(settings: dict[str, Any]) -> dict[str, dict[str, str]]:
    """Give the files that can be downloaded, by their path inside the data folder."""
    files = (file for entry in settings["sets"].values() for file in files_of(entry))
    return {file["path"]: file for file in files if "url" in file}


def pinned(settings: dict[str, Any]) -> dict[str, str]:
    """Give the SHA-256 that each downloaded file must have, by its location."""
    return {location(settings, file): file["sha256"] for file in public_files(settings).values()}
