"""Check the store and the published files, then compute everything afresh and compare."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from isoperm.pipeline.store import upkeep
from isoperm.pipeline.store.files import (
    HOME_VARIABLE,
    STORE_VARIABLE,
    altered_files,
    digests_in,
    read_json,
    write_whole,
)
from isoperm.pipeline.store.platforms import platform_name

#: On another platform a last bit can flip a near tie in a sort, and so move one replicate.
RELATIVE_TOLERANCE = 0.02
SHARE_WITHIN = 0.99


def tables_agree(old: pd.DataFrame, new: pd.DataFrame) -> bool:
    """Labels and verdicts are equal, and nearly all numbers are within the tolerance."""
    if list(old.columns) != list(new.columns) or len(old) != len(new):
        return False
    numbers = old.select_dtypes("number").columns
    labels = old.columns.difference([*numbers, "evidence"])  # the evidence quotes numbers
    close = np.isclose(
        old[numbers], new[numbers], rtol=RELATIVE_TOLERANCE, atol=1e-12, equal_nan=True
    )
    return old[labels].equals(new[labels]) and (
        close.size == 0 or bool(close.mean() >= SHARE_WITHIN)
    )


def differences(
    published: Path, fresh: Path, records: Path, manifest: str = "manifest.json"
) -> list[str]:
    """The data files that differ: at all on the same platform, else beyond the tolerance."""
    old, new = (
        json.loads((folder / manifest).read_text())["outputs"] for folder in (published, fresh)
    )
    found = sorted(old.keys() ^ new.keys())
    for name in (name for name in old if name in new):
        # The instruction set is known of files that were published from this checkout.
        record = read_json(records / f"{name}.json", {})
        made_on = (record if record.get("files") == old[name]["files"] else old[name])["platform"]
        exact = made_on == platform_name() and old[name]["packages"] == new[name]["packages"]
        for file in (file for file in old[name]["files"] if file.endswith(".csv")):
            if old[name]["files"][file] == new[name]["files"].get(file):
                print(f"{file}: identical")
            elif (
                not exact
                and (fresh / file).exists()
                and tables_agree(pd.read_csv(published / file), pd.read_csv(fresh / file))
            ):
                print(f"{file}: agrees within the tolerance")
            else:
                print(f"{file}: DIFFERS")
                found.append(file)
    return found


def _environment(scratch: Path) -> dict[str, str]:
    """For a run in that folder with an empty store, which finds the user's code as from here."""
    path = filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep))
    return os.environ | {
        STORE_VARIABLE: str(scratch / "store"),
        HOME_VARIABLE: str(Path.cwd()),
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, path)),
    }


def verify(snakefile: Path, cores: str, config: dict[str, Any], records: Path) -> None:
    """``records`` is the folder that says what this checkout has published."""
    upkeep.CHECKED.unlink(missing_ok=True)
    entries = upkeep.Store()
    removed = len(entries.mend())
    sound = len(entries.keys())
    print(f"store: {sound} entries are sound, {removed} were damaged and are removed", flush=True)

    published = Path(config["output"])
    if (manifest := read_json(published / "manifest.json", None)) is None:
        sys.exit(f"error: {published} has no manifest.json to compare with; run the workflow first")
    targets, digests = ["manifest"], digests_in(manifest)
    extras = read_json(published / "extras_manifest.json", {})
    if extras.get("config") == manifest["config"]:  # else they are absent, or of another run
        targets, digests = [*targets, "extras_manifest"], digests | digests_in(extras)
    if altered := altered_files(published, digests):
        sys.exit(
            f"error: {', '.join(altered)} in {published} do not match the manifest; run the"
            f" targets {' '.join(targets)} to restore them"
        )

    with tempfile.TemporaryDirectory(
        dir=upkeep.CHECKED.parent.absolute(), prefix="verify-"
    ) as name:
        scratch = Path(name)
        fresh = {key: value for key, value in config.items() if key != "applications"}
        fresh["output"] = "fresh"
        write_whole(scratch / "config/config.yaml", yaml.safe_dump(fresh, sort_keys=False).encode())
        command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", str(snakefile)]
        command += ["--cores", cores, "--quiet", "all"]
        if subprocess.run(command, cwd=scratch, env=_environment(scratch)).returncode:
            sys.exit("error: the fresh run failed")
        folders = published, scratch / "fresh", records
        if found := [file for name in targets for file in differences(*folders, f"{name}.json")]:
            sys.exit(f"error: a fresh run gives other numbers in {', '.join(found)}")
    print(f"a fresh run agrees with {published}")
