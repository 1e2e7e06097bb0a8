import functools
import hashlib
import http.server
import json
import os
import shutil
import subprocess
import sys
import threading
import zipfile

import pandas as pd
import pytest
import yaml

from isoperm.pipeline.jobs.downloads import download
from isoperm.pipeline.store.artifact import Artifact
from isoperm.pipeline.store.platforms import platform_name

from checkouts import QUICK_END, RELEASED, TINY, Checkout
from naive import ROOT

DEFAULT = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
SMOKE = {"config": ["config/smoke.yaml", "mine.yaml"]}
MINE = """
estimators: {mine: {method: "my_estimator.py:guess"}}
experiments: {settings: {curves: {gaussian: [borda, tds, usvt, mine]}}}
worst_case: {sizes: [12, 16], candidates: 1}
leaderboard:
  matrices: {sparse-bump: null, random: null, outward-diagonals: null, two-rows: null, strip: null,
             sawtooth: null, framed: null, thin-corners: null, step-on-ramp: null, additive: null}
"""
#: The notebooks take no config, so the test makes their long loops shorter in its own copy.
SHORTER = [
    ("algorithms", '"refined"], "noisy-sorting", n,', '"refined"], "noisy-sorting", 24,'),
    ("benchmark", ', "rows-permuted", "sst", "gaussian"', ""),
    ("benchmark", "seed=1", "replicates=2"),
    ("rates", "np.arange(6, 37, 3)", "np.arange(6, 37, 15)"),
    ("simulations", "rates=[1, 4]", "rates=[1, 4], replicates=2"),
    ("simulations", "400", "4"),
]


def test_the_smoke_config_runs_every_stage_and_reports(tmp_path):
    checkout = Checkout(tmp_path)
    shutil.copy(ROOT / "examples/my_estimator.py", tmp_path)
    checkout.append("mine.yaml", MINE)
    shutil.copytree(ROOT / "paper_figures", tmp_path / "paper_figures")  # a notebook reads them
    for name, longer, shorter in SHORTER:
        checkout.edit(f"notebooks/{name}.py", longer, shorter)
    published = checkout.figures("paper_figures")
    checkout.run("all", "extras", **SMOKE)
    assert checkout.figures("paper_figures") == published
    links = list(tmp_path.glob("results/work/**/*.isoperm"))
    assert len(links) > 80
    for link in links:
        assert link.resolve() == checkout.store / f"{Artifact(link).meta['key']}.isoperm"
    assert len(list(tmp_path.glob("results/notebooks/*.html"))) == 6

    files = checkout.figures("results/smoke")
    for entry in json.loads(files["manifest.json"])["outputs"].values():
        assert entry["files"] == {
            name: hashlib.sha256(files[name]).hexdigest() for name in entry["files"]
        }
    assert str(tmp_path).encode() not in files["manifest.json"]
    assert platform_name().encode() not in files["manifest.json"], "it differs by processor"
    assert set(RELEASED["files"]) - {n for n in RELEASED["files"] if "applic" in n} <= set(files)

    for name in ("manifest.json", "README.md"):
        checkout.append(f"results/smoke/{name}", "a line\n")
    checkout.run(**SMOKE)
    assert checkout.figures("results/smoke") == files

    checkout.run("overview", "--config", "seed=7", **SMOKE)
    changed = checkout.figures("results/smoke")
    listed = json.loads(changed["manifest.json"])["outputs"]
    assert changed["overview.png"] != files["overview.png"]
    assert listed.keys() == json.loads(files["manifest.json"])["outputs"].keys() - {"overview"}
    checkout.run(**SMOKE)
    assert checkout.figures("results/smoke") == files

    checkout.run("--report", "report.html", **SMOKE)
    assert "Every statement" in (tmp_path / "report.html").read_text()


#: Leaves the manifests one output each, since `verify` computes all that they list once more.
TWO_OUTPUTS = """
every_output = Targets.outputs
Targets.outputs = lambda *given: [
    output for output in every_output(*given) if output.name in ("figure1", "families")
]
"""


def test_verify_compares_both_manifests_files_with_a_fresh_run(clean, tmp_path):
    checkout = Checkout(tmp_path)
    checkout.take_results_of(clean)
    checkout.append("src/isoperm/pipeline/targets.py", TWO_OUTPUTS)
    curves = dict.fromkeys(DEFAULT["experiments"]["families"]["curves"]) | {"max": ["borda"]}
    families = {"sizes": [24], "replicates": 2, "curves": curves}
    checkout.configure(experiments=TINY["experiments"] | {"families": families})
    checkout.run("all", "extras")
    verified = checkout.run("verify")
    assert "a fresh run agrees" in verified
    assert "figure1.csv: identical" in verified and "families.csv: identical" in verified
    (tmp_path / "figures/figure1.csv").write_text("altered")
    assert "figure1.csv in figures do not match" in checkout.run("verify", succeeds=False)


