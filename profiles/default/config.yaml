# Snakemake reads this profile on every run, beside any that --profile names. A profiles/default of
# yours replaces it, so nothing that the workflow needs is set here.
scheduler: greedy
quiet: [host]
