# Snakemake reads this profile on every run, beside any that --profile names.
# Switches the store on for every rule that says `cache: True`. An empty list would do that too,
# but is not handed on to cluster jobs.
cache: [data]
scheduler: greedy
rerun-incomplete: true
# The workflow takes a lock of its own, which ends with its process, so that a killed run needs no
# unlocking.
nolock: true
quiet: [host]
