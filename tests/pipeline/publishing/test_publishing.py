import json
import shutil

import pytest

from isoperm.pipeline.publishing import copies
from isoperm.pipeline.store.files import digest_of, write_whole

from checkouts import Checkout


def test_a_wrong_published_file_is_restored_whatever_snakemake_remembers(restored, clean):
    blind = "--rerun-triggers", "mtime", "--drop-metadata"
    restored.append("figures/figure1.csv", "a line\n")
    restored.run("figure1", *blind)
    assert restored.figures() == clean.figures()

    restored.run("figures/figure1.csv", "--config", "seed=1", *blind)
    assert restored.figures() != clean.figures()
    shutil.rmtree(restored.folder / ".snakemake")
    before = restored.entries()
    restored.run("figures/figure1.png")
    assert restored.figures() == clean.figures() and restored.entries() == before


def test_files_that_are_not_ours_are_never_overwritten(tmp_path):
    checkout = Checkout(tmp_path)
    theirs = {"README.md": "# My project\n", "manifest.json": "{}", "table1.tex": "my table"}
    for name, text in theirs.items():
        (tmp_path / name).write_text(text)
    for arguments in ((), ("--delete-all-output",)):
        output = checkout.run("manifest", *arguments, "--config", "output=.", succeeds=False)
        assert "isoperm did not write manifest.json, README.md" in output.splitlines()[-1]
        assert {name: (tmp_path / name).read_text() for name in theirs} == theirs
    assert "did not write table1.tex" in checkout.run(
        "table1", "--config", "output=.", succeeds=False
    )
    assert not checkout.entries() and (tmp_path / "table1.tex").read_text() == theirs["table1.tex"]

    checkout.run("regime_tables", "--config", "output=.")  # which is in nobody's way
    shutil.rmtree(tmp_path / "results")
    checkout.run("regime_tables", "--dry-run", "--config", "output=.")  # and is known as ours


@pytest.mark.parametrize("known_from", ["manifest", "record", "nowhere"])
def test_files_of_a_release_that_kept_no_list_are_known_as_ours(known_from, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("1")
    entry = {"platform": "Linux-x86_64-7c05fd92", "files": {"a.csv": "0" * 64}}
    if known_from == "manifest":
        content = {"format": 1, "config": {}, "outputs": {"a": entry}}
        (tmp_path / "manifest.json").write_text(json.dumps(content, indent=1))
    elif known_from == "record":
        records = f"results/published/{tmp_path.name}-{digest_of(tmp_path.as_posix())[:6]}"
        write_whole(tmp_path / records / "a.json", json.dumps(entry).encode())
    foreign = copies.foreign_files([tmp_path / "a.csv", tmp_path / "b.csv"])
    assert foreign == [tmp_path / "a.csv"] * (known_from == "nowhere")
