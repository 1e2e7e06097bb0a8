# The paper's statements, and the evidence on which each is judged.


rule lemma_checks:
    """The lemmas and appendices on random cases, as printed and as repaired."""
    output:
        artifact("lemma_checks"),
    log:
        "results/logs/lemma_checks.log",
    resources:
        **needs(seconds=config["checks"]["cases"] / 100),
    params:
        **call("studies.claims.all_checks:run", seed=SEED, **config["checks"]),
    script:
        "../scripts/run.py"


#: A size takes up to two seconds.
RESOLUTION_SHARES = share_count(2 * len(config["resolution"]["log10_sizes"]))


rule resolution_search:
    """Theorems 3.4 and 3.5: what the printed graphs leave unordered, from the laws of their sums."""
    output:
        artifact("resolution_search/{share}"),
    log:
        "results/logs/resolution_search/{share}.log",
    priority: 1
    resources:
        **needs(),
    params:
        **call(
            "studies.resolution.measure:search",
            lambda wildcards: {"share": [int(wildcards.share), RESOLUTION_SHARES]},
            **config["resolution"],
        ),
    script:
        "../scripts/run.py"


rule compute_resolution:
    """Join those sizes, and fit their slopes."""
    input:
        expand(rules.resolution_search.output, share=range(RESOLUTION_SHARES)),
    output:
        artifact("resolution"),
    log:
        "results/logs/resolution.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call("studies.resolution.measure:tabulate"),
    script:
        "../scripts/run.py"


CROSSOVER = config["crossover"]
#: A window takes up to a second at each size, and the whole runs count as one more size.
CROSSOVER_SECONDS = CROSSOVER["windows"] * (len(CROSSOVER["log10_sizes"]) + 1)
CROSSOVER_SHARES = share_count(CROSSOVER_SECONDS)


rule crossover_share:
    """The real error of the printed algorithms' orders at any n, from runs on windows of rows."""
    output:
        artifact("crossover_share/{share}"),
    log:
        "results/logs/crossover_share/{share}.log",
    priority: 1
    resources:
        **needs(seconds=CROSSOVER_SECONDS / CROSSOVER_SHARES),
    params:
        **call(
            "studies.crossover.measure:run",
            lambda wildcards: {"share": [int(wildcards.share), CROSSOVER_SHARES]},
            seed=SEED,
            **CROSSOVER,
        ),
    script:
        "../scripts/run.py"


rule crossover_runs:
    """Join those shares, and find where the algorithms overtake a plain sort."""
    input:
        expand(rules.crossover_share.output, share=range(CROSSOVER_SHARES)),
    output:
        artifact("crossover_runs"),
    log:
        "results/logs/crossover_runs.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call("studies.crossover.measure:tabulate"),
    script:
        "../scripts/run.py"


PUBLISHED = config["published_values"]


rule published_runs:
    """Our runs in the settings of two other papers, beside the values that they plotted."""
    input:
        ROOT / "workflow/resources/published_values.csv",
    output:
        artifact("published_runs"),
    log:
        "results/logs/published_runs.log",
    priority: 1
    resources:
        **needs(
            cells=2e6 + min(PUBLISHED["largest"], 10000) ** 2 / 10,
            seconds=PUBLISHED["cells"] / 2e4,
        ),
    params:
        **call("studies.experiments.published_values:compare", seed=SEED, **PUBLISHED),
    script:
        "../scripts/run.py"


# For each class, our modification of the paper's algorithm. Two controls run beside it.
TABLE1_METHODS = {
    "rows-permuted": ["partial-sums", "borda", "blind"],
    "both-permuted": ["tds", "borda", "blind"],
}
SQUARE = [[n, n * n] for n in sorted(BOARD["sizes"])]
TABLE1_JOBS = {
    matrices: Workload(BOARD, listed).jobs({"sizes": Sweep(SQUARE)})
    for matrices, listed in TABLE1_METHODS.items()
}


rule table1_screening:
    """Try those on a share of the leaderboard's catalogue, in one of Table 1's classes."""
    output:
        artifact("table1_screening/{matrices}/{part}"),
    log:
        "results/logs/table1_screening/{matrices}/{part}.log",
    priority: 3
    resources:
        **needs_of(table1_job),
    params:
        **call(
            "studies.leaderboard.search:screen",
            lambda wildcards: table1_search(wildcards) | table1_job(wildcards).arguments,
        ),
    script:
        "../scripts/run.py"


rule table1_envelope:
    """Measure the worst F and R there again. A short search is screened here too."""
    input:
        Some(
            artifact("table1_screening/{matrices}/{part}"),
            lambda wildcards: [
                {**wildcards, "part": part} for part in TABLE1_JOBS[wildcards.matrices].screening
            ],
        ),
    output:
        artifact("table1_envelope/{matrices}"),
    log:
        "results/logs/table1_envelope/{matrices}.log",
    priority: 2
    resources:
        **needs(
            cells=max(BOARD["sizes"]) ** 2,
            seconds=leaderboard.seconds(config, SQUARE, TABLE1_METHODS["both-permuted"]),
        ),
    params:
        **call(
            "studies.leaderboard.search:measure",
            lambda wildcards: table1_search(wildcards) | {"name": wildcards.matrices},
            points=SQUARE,
        ),
    script:
        "../scripts/run.py"


rule compute_table1:
    """Table 1: the paper's exponents beside ours."""
    input:
        expand(rules.table1_envelope.output, matrices=TABLE1_METHODS),
        rules.compute_resolution.output,
        rules.minimax_bounds.output,
        rules.cone_mixtures.output,
        rules.compute_large_staircase.output,
    output:
        artifact("table1"),
    log:
        "results/logs/table1.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call("studies.claims.table1:build"),
    script:
        "../scripts/run.py"


CUBIC = [[n, n**3] for n in config["large_samples"]["sizes"]]


rule compute_large_samples:
    """The envelopes at N = n^3, from where the paper's sorting is optimal and Borda is not."""
    output:
        artifact("large_samples"),
    log:
        "results/logs/large_samples.log",
    priority: 1
    resources:
        **needs(
            cells=max(config["large_samples"]["sizes"]) ** 2,
            seconds=leaderboard.seconds(config, CUBIC, ["tds", "borda"]),
        ),
    params:
        **call(
            "studies.leaderboard.search:measure",
            name="large_samples",
            points=CUBIC,
            estimators=methods("tds", "borda"),
            **leaderboard.design(config, Setting()),
        ),
    script:
        "../scripts/run.py"


rule ledger:
    """A verdict on every statement."""
    input:
        experiment("figure1", "settings", "least_squares"),
        experiment("alternation") if "alternation" in config["experiments"] else [],
        expand(rules.table1_envelope.output, matrices=TABLE1_METHODS),
        rules.compute_resolution.output,
        rules.minimax_bounds.output,
        rules.cone_mixtures.output,
        rules.compute_large_staircase.output,
        rules.risks_against_bounds.output,
        rules.risks_against_rates.output,
        rules.lemma_checks.output,
    output:
        artifact("ledger"),
    log:
        "results/logs/ledger.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call(
            "studies.claims.ledger:judge",
            lambda wildcards: {
                "tournament": experiment_of(config, "figure1").get("tournament", False)
            },
        ),
    script:
        "../scripts/run.py"
