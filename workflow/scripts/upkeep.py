"""Verify or prune the store."""

from isoperm.pipeline.jobs.process import as_job
from isoperm.pipeline.reruns import register_needed
from isoperm.pipeline.store import upkeep

with as_job(snakemake.log[0]):
    given = snakemake.params
    if given.action == "verify":
        from isoperm.pipeline.verify import verify  # which needs pandas

        verify(given.snakefile, snakemake.threads, given.run["config"])
    elif given.action == "prune":
        register_needed(given.snakefile, given.run)
        upkeep.show_unused()
    else:
        upkeep.remove_shown()
