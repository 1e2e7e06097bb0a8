# The config, and the few words in which the rules are written.

import os
import sys
from copy import deepcopy
from functools import cache

from snakemake.utils import update_config

# A checkout runs its own source, even if another copy of isoperm is installed.
if (ROOT / "src" / "isoperm").is_dir():
    sys.path.insert(0, str(ROOT / "src"))
    paths = [str(ROOT / "src"), os.getenv("PYTHONPATH")]
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, paths)))
    # A profile may have imported that other copy already, as profiles/slurm does.
    loaded = sys.modules.get("isoperm")
    if loaded and not Path(loaded.__file__).parent.samefile(ROOT / "src" / "isoperm"):
        for name in [name for name in sys.modules if name.partition(".")[0] == "isoperm"]:
            del sys.modules[name]

from isoperm.catalogue import COSTS
from isoperm.pipeline import steps, targets
from isoperm.pipeline.config import batches, datasets, leaderboard, loading
from isoperm.pipeline.config.costs import share_count
from isoperm.pipeline.config.entries import (
    estimators_of,
    experiment_of,
    grid_of,
    methods,
    model_of,
    models_of,
)
from isoperm.pipeline.config.searches import Sweep, Workload
from isoperm.pipeline.jobs.resources import WHOLE_MACHINE, memory, minutes, needs
from isoperm.pipeline.jobs.rule_params import Some
from isoperm.pipeline.older_releases import first_config
from isoperm.pipeline.project import Project
from isoperm.pipeline.publishing import copies
from isoperm.studies.design import Setting, is_plugin


def merged_config():
    """Merge the default config, the folder's own, and what the command line or the module gives."""
    merged = loading.read_yaml(ROOT / "config/config.yaml")
    # `isoperm reproduce` runs outside the checkout, with a copy of the config that may be edited.
    if not IS_MODULE and (copy := Path("config/config.yaml")).exists():
        own = loading.read_yaml(copy) or {}
        merged["experiments"] = {} if loading.is_whole_config(own) else merged["experiments"]
        update_config(merged, own)
    update_config(merged, deepcopy(config))
    first_config.restore_defaults(merged, [] if IS_MODULE else workflow.configfiles, config)
    return loading.settled(merged, ROOT / "config")


PROJECT = Project(ROOT, merged_config)
config = PROJECT.config
SEED = config["seed"]
BATCHES = {name: batches.batches(config, name) for name in config["experiments"]}
TARGETS = targets.Targets(PROJECT, lambda: workflow.rules, ROOT / "workflow")

artifact = PROJECT.artifact
call, figure, table = PROJECT.calls.call, PROJECT.calls.figure, PROJECT.calls.table


envvars:
    "ISOPERM_RUN",


# A share of the machine limits local runs only.
resource_scopes:
    machine="local",


# In a profile, this limit would replace those of a site, and any `--resources` would lift it.
if "machine" not in workflow.global_resources:
    workflow.register_resource("machine", WHOLE_MACHINE)


def needs_of(job):
    """Ask for the resources of the job that this function of the wildcards finds."""
    return needs(
        cells=lambda wildcards: job(wildcards).cells,
        seconds=lambda wildcards: job(wildcards).seconds,
    )


def data_job(wildcards):
    return BATCHES[wildcards.experiment].data[wildcards.batch]


def estimate_job(wildcards):
    return BATCHES[wildcards.experiment].estimate[wildcards.batch]


def batches_of(wildcards):
    experiment_of(config, wildcards.experiment)
    return [{**wildcards, "batch": name} for name in BATCHES[wildcards.experiment].estimate]


def experiment(*names):
    """Name the measurements and slopes of these experiments."""
    return [artifact(f"aggregate/{name}") for name in names]


def screening_job(wildcards):
    return JOBS[wildcards.estimator].screening[wildcards.part]


def envelope_job(wildcards):
    return JOBS[wildcards.estimator].envelope[wildcards.part]


def table1_search(wildcards):
    """Give the arguments that the two stages of the search in one of Table 1's classes share."""
    return {
        "estimators": methods(*TABLE1_METHODS[wildcards.matrices]),
        "metrics": ["error", "max_row_error"],
        **leaderboard.design(config, Setting(wildcards.matrices)),
    }


def table1_job(wildcards):
    return TABLE1_JOBS[wildcards.matrices].screening[wildcards.part]


def one_estimator(wildcards):
    return {"estimators": estimators_of(config, wildcards.estimator)}


def published_files(*names):
    """Ask for the files of these outputs, or say why the config has none."""
    return lambda wildcards: [TARGETS.require(name) for name in names]


@cache
def largest_size():
    """The article quotes the published `leaderboard_large` only if today's code would give it."""
    if "leaderboard_large" in TARGETS.unavailable:
        return {}
    return leaderboard.at_the_largest_size(
        TARGETS.plan().job(artifact("plot/leaderboard_large")).key
    )


def needed_keys(wildcards):
    """List the keys of all targets' jobs, and say whether each job's could be told."""
    plan = TARGETS.plan()
    return {"needed": [job.key for job in plan.jobs()], "is_complete": not plan.unknown}


def is_rule(name):
    try:
        return getattr(rules, name) is not None
    except (AttributeError, WorkflowError):
        return False
