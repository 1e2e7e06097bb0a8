"""Copy an output's files out of the store."""

from pathlib import Path

from isoperm.pipeline.jobs.process import as_job
from isoperm.pipeline.publishing.copies import publish

with as_job(snakemake.log[0]):
    *paths, record = map(Path, snakemake.output)
    publish(Path(snakemake.input[0]), paths, record)
