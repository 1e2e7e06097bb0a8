# Where a ranking's intervals fail, and how well the check of the model works.


rule compute_coverage_failures:
    """How often the intervals hold where they are known to fall short."""
    output:
        artifact("coverage_failures"),
    log:
        "results/logs/coverage_failures.log",
    resources:
        **needs(cells=500**2, seconds=config["coverage"]["replicates"] / 2),
    params:
        **call(
            "studies.experiments.coverage:failures",
            seed=SEED,
            replicates=config["coverage"]["replicates"],
        ),
    script:
        "../scripts/run.py"


rule compute_model_check:
    """The false alarms and the power of the test of whether one order fits."""
    output:
        artifact("model_check"),
    log:
        "results/logs/model_check.log",
    resources:
        **needs(cells=1000 * 20, seconds=config["coverage"]["replicates"]),
    params:
        **call(
            "studies.experiments.model_check:measure",
            seed=SEED,
            replicates=config["coverage"]["replicates"],
        ),
    script:
        "../scripts/run.py"
