# The lower bounds, one rule for each construction, and the measured risks beside them.


rule fano:
    """Theorem 3.1(b), the term n1 / N: Fano's inequality on a code of row orders."""
    output:
        artifact("fano"),
    log:
        "results/logs/fano.log",
    resources:
        **needs(),
    params:
        **call("studies.lower_bounds.fano_assouad:fano", **config["lower_bounds"]),
    script:
        "../scripts/run.py"


rule assouad:
    """Corollary 3.1(b): Assouad's lemma on a hypercube of isotonic matrices."""
    output:
        artifact("assouad"),
    log:
        "results/logs/assouad.log",
    priority: 1
    resources:
        **needs(),
    params:
        **call("studies.lower_bounds.fano_assouad:assouad", **config["lower_bounds"]),
    script:
        "../scripts/run.py"


rule minimax_bounds:
    """Theorem 3.1(b): both constructions, point by point."""
    input:
        rules.fano.output,
        rules.assouad.output,
    output:
        artifact("minimax_bounds"),
    log:
        "results/logs/minimax_bounds.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call("studies.lower_bounds.fano_assouad:side_by_side"),
    script:
        "../scripts/run.py"


rule cone_mixtures:
    """Theorem 3.2: the total variation of the bump and staircase mixtures, and their bounds on R."""
    output:
        artifact("cone_mixtures"),
    log:
        "results/logs/cone_mixtures.log",
    priority: 1
    resources:
        **needs(
            cells=config["mixtures"]["draws"] * max(config["mixtures"]["sizes"]),
            seconds=config["mixtures"]["draws"] * max(config["mixtures"]["sizes"]) / 2e5,
        ),
    params:
        **call("studies.lower_bounds.cone_mixtures:variations", seed=SEED, **config["mixtures"]),
    script:
        "../scripts/run.py"


rule compute_cone_testing:
    """Appendix C: the radii at which three tests tell those mixtures from zero."""
    output:
        artifact("cone_testing"),
    log:
        "results/logs/cone_testing.log",
    priority: 1
    resources:
        **needs(
            cells=config["cone_testing"]["draws"] * max(config["cone_testing"]["sizes"]),
            seconds=config["cone_testing"]["draws"] * max(config["cone_testing"]["sizes"]) / 2e5,
        ),
    params:
        **call("studies.lower_bounds.critical_radii:radii", seed=SEED, **config["cone_testing"]),
    script:
        "../scripts/run.py"


rule compute_large_staircase:
    """Conjecture (3.8) and Theorem 3.2(b): whether the staircase stays hard as n grows."""
    output:
        artifact("large_staircase"),
    log:
        "results/logs/large_staircase.log",
    priority: 1
    resources:
        **needs(seconds=config["large_staircase"]["draws"] / 20),
    params:
        **call(
            "studies.lower_bounds.large_staircase:variations",
            seed=SEED,
            **config["large_staircase"],
        ),
    script:
        "../scripts/run.py"


rule risks_against_bounds:
    """The estimators' risks over each construction's prior, beside its bound."""
    input:
        experiment("hard_instances"),
    output:
        artifact("risks_against_bounds"),
    log:
        "results/logs/risks_against_bounds.log",
    resources:
        **needs(),
    params:
        **call(
            "studies.lower_bounds.risks:risk_against_bounds",
            lambda wildcards: {"models": models_of(config, "hard_instances")},
            seed=SEED,
        ),
    script:
        "../scripts/run.py"


rule rate_tables:
    """The regimes of each rate, derived from its formula."""
    output:
        artifact("rate_tables"),
    log:
        "results/logs/rate_tables.log",
    resources:
        **needs(),
    params:
        **call("studies.lower_bounds.rate_tables:derive"),
    script:
        "../scripts/run.py"


rule risks_against_rates:
    """The estimators' risks across the regimes, beside the rates."""
    input:
        experiment("regimes"),
    output:
        artifact("risks_against_rates"),
    log:
        "results/logs/risks_against_rates.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call("studies.lower_bounds.risks:risk_against_rates"),
    script:
        "../scripts/run.py"
