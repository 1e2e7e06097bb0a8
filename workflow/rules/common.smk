# The config, the store, and the few words in which the rules are written.

import os
import sys
from pathlib import Path

ROOT = Path(workflow.basedir)
# A checkout runs its own source, even if another copy of isoperm is installed.
if (ROOT / "src" / "isoperm").is_dir():
    sys.path.insert(0, str(ROOT / "src"))
    paths = [str(ROOT / "src"), os.getenv("PYTHONPATH")]
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, paths)))

from isoperm.pipeline.config import batches, datasets, entrants, first_release, loading
from isoperm.pipeline import startup
from isoperm.pipeline.jobs import warm
from isoperm.pipeline.jobs.rule_params import call, figure, table
from isoperm.pipeline.config.entries import (
    completed_model,
    experiment_of,
    models_of,
    resolved_estimator,
)
from isoperm.pipeline.engine import Engine
from isoperm.pipeline.jobs.graph import rule_edges
from isoperm.pipeline.jobs.instructions import read_plan
from isoperm.pipeline.targets import Project
from isoperm.pipeline.jobs.resources import memory, minutes
from isoperm.pipeline.store.upkeep import Store

# `isoperm reproduce` runs outside the checkout, with a copy of the config that may be edited.
if os.path.exists("config/config.yaml"):
    if loading.is_whole_config("config/config.yaml"):
        config["experiments"] = {}

    configfile: "config/config.yaml"


ENGINE = Engine(workflow, WorkflowError)
ENGINE.require_settings()
if ENGINE.is_main:
    first_release.restore_defaults(config, *ENGINE.config_arguments)
# A cluster job keeps to the config and the store with which its run started.
PLAN = {"config": loading.settled(config, ROOT / "config")} if ENGINE.is_main else read_plan()
config.clear()
config.update(PLAN["config"])
STORE = Store(PLAN.get("store"))

PROJECT = Project(ENGINE, config, ROOT)
SEED = config["seed"]
PYTHON = sys.executable
BATCHES = {name: batches.batches(config, name) for name in config["experiments"]}

artifact = PROJECT.artifact


def batch(wildcards):
    """The replicates that one `data` or `estimate` job holds."""
    return BATCHES[wildcards.experiment][wildcards.batch]


def experiment(*names):
    """The measurements and slopes of these experiments."""
    return [artifact(f"aggregate/{name}") for name in names]


def screening_piece(wildcards):
    """The share of an entrant's work on the leaderboard that one job holds."""
    return PIECES[wildcards.entrant].screenings[wildcards.part]


def envelope_piece(wildcards):
    return PIECES[wildcards.entrant].envelopes[wildcards.part]


def entrant(wildcards):
    return {"estimators": {wildcards.entrant: resolved_estimator(config, wildcards.entrant)}}


# Runs the function under `params` on the rule's inputs, and writes what it returns.
RUN = " ".join(map("=".join, warm.SETTINGS.items())) + (
    " NUMBA_NUM_THREADS={threads} "
    "{PYTHON:q} -m isoperm.pipeline run {params[0]} {output:q} 2> {log:q} "
    "|| (cat {log:q} >&2; exit 1)"
)
