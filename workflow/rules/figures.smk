# Each figure and table, with what it shows. report.smk publishes them under their names.


rule plot_overview:
    input:
        rules.overview.output,
    output:
        artifact("plot/overview"),
    log:
        "results/logs/plot/overview.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("overview", "overview:three_matrices", data={}),
    shell:
        RUN


rule plot_figure1:
    input:
        experiment("figure1"),
        expand(rules.matrix_preview.output, experiment="figure1"),
    output:
        artifact("plot/figure1"),
    log:
        "results/logs/plot/figure1.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("figure1", "errors:figure1", also=["figure1_slopes"]),
    shell:
        RUN


rule plot_local_slopes:
    input:
        rules.local_slopes.output,
        rules.permutation_error.output,
    output:
        artifact("plot/local_slopes"),
    log:
        "results/logs/plot/local_slopes.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("local_slopes", "errors:local_slopes", also=["permutation_error_slopes"]),
    shell:
        RUN


rule plot_four_bands:
    input:
        experiment("four_bands"),
        expand(rules.matrix_preview.output, experiment="four_bands"),
    output:
        artifact("plot/four_bands"),
    log:
        "results/logs/plot/four_bands.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("four_bands", "errors:four_bands", also=["four_bands_slopes"]),
    shell:
        RUN


rule plot_leaderboard:
    input:
        rules.standings.output,
    output:
        artifact("plot/leaderboard"),
    log:
        "results/logs/plot/leaderboard.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure(
            "leaderboard",
            "leaderboard:envelopes",
            also=["leaderboard_envelopes"],
            sweeps=[PARTS[name] for name in ("sparse", "sizes", "rich")],
            n=BOARD["n"],
        ),
    shell:
        RUN


rule typeset_leaderboard_table:
    input:
        rules.standings.output,
    output:
        artifact("table/leaderboard_table"),
    log:
        "results/logs/table/leaderboard_table.log",
    cache: True
    priority: 1
    localrule: True
    params:
        table("leaderboard_table"),
    shell:
        RUN


rule plot_resolution:
    input:
        rules.resolution.output,
    output:
        artifact("plot/resolution"),
    log:
        "results/logs/plot/resolution.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("resolution", "resolution:curves", also=["resolution_slopes", "resolution_cases"]),
    shell:
        RUN


rule typeset_table1:
    input:
        rules.table1.output,
    output:
        artifact("table/table1"),
    log:
        "results/logs/table/table1.log",
    cache: True
    priority: 1
    localrule: True
    params:
        table("table1"),
    shell:
        RUN


rule typeset_large_samples:
    input:
        rules.large_samples.output,
    output:
        artifact("table/large_samples"),
    log:
        "results/logs/table/large_samples.log",
    cache: True
    priority: 1
    localrule: True
    params:
        table("large_samples"),
    shell:
        RUN


rule typeset_claims:
    input:
        rules.ledger.output,
    output:
        artifact("table/claims"),
    log:
        "results/logs/table/claims.log",
    cache: True
    priority: 1
    localrule: True
    params:
        table("claims"),
    shell:
        RUN


rule typeset_checks:
    input:
        rules.lemma_checks.output,
    output:
        artifact("table/checks"),
    log:
        "results/logs/table/checks.log",
    cache: True
    priority: 1
    localrule: True
    params:
        table("checks"),
    shell:
        RUN


rule plot_permutation_error:
    input:
        rules.permutation_error.output,
    output:
        artifact("plot/permutation_error"),
    log:
        "results/logs/plot/permutation_error.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("permutation_error", "errors:permutation_error"),
    shell:
        RUN


rule plot_departures:
    input:
        experiment("departures"),
    output:
        artifact("plot/departures"),
    log:
        "results/logs/plot/departures.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("departures", "errors:departures", also=["departures_slopes"]),
    shell:
        RUN


