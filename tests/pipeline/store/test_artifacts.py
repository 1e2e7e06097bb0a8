import json
import resource
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from isoperm.pipeline import verify
from isoperm.pipeline.store import artifact
from isoperm.pipeline.store.platforms import platform_name

from naive import ROOT


def test_any_change_to_an_artifact_is_noticed(tmp_path):
    path = tmp_path / "a.isoperm"
    artifact.write(path, {"key": "k"}, [("note", {"a": 1})])
    content = path.read_bytes()
    flipped = [
        content[:k] + bytes([content[k] ^ 1]) + content[k + 1 :] for k in range(len(content))
    ]
    for damaged in (b"", content[:-1], content + b"\n", *flipped):
        path.write_bytes(damaged)
        with pytest.raises(artifact.DamagedArtifact):
            artifact.Artifact(path)


def test_nothing_is_pickled_and_a_failed_write_leaves_nothing(tmp_path):
    with pytest.raises(ValueError, match="pickle"):
        artifact.write(tmp_path / "a.isoperm", {}, [("objects", np.array([object()]))])
    assert not list(tmp_path.iterdir())


def test_an_artifact_of_format_1_opens():
    stored = artifact.Artifact(ROOT / "tests/fixtures/format-1.isoperm", "key")
    assert stored["counts"].tolist() == [[1, 2], [3, 4]] and stored["design"] == {"rate": 0.5}
    assert (
        stored["table"].to_dict("list") == {"name": ["NA"], "error": [0.1]}
        and stored["page.html"] == b"<p>"
    )


def test_a_later_format_is_refused(tmp_path):
    artifact.write(tmp_path / "a.isoperm", {"format": artifact.FORMAT + 1}, [("note", {})])
    with pytest.raises(SystemExit, match="upgrade isoperm"):
        artifact.Artifact(tmp_path / "a.isoperm")["note"]


@pytest.mark.parametrize("names", [["1", "2"], ["007", "1e5"], ["True", "False"], ["inf", "NA"]])
def test_names_that_look_like_numbers_stay_text(names, tmp_path):
    frame = pd.DataFrame({"estimator": names, "n": [1, 2]})
    artifact.write(tmp_path / "a.isoperm", {}, [("table", frame)])
    pd.testing.assert_frame_equal(artifact.Artifact(tmp_path / "a.isoperm")["table"], frame)


def test_a_job_may_read_more_artifacts_than_it_may_have_open_files(tmp_path):
    artifact.write(tmp_path / "0.isoperm", {}, [("note", {"a": 1})])
    paths = [tmp_path / f"{number}.isoperm" for number in range(1, 300)]
    for path in paths:
        path.symlink_to("0.isoperm")
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (200, limits[1]))
    try:
        opened = [artifact.Artifact(path) for path in paths]
        assert sum(one["note"]["a"] for one in opened) == len(paths)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@pytest.mark.parametrize("noted_in", ["manifest", "store"])
@pytest.mark.parametrize(
    ("same_platform", "factor", "differs"),
    [(True, 1, False), (True, 1.001, True), (False, 1.001, False), (False, 1.1, True)],
)
def test_verify_is_exact_on_one_platform_and_tolerant_across_them(
    noted_in, same_platform, factor, differs, tmp_path, monkeypatch
):
    monkeypatch.setenv("SNAKEMAKE_OUTPUT_CACHE", str(tmp_path))
    platform = platform_name() if same_platform else "Linux-other-00000000"
    for name, error in (("new", factor), ("old", 1)):
        (tmp_path / name).mkdir()
        pd.DataFrame({"estimator": ["tds"], "error": [error / 7]}).to_csv(tmp_path / name / "a.csv")
        entry = {"key": "k", "platform": platform, "packages": {}, "files": {"a.csv": str(error)}}
        listed = entry | ({"platform": "Linux-x86_64"} if noted_in == "store" else {})
        (tmp_path / name / "manifest.json").write_text(json.dumps({"outputs": {"a": listed}}))
    if noted_in == "store":
        artifact.write(
            tmp_path / "k.isoperm", entry, [("a.csv", (tmp_path / "old/a.csv").read_bytes())]
        )
    with mock.patch.object(artifact, "_body_digest", wraps=artifact._body_digest) as hashing:
        assert verify.differences(tmp_path / "old", tmp_path / "new") == ["a.csv"] * differs
    assert hashing.call_count == (noted_in == "store")
