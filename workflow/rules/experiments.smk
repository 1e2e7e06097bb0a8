# Simulations. Each experiment of the config goes through data, estimate and aggregate.

BLOCK_SUMS = config["permutation_error"]


wildcard_constraints:
    experiment=r"\w+",
    batch=r"\d+x\d+-\d+",
    n=r"\d+",


rule data:
    """Draw a batch of matrices, and observe them."""
    output:
        artifact("data/{experiment}-{batch}"),
    log:
        "results/logs/data/{experiment}-{batch}.log",
    priority: 1
    resources:
        **needs_of(data_job),
    params:
        **call(
            "studies.experiments.simulation:generate",
            lambda wildcards: data_job(wildcards).arguments,
        ),
    script:
        "../scripts/run.py"


rule estimate:
    """Run the experiment's estimators on a share of a batch, and measure their errors."""
    input:
        Some(
            artifact("data/{experiment}-{batch}"),
            lambda wildcards: [{**wildcards, "batch": estimate_job(wildcards).source}],
        ),
    output:
        artifact("estimate/{experiment}-{batch}"),
    log:
        "results/logs/estimate/{experiment}-{batch}.log",
    resources:
        **needs_of(estimate_job),
    params:
        **call(
            "studies.experiments.simulation:estimate",
            lambda wildcards: estimate_job(wildcards).arguments,
        ),
    script:
        "../scripts/run.py"


rule aggregate:
    """Join an experiment's batches, and fit its slopes."""
    input:
        Some(artifact("estimate/{experiment}-{batch}"), batches_of),
    output:
        artifact("aggregate/{experiment}"),
    log:
        "results/logs/aggregate/{experiment}.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call(
            "studies.slopes:aggregate",
            lambda wildcards: batches.summary(
                wildcards.experiment, experiment_of(config, wildcards.experiment)
            ),
        ),
    script:
        "../scripts/run.py"


rule block_sum_orders:
    """Sort noisy sorting's rows from drawn block sums, at sizes too large for the matrix."""
    output:
        artifact("block_sum_orders/{n}"),
    log:
        "results/logs/block_sum_orders/{n}.log",
    priority: 1
    resources:
        **needs(
            cells=lambda wildcards: int(wildcards.n) ** 1.5 / 3,
            seconds=lambda wildcards: BLOCK_SUMS["replicates"] * int(wildcards.n) ** 1.5 / 2e6,
        ),
    params:
        **call(
            "studies.experiments.permutation_error:measure",
            lambda wildcards: {"n": int(wildcards.n)},
            seed=SEED,
            gap=BLOCK_SUMS["gap"],
            replicates=BLOCK_SUMS["replicates"],
        ),
    script:
        "../scripts/run.py"


rule compute_permutation_error:
    """Join those sizes, and fit their slopes."""
    input:
        expand(rules.block_sum_orders.output, n=BLOCK_SUMS["sizes"]),
    output:
        artifact("permutation_error"),
    log:
        "results/logs/permutation_error.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call(
            "studies.slopes:aggregate",
            name="permutation_error",
            metrics=["error", "max_row_error"],
            fit_from=BLOCK_SUMS.get("fit_from", 0),
            curves=[
                ["noisy-sorting", order]
                for order in ("borda", "tds-authors", "tds", "tds-random-ties", "partial-sums")
            ],
        ),
    script:
        "../scripts/run.py"


rule compute_local_slopes:
    """How the slope changes with n, in Figure 1 and far beyond it."""
    input:
        experiment("figure1"),
        rules.compute_permutation_error.output,
    output:
        artifact("local_slopes"),
    log:
        "results/logs/local_slopes.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call("studies.slopes:local_slopes", experiments=["figure1", "permutation_error"]),
    script:
        "../scripts/run.py"


rule compute_slopes:
    """Every fitted slope in one table."""
    input:
        experiment(*config["experiments"]),
        rules.compute_permutation_error.output,
    output:
        artifact("slopes"),
    log:
        "results/logs/slopes.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call(
            "studies.slopes:all_slopes", experiments=[*config["experiments"], "permutation_error"]
        ),
    script:
        "../scripts/run.py"


rule matrix_preview:
    """An experiment's first matrix, before it is permuted."""
    output:
        artifact("matrix_preview/{experiment}"),
    log:
        "results/logs/matrix_preview/{experiment}.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call(
            "studies.experiments.previews:preview",
            lambda wildcards: {"model": [*models_of(config, wildcards.experiment).values()][0]},
            seed=SEED,
            n=64,
        ),
    script:
        "../scripts/run.py"


rule compute_overview:
    """One small problem, with its estimate."""
    output:
        artifact("overview"),
    log:
        "results/logs/overview.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call(
            "studies.experiments.previews:overview",
            seed=SEED,
            model=model_of({"family": "random", "options": {"layers": 4}}),
            n=128,
            estimator=methods("refined")["refined"],
        ),
    script:
        "../scripts/run.py"


WORST_CASE = config["worst_case"]
OUR_RIVALS = [
    name
    for name in config["leaderboard"]["estimators"]
    if config["estimators"][name]["method"] in COSTS
]


rule compute_worst_case:
    """Search for the matrices on which the refined estimator is furthest behind a rival."""
    output:
        artifact("worst_case"),
    log:
        "results/logs/worst_case.log",
    priority: 1
    resources:
        **needs(
            cells=max(WORST_CASE["sizes"]) ** 2,
            seconds=(750 + WORST_CASE["candidates"]) * (min(WORST_CASE["sizes"]) / 200) ** 2
            + WORST_CASE["replicates"] * (max(WORST_CASE["sizes"]) / 250) ** 2,
        ),
    params:
        **call(
            "studies.leaderboard.worst_case:search",
            estimators=estimators_of(config, *OUR_RIVALS)
            | methods("borda", "tds", "logistic", "refined"),
            **leaderboard.design(config, Setting()) | WORST_CASE,
        ),
    script:
        "../scripts/run.py"


rule compute_other_noises:
    """The refined estimator under noise, units and schedules that it does not expect."""
    output:
        artifact("other_noises"),
    log:
        "results/logs/other_noises.log",
    resources:
        **needs(seconds=2 * WORST_CASE["replicates"]),
    params:
        **call(
            "studies.experiments.other_noises:measure",
            seed=SEED,
            replicates=WORST_CASE["replicates"],
        ),
    script:
        "../scripts/run.py"


rule compute_coverage:
    """How often a ranking's intervals hold the true rank."""
    output:
        artifact("coverage"),
    log:
        "results/logs/coverage.log",
    priority: 1
    resources:
        **needs(
            cells=config["coverage"]["n"] ** 2,
            seconds=config["coverage"]["n"] * config["coverage"]["replicates"] / 20,
        ),
    params:
        **call("studies.experiments.coverage:measure", seed=SEED, **config["coverage"]),
    script:
        "../scripts/run.py"
