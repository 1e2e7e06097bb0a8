"""Call the rule's function on its inputs, unless the store has the result."""

from isoperm.pipeline.jobs.execution import run_job
from isoperm.pipeline.jobs.process import as_job

with as_job(snakemake.log[0], snakemake.threads):
    memory = snakemake.resources.get("mem_mb", 0)
    run_job(snakemake.input, snakemake.output[0], **snakemake.params, mem_mb=memory)
