# The paper's statements, and the evidence on which each is judged.


rule lemma_checks:
    """The lemmas and appendices on random cases, as printed and as repaired."""
    output:
        artifact("lemma_checks"),
    log:
        "results/logs/lemma_checks.log",
    cache: True
    resources:
        mem_mb=memory(),
        runtime=minutes(seconds=config["checks"]["cases"] / 100),
    params:
        call("studies.claims.estimator_checks:run", seed=SEED, **config["checks"]),
    shell:
        RUN


rule table1:
    """Table 1: the paper's exponents beside ours."""
    input:
        experiment("figure1", "settings"),
        rules.permutation_error.output,
        rules.minimax_bounds.output,
        rules.cone_mixtures.output,
    output:
        artifact("table1"),
    log:
        "results/logs/table1.log",
    cache: True
    localrule: True
    params:
        call("studies.claims.table1:build"),
    shell:
        RUN


rule ledger:
    """A verdict on every statement."""
    input:
        experiment("figure1", "settings", "regimes", "least_squares"),
        rules.permutation_error.output,
        rules.table1.output,
        rules.minimax_bounds.output,
        rules.cone_mixtures.output,
        rules.risks_against_bounds.output,
        rules.risks_against_rates.output,
        rules.rate_tables.output,
        rules.lemma_checks.output,
    output:
        artifact("ledger"),
    log:
        "results/logs/ledger.log",
    cache: True
    localrule: True
    params:
        call("studies.claims.ledger:judge"),
    shell:
        RUN
