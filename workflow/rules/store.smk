# Check and tidy the store.

for action in ("verify", "prune", "prune_confirm"):

    rule:
        name:
            action
        log:
            f"results/logs/{action}.log",
        localrule: True
        threads: os.cpu_count()  # or --cores, if that is less
        params:
            action=action,
            snakefile=lambda wildcards: str(ROOT / "Snakefile"),
            run=lambda wildcards: PROJECT.state,
        script:
            "../scripts/upkeep.py"


rule every_result:
    """What pruning spares."""
    input:
        [step.output for step in TARGETS.steps() if "{" not in step.output],
