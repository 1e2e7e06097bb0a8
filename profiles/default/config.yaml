# Snakemake reads this profile on every run, beside any that --profile names. A profiles/default of
# yours replaces it, so start yours as a copy. No result depends on these settings.
scheduler: greedy
quiet: [host]
# The usual rate over a longer span. Snakemake plans again once a span for each job that has ended.
max-jobs-per-timespan: 300/3s
# Each job takes its share of this, so that no more run at once than the machine can hold.
resources:
  machine: 100000
# A killed run needs no repair: files appear whole, and the workflow's own lock ends with the run.
ignore-incomplete: true
nolock: true
