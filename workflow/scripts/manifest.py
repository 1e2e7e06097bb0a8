"""List a group's published files, with what they were made from, and their captions."""

from pathlib import Path

from isoperm.pipeline.jobs.process import as_job
from isoperm.pipeline.publishing import manifests

with as_job(snakemake.log[0]):
    manifests.write(*map(Path, snakemake.output), **snakemake.params[0])
