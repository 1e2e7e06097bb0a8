import functools
import hashlib
import http.server
import json
import os
import subprocess
import sys
import threading
import zipfile

import pandas as pd
import pytest
import yaml

from isoperm.pipeline.applications import download

from checkouts import Checkout
from naive import ROOT

SMOKE = {"config": "config/smoke.yaml"}


def test_the_smoke_config_runs_every_stage_reports_and_verifies(clean, tmp_path):
    checkout = Checkout(tmp_path)
    checkout.run(**SMOKE)
    assert not (tmp_path / "paper_figures").exists()
    stages = ("data", "estimate", "aggregate", "bound", "study", "plot", "table", "notebook")
    for stage in stages:
        assert {path.resolve().parent for path in checkout.results(stage)} == {checkout.store}
    assert len(list(tmp_path.glob("results/notebooks/*.html"))) == 4

    files = checkout.figures("results/smoke")
    for entry in json.loads(files["manifest.json"])["outputs"].values():
        assert entry["files"] == {
            name: hashlib.sha256(files[name]).hexdigest() for name in entry["files"]
        }
    assert str(tmp_path).encode() not in files["manifest.json"]

    checkout.run("--report", "report.html", **SMOKE)
    assert "Companions of Figure 1" in (tmp_path / "report.html").read_text()
    assert "a fresh run agrees" in checkout.run("verify", **SMOKE)
    (tmp_path / "results/smoke/table1.csv").write_text("altered")
    assert "table1.csv" in checkout.run("verify", succeeds=False, **SMOKE)


def test_a_wrong_config_stops_before_any_job_and_lint_finds_nothing_new(tmp_path):
    checkout = Checkout(tmp_path)
    findings = checkout.start("--lint").communicate()[0]
    explained = ("Specify a conda environment or container", "directly uses variable PYTHON")
    assert all(
        any(kind in line for kind in explained)
        for line in findings.splitlines()
        if line.lstrip().startswith("* ")
    )
    checkout.configure(seed="one")
    assert (
        checkout.run(succeeds=False).splitlines()[-1]
        == "config error at seed: 'one' is not of type 'integer'"
    )
    assert not (tmp_path / "results").exists()


@pytest.fixture
def server(monkeypatch):
    """The examples, served on loopback."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=ROOT / "examples")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as httpd:
        threading.Thread(target=httpd.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}"
        httpd.shutdown()


def test_a_download_with_the_wrong_checksum_or_address_is_not_kept(server, tmp_path):
    for name, message in (
        ("simulated_games.csv", "pinned SHA-256"),
        ("absent.csv", "cannot fetch"),
    ):
        with pytest.raises(SystemExit, match=message):
            download(f"{server}/{name}", "0" * 64, tmp_path / "games.csv")
    assert not list(tmp_path.iterdir())


def test_applications_take_downloads_and_the_user_s_own_files(clean, server, tmp_path):
    games = ROOT / "examples/simulated_games.csv"
    remote = {
        "path": "games/a.csv",
        "url": f"{server}/{games.name}",
        "sha256": hashlib.sha256(games.read_bytes()).hexdigest(),
    }
    public = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))[
        "applications"
    ]["sets"]
    sets = {name: {"skip": True} for name in public}
    sets["games"] = {"kind": "comparisons", "file": remote}
    sets["labels"] = {
        "kind": "responses",
        **{
            role: {"path": str(ROOT / f"examples/simulated_{name}.csv")}
            for role, name in (("file", "labels"), ("gold", "gold"))
        },
    }
    checkout = Checkout(tmp_path)
    checkout.configure(applications={"folds": 2, "sets": sets})
    checkout.run("applications")
    losses = pd.read_csv(tmp_path / "figures/applications.csv").set_index(["data", "method"])[
        "log_loss"
    ]
    assert losses["games", "logistic"] == pytest.approx(losses["games", "baseline"], rel=0.03)
    assert max(losses["labels", "refined"], losses["labels", "two-parameter"]) < 0.69
    assert "applications_figure.pdf" in checkout.figures()


def test_the_wheel_reproduces_figure_1_outside_the_checkout(clean, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT],
        check=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    work = tmp_path / "work"
    work.mkdir()
    environment = {"PYTHONPATH": str(tmp_path / "site"), "PATH": os.defpath, "HOME": str(tmp_path)}
    command = [
        sys.executable,
        "-m",
        "isoperm",
        "reproduce",
        "figure1",
        "--cores",
        "2",
        "--configfile",
        clean.folder / "test.json",
    ]
    subprocess.run(command, cwd=work, env=environment, check=True)
    assert (work / "figures/figure1.png").read_bytes() == clean.figures()["figure1.png"]

    settings = work / "config/config.yaml"
    settings.write_text("seed: -1\n")
    assert (
        b"config error at seed"
        in subprocess.run(command, cwd=work, env=environment, capture_output=True).stderr
    )
    assert settings.read_text() == "seed: -1\n"
