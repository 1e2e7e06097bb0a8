"""Check the store and the published files, then compute everything afresh and compare."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isoperm.pipeline import store

#: On another platform a last bit can flip a near tie in a sort, and so move one replicate.
RELATIVE_TOLERANCE = 0.02
SHARE_WITHIN = 0.99


def altered_files(folder: Path, manifest: dict[str, Any]) -> list[str]:
    """The published files that are missing, or do not have the manifest's digest."""
    digests = {
        name: digest
        for entry in manifest["outputs"].values()
        for name, digest in entry["files"].items()
    }
    return [
        name
        for name, digest in digests.items()
        if not (folder / name).is_file()
        or hashlib.sha256((folder / name).read_bytes()).hexdigest() != digest
    ]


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


def differences(published: Path, fresh: Path) -> list[str]:
    """The data files that differ: at all on the same platform, else beyond the tolerance."""
    old, new = (
        json.loads((folder / "manifest.json").read_text())["outputs"]
        for folder in (published, fresh)
    )
    found = sorted(old.keys() ^ new.keys())
    for name in (name for name in old if name in new):
        exact = all(old[name][field] == new[name][field] for field in ("platform", "packages"))
        for file in (file for file in old[name]["files"] if file.endswith(".csv")):
            same = old[name]["files"][file] == new[name]["files"].get(file)
            if not same and not exact and (fresh / file).exists():
                same = tables_agree(pd.read_csv(published / file), pd.read_csv(fresh / file))
            print(
                f"{file}: {'agrees' if same else 'DIFFERS'}"
                f" ({'exact' if exact else 'within tolerance'} comparison)"
            )
            found += [] if same else [file]
    return found


def verify(snakefile: Path, config: dict[str, Any], cores: str) -> None:
    store.CHECKED.unlink(missing_ok=True)
    sound, removed = store.mend(store.open_store(), {})
    print(
        f"store: {len(sound)} entries are sound, {len(removed)} were damaged and are removed",
        flush=True,
    )

    published = Path(config["output"])
    if not (published / "manifest.json").exists():
        sys.exit(f"error: {published} has no manifest.json to compare with; run the workflow first")
    if altered := altered_files(published, json.loads((published / "manifest.json").read_text())):
        sys.exit(
            f"error: {', '.join(altered)} in {published} do not match the manifest; delete them and"
            " run the workflow"
        )

    with tempfile.TemporaryDirectory(dir=store.CHECKED.parent.absolute(), prefix="verify-") as name:
        scratch = Path(name)
        (scratch / "config.json").write_text(json.dumps(config | {"output": "fresh"}))
        command = [sys.executable, "-m", "snakemake", "manifest", "--snakefile", str(snakefile)]
        command += ["--cores", cores, "--configfile", "config.json", "--quiet", "all"]
        if subprocess.run(
            command, cwd=scratch, env=os.environ | {store.VARIABLE: str(scratch / "store")}
        ).returncode:
            sys.exit("error: the fresh run failed")
        if found := differences(published, scratch / "fresh"):
            sys.exit(f"error: a fresh run gives other numbers in {', '.join(found)}")
    print(f"a fresh run agrees with {published}")
