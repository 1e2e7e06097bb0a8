"""What Snakemake lacks: keys, the artifact format, the store's upkeep and the config's checks."""