rule typeset_slopes:
    input:
        rules.slopes.output,
    output:
        artifact("table/slopes"),
    log:
        "results/logs/table/slopes.log",
    cache: True
    priority: 1
    localrule: True
    params:
        table("slopes").among("extras"),
    shell:
        RUN


rule plot_regimes:
    input:
        rules.risks_against_rates.output,
    output:
        artifact("plot/regimes"),
    log:
        "results/logs/plot/regimes.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("regimes", "theory:regimes", data={"regimes": "regime_risks"}),
    shell:
        RUN


rule plot_phase_diagram:
    input:
        rules.rate_tables.output,
    output:
        artifact("plot/phase_diagram"),
    log:
        "results/logs/plot/phase_diagram.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("phase_diagram", "theory:phase_diagram"),
    shell:
        RUN


rule typeset_regime_tables:
    input:
        rules.rate_tables.output,
    output:
        artifact("table/regime_tables"),
    log:
        "results/logs/table/regime_tables.log",
    cache: True
    priority: 1
    localrule: True
    params:
        table("regime_tables"),
    shell:
        RUN


rule plot_lower_bounds:
    input:
        rules.minimax_bounds.output,
    output:
        artifact("plot/lower_bounds"),
    log:
        "results/logs/plot/lower_bounds.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("lower_bounds", "theory:lower_bounds"),
    shell:
        RUN


rule plot_hard_instances:
    input:
        rules.risks_against_bounds.output,
    output:
        artifact("plot/hard_instances"),
    log:
        "results/logs/plot/hard_instances.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("hard_instances", "theory:hard_instances", data={"hard_instances": "hard_risks"}),
    shell:
        RUN


rule plot_cone_testing:
    input:
        rules.cone_testing.output,
    output:
        artifact("plot/cone_testing"),
    log:
        "results/logs/plot/cone_testing.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("cone_testing", "theory:cone_testing", also=["cone_testing_slopes"]),
    shell:
        RUN


rule plot_large_staircase:
    input:
        rules.large_staircase.output,
    output:
        artifact("plot/large_staircase"),
    log:
        "results/logs/plot/large_staircase.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("large_staircase", "theory:large_staircase"),
    shell:
        RUN


rule typeset_mixtures:
    input:
        rules.cone_mixtures.output,
    output:
        artifact("table/mixtures"),
    log:
        "results/logs/table/mixtures.log",
    cache: True
    priority: 1
    localrule: True
    params:
        table("mixtures"),
    shell:
        RUN


rule plot_worst_case:
    input:
        rules.worst_case.output,
    output:
        artifact("plot/worst_case"),
    log:
        "results/logs/plot/worst_case.log",
    cache: True
    priority: 1
    localrule: True
    params:
        figure("worst_case", "errors:worst_case", also=["worst_case_matrix"]).among("extras"),
    shell:
        RUN


rule typeset_coverage:
    input:
        rules.coverage.output,
    output:
        artifact("table/coverage"),
    log:
        "results/logs/table/coverage.log",
    cache: True
    priority: 1
    localrule: True
    params:
        table("coverage").among("extras"),
    shell:
        RUN


# Every other experiment, the user's own among them, gets a panel for each of its models.
SHOWN_ELSEWHERE = (
    "figure1",
    "four_bands",
    "departures",
    "regimes",
    "hard_instances",
    "least_squares",
)

for name in [name for name in config["experiments"] if name not in SHOWN_ELSEWHERE]:

    rule:
        name:
            f"plot_experiment_{name}"
        input:
            experiment(name),
        output:
            artifact(f"plot/experiment/{name}"),
        log:
            f"results/logs/plot/experiment/{name}.log",
        cache: True
        priority: 1
        localrule: True
        params:
            figure(
                name,
                "errors:by_model",
                also=[f"{name}_slopes"],
                experiment=name,
                shown=config["experiments"][name].get("shown", {}),
            ).among("extras" if name == "families" else "figures"),
        shell:
            RUN
