"""The manifest of a group of outputs, and the page of their captions."""

import sys
from pathlib import Path
from typing import Any

from isoperm.pipeline.publishing import copies
from isoperm.pipeline.store import entries
from isoperm.pipeline.store.artifact import meta_of
from isoperm.pipeline.store.files import digest_of, read_json

FORMAT = 1

#: The page of captions starts with these, and then follows the sections of the article.
_LEADING = {
    "article": "what reproduced, what did not, and why. Start here.",
    "resolution": "the paper's exponents, at the sizes where they show.",
    "crossover": "the size from which its algorithm beats a plain sort.",
    "figure1": "what its algorithm gains at practical sizes.",
    "leaderboard": "each estimator's worst error, above the least possible.",
    "claims": "a verdict on every statement of the paper.",
}
_SECTIONS = ("The problem", "The paper's algorithms", "Lower bounds", "Rates", "Leaderboard")


def _captions(outputs: dict[str, Any], about: dict[str, Any]) -> str:
    def link(name: str) -> str:
        files = outputs[name]["files"]
        return next((file for file in (f"{name}.png", f"{name}.md") if file in files), min(files))

    lines = [copies.CAPTIONS_START]
    if leading := [name for name in _LEADING if name in outputs]:
        lines += [*(f"- [{name}]({link(name)}): {_LEADING[name]}" for name in leading), ""]
    groups: dict[str, list[str]] = {category: [] for category in _SECTIONS}
    for name in outputs:
        shown = f"![{name}]" if link(name).endswith(".png") else "[Read it]"
        section = [f"### {name}", "", f"{shown}({link(name)})", "", about[name]["caption"], ""]
        groups.setdefault(about[name]["category"], []).extend(section)
    for category, sections in groups.items():
        lines += [f"## {category}", "", *sections] if sections else []
    return "\n".join(lines)


def _provenance(key: str, files: dict[str, str]) -> dict[str, Any]:
    """Give the seeds, code and packages of an entry and of all that it was made from."""
    metas, waiting = {}, [key]
    while waiting:
        if (one := waiting.pop()) not in metas:
            metas[one] = meta_of(entries.path_of(one))
            waiting += metas[one]["spec"]["inputs"]
    specs = [meta["spec"] for meta in metas.values()]
    return {
        "key": key,
        "seeds": sorted({s["arguments"]["seed"] for s in specs if "seed" in s["arguments"]}),
        "source_digest": digest_of(sorted({spec["source"] for spec in specs})),
        "packages": dict(sorted(item for spec in specs for item in spec["packages"].items())),
        # Without the instruction set, so that equal files have equal manifests.
        "platform": metas[key]["platform"].rpartition("-")[0],
        "files": files,
    }


def write(
    manifest: Path, captions: Path, record: Path, config: dict[str, Any], about: dict[str, Any]
) -> None:
    """Write both files. ``about`` has each output's caption, category and record."""
    outputs = {}
    for name, output in about.items():
        if not copies.is_current(manifest.parent, Path(output["record"])):
            sys.exit(f"error: the files of {name} have changed. Run the same command again.")
        outputs[name] = _provenance(**read_json(Path(output["record"]), None))
    files = {
        captions.name: _captions(outputs, about).encode(),
        manifest.name: copies.as_manifest({"format": FORMAT, "config": config, "outputs": outputs}),
    }
    copies.write(manifest.parent, files, record)
