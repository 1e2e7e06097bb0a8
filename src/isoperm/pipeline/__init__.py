"""From a config to jobs, and from jobs to verified files. Nothing here imports Snakemake."""
