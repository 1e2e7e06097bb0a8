"""Files that are small, but would take a great deal of time or memory."""

import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import numpy as np
import pytest

from isoperm.io.options import Options
from isoperm.io.reading import read_responses
from isoperm.io.table import compressed

GAMES = b"winner,loser\na,b\n"


def zipped(content, names=("games.csv", "__MACOSX/._games.csv")):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_a_compressed_file_is_read_unless_it_is_damaged_or_expands_too_far(pack, run, monkeypatch):
    assert run("rank", pack(GAMES)).out == run("rank", GAMES).out != ""
    assert "cannot be read as" in run("rank", pack(GAMES)[:-9]).failure
    monkeypatch.setattr(compressed, "_ALWAYS_ALLOWED", 10_000)
    assert "above the limit" in run("rank", pack(GAMES + b"\n" * 2_000_000)).failure


def test_an_archive_of_several_files_is_refused_with_their_names(run):
    assert "2 files ('a.csv', 'b.csv')" in run("rank", zipped(GAMES, ["a.csv", "b.csv"])).failure


@pytest.mark.parametrize("name", ["deep.yaml", "deep.json"])
def test_deep_nesting_is_refused(name, run):
    Path(name).write_text("[" * 50_000 + "]" * 50_000)
    assert "nest" in run("fit", name).failure


def test_yaml_aliases_are_read_unless_they_expand_too_far(run):
    def aliased(size):
        first = "w0: &a {" + ", ".join(f"q{k}: {k % 2}" for k in range(size)) + "}\n"
        Path("a.yaml").write_text(first + "".join(f"w{k}: *a\n" for k in range(1, size)))
        return run("fit", "a.yaml")

    assert aliased(4).ranking["observations"].tolist() == [4] * 4
    assert "behind its aliases" in aliased(20_000).failure
    Path("b.yaml").write_text("a: &a {b: *a}\n")
    assert "YAML" in run("fit", "b.yaml").failure


def test_a_wide_matrix_has_the_records_of_its_transpose(tmp_path):
    values = np.random.default_rng(0).integers(2, size=(3, 1500)).astype(str)
    cells = np.block(
        [
            [np.array([["name", *(f"q{k}" for k in range(1500))]])],
            [np.array([["a"], ["b"], ["c"]]), values],
        ]
    )
    found = []
    for transpose, lines in ((False, cells), (True, cells.T)):
        (tmp_path / "f").write_text("\n".join(map(",".join, lines)))
        records, _ = read_responses([str(tmp_path / "f")], Options(transpose=transpose))
        found.append(sorted(zip(records.first, records.second, records.values, strict=True)))
    assert found[0] == found[1] and len(found[0]) == values.size
