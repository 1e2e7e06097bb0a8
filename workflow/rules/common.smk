# The plan, the store, and what every rule needs to know about its job.

import json
import os
import re
import sys
from pathlib import Path

ROOT = Path(workflow.basedir)
# A checkout runs its own source, even if another copy of isoperm is installed.
if (ROOT / "src" / "isoperm").is_dir():
    sys.path.insert(0, str(ROOT / "src"))
    paths = [str(ROOT / "src"), os.getenv("PYTHONPATH")]
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, paths)))

from isoperm.pipeline import applications, kernels, launcher, machine, store
from isoperm.pipeline.config import ConfigError
from isoperm.pipeline.plan import Plan, minutes

try:
    PLAN = Plan(config, ROOT)
except ConfigError as error:
    sys.exit(str(error))

PYTHON = sys.executable
STORE = store.open_store()
STORED = set()

if workflow.is_main_process:
    entries, removed = store.mend(STORE, {path: job.key for path, job in PLAN.jobs.items()})
    STORED = set(entries.values())
    store.register(STORE, PLAN.folder, (job.key for job in PLAN.jobs.values()))
    for path in removed:
        logger.warning(f"Removed the damaged {path}; it is computed again when needed.")
    # Only a run on a cluster has a number of nodes. Limits given by --resources stay.
    if workflow.resource_settings.nodes is None:
        for name, limit in machine.local_limits().items():
            if name not in workflow.global_resources:
                workflow.register_resource(name, limit)

# Snakemake hashes this text before it is filled in, so paths and threads stay out of the key.
# The spec has all the rest: settings, seed, source digest, package versions and upstream keys.
RUN = (
    "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 NUMBA_NUM_THREADS={threads} "
    "{PYTHON:q} -m isoperm.pipeline run {params.spec:q} {output:q} {input:q} 2> {log:q} "
    "|| (cat {log:q} >&2; exit 1)"
)


def job_of(wildcards):
    return PLAN.job(wildcards.stage, wildcards.name)


def needs(wildcards):
    job = job_of(wildcards)
    return [upstream.path for upstream in job.inputs] + job.files


def spec(wildcards):
    return job_of(wildcards).text


def memory(wildcards, attempt):
    wanted = job_of(wildcards).memory_mb * attempt
    limit = workflow.global_resources.get("mem_mb").value
    return min(wanted, limit) if limit else wanted


def runtime(wildcards, attempt):
    return minutes(job_of(wildcards), attempt)


def artifact(stage):
    return f"results/{{stage,{stage}}}/{{name}}.isoperm"


LOG = "results/logs/{stage}/{name}.log"


onstart:
    if workflow.local_exec:
        # The limiter on submissions is for clusters. Its timers would keep half a core busy.
        workflow.scheduler.job_rate_limiter = None
    wanted = {str(path) for job in workflow.dag.needrun_jobs() for path in job.output}
    to_compute = [
        job for path, job in PLAN.jobs.items() if path in wanted and job.key not in STORED
    ]
    if any("numba" in job.spec["packages"] for job in to_compute):
        launcher.start() if workflow.local_exec else kernels.compile_all()
