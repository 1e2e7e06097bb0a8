"""Fetch a public data set."""

from pathlib import Path

from isoperm.pipeline.jobs.downloads import download
from isoperm.pipeline.jobs.process import as_job

with as_job(snakemake.log[0]):
    download(snakemake.params.url, snakemake.params.sha256, Path(snakemake.output[0]))