def test_a_wrong_config_stops_before_any_job_and_lint_finds_nothing_new(tmp_path):
    checkout = Checkout(tmp_path)
    shutil.rmtree(tmp_path / "results")
    linted = checkout.start("--lint").communicate()[0]
    # A linter that crashes, or ends early, does not reach the last rule.
    assert "Lints for rule prune_confirm" in linted and "Traceback" not in linted
    findings = {line.strip() for line in linted.splitlines() if line.lstrip().startswith("* ")}
    assert findings == {"* Specify a conda environment or container for each rule.:"}
    checkout.configure(seed="one")
    assert (
        checkout.run(succeeds=False).splitlines()[-1]
        == "config error at seed: 'one' is not of type 'integer'"
    )
    assert not (tmp_path / "results").exists()


class Unsteady(http.server.SimpleHTTPRequestHandler):
    """Fails the first request for each address that ends in ``?unsteady``."""

    def do_GET(self):
        first = self.path not in self.server.seen
        self.server.seen.add(self.path)
        self.send_error(503) if first and self.path.endswith("?unsteady") else super().do_GET()


@pytest.fixture
def server(monkeypatch):
    """The examples, served on loopback."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = functools.partial(Unsteady, directory=ROOT / "examples")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as httpd:
        httpd.seen = set()
        threading.Thread(target=httpd.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}"
        httpd.shutdown()


def test_a_download_is_tried_again_and_kept_only_if_it_is_right(server, tmp_path, monkeypatch):
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    games, copy = ROOT / "examples/simulated_games.csv", tmp_path / "games.csv"
    for name, message in ((games.name, "pinned SHA-256"), ("absent.csv", "cannot fetch")):
        with pytest.raises(SystemExit, match=message):
            download(f"{server}/{name}", "0" * 64, copy)
    assert not list(tmp_path.iterdir())

    download(
        f"{server}/{games.name}?unsteady", hashlib.sha256(games.read_bytes()).hexdigest(), copy
    )
    assert copy.read_bytes() == games.read_bytes()


def test_applications_take_downloads_and_the_user_s_own_files(server, tmp_path):
    games = ROOT / "examples/simulated_games.csv"
    remote = {
        "path": "games/a.csv",
        "url": f"{server}/{games.name}",
        "sha256": hashlib.sha256(games.read_bytes()).hexdigest(),
    }
    sets = {name: {"skip": True} for name in DEFAULT["applications"]["sets"]}
    sets["games"] = {"kind": "comparisons", "file": remote}
    sets["labels"] = {
        "kind": "responses",
        **{
            role: {"path": str(ROOT / f"examples/simulated_{name}.csv")}
            for role, name in (("file", "labels"), ("gold", "gold"))
        },
    }
    checkout = Checkout(tmp_path)
    studies = "src/isoperm/studies/applications"  # whose simulated crowds take no config
    checkout.edit(f"{studies}/crowds.py", "int = 1000", "int = 100")
    checkout.edit(f"{studies}/labelling.py", "REPLICATES = 3", "REPLICATES = 1")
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
    for path in (ROOT / "src").rglob("*.py"):  # Numba's cache goes by the source's date
        shutil.copystat(path, tmp_path / "site" / path.relative_to(ROOT / "src"))
    for cache in (ROOT / "src").rglob("__pycache__"):
        shutil.copytree(cache, tmp_path / "site" / cache.relative_to(ROOT / "src"))
    work = tmp_path / "work"
    # A cold job is slow, so the checkout's store spares it the estimates. It must have their keys.
    shutil.copytree(clean.store, work / ".store")
    for link in [*clean.results("plot"), *clean.results("matrix_preview")]:
        (work / ".store" / link.resolve().name).unlink()
    environment = {"PYTHONPATH": str(tmp_path / "site"), "PATH": os.defpath, "HOME": str(tmp_path)}
    command = [
        sys.executable,
        "-m",
        "isoperm",
        "reproduce",
        "figure1",
        "--cores",
        "2",
        *QUICK_END,
        "--configfile",
        clean.folder / "test.json",
    ]
    subprocess.run(command, cwd=work, env=environment, check=True)
    assert (work / "figures/figure1.png").read_bytes() == clean.figures()["figure1.png"]

    assert os.access(work / "profiles/cluster-generic/cancel.sh", os.X_OK)

    settings = work / "config/config.yaml"
    settings.write_text("seed: -1\n")
    assert (
        b"config error at seed"
        in subprocess.run(command, cwd=work, env=environment, capture_output=True).stderr
    )
    assert settings.read_text() == "seed: -1\n"
