# Snakemake reads this profile on every run, beside any that --profile names.
cache: []  # use the store for every rule that says `cache: True`
scheduler: greedy
rerun-incomplete: true
# Every file is written whole and named by its key, so a killed run needs no unlocking.
nolock: true
quiet: [rules, host, reason]
