# Each estimator's risk on the worst matrix of a catalogue. No job holds two entrants.

BOARD = config["leaderboard"]
PARTS = entrants.parts(config)


rule envelope:
    """Screen the catalogue with one entrant, and measure its worst matrices again."""
    output:
        artifact("envelope/{entrant}/{part}"),
    log:
        "results/logs/envelope/{entrant}/{part}.log",
    cache: True
    priority: 4  # some are the longest jobs of the run
    resources:
        mem_mb=memory(cells=lambda wildcards: entrants.cells(PARTS[wildcards.part])),
        runtime=minutes(seconds=lambda wildcards: entrants.seconds(PARTS[wildcards.part])),
    params:
        call(
            "studies.leaderboard.envelope:measure",
            lambda wildcards: {
                "estimators": {wildcards.entrant: resolved_estimator(config, wildcards.entrant)},
                "points": PARTS[wildcards.part],
                "shortlist": BOARD.get("shortlist") if wildcards.part == "sizes" else None,
            },
            **entrants.design(config),
        ),
    shell:
        RUN


rule van_trees:
    """The floor under every estimator."""
    output:
        artifact("van_trees"),
    log:
        "results/logs/van_trees.log",
    cache: True
    localrule: True
    params:
        call("studies.lower_bounds.floor:compute", points=sum(PARTS.values(), [])),
    shell:
        RUN


rule standings:
    """The envelopes over the floor, and their slopes."""
    input:
        expand(rules.envelope.output, entrant=BOARD["estimators"], part=PARTS),
        rules.van_trees.output,
    output:
        artifact("standings"),
    log:
        "results/logs/standings.log",
    cache: True
    localrule: True
    params:
        call(
            "studies.leaderboard.standings:rank",
            sizes=BOARD["sizes"],
            costs=entrants.costs(config),
        ),
    shell:
        RUN


rule timing:
    """How long one entrant takes here. That is no result to keep, so it stays out of the store."""
    output:
        artifact("timing/{entrant}"),
    log:
        "results/logs/timing/{entrant}.log",
    localrule: True
    resources:
        mem_mb=memory(cells=max(BOARD["sizes"]) ** 2),
    params:
        call(
            "studies.leaderboard.timing:measure",
            lambda wildcards: {
                "name": wildcards.entrant,
                "estimator": resolved_estimator(config, wildcards.entrant),
            },
            seed=SEED,
            n=max(BOARD["sizes"]),
            model=completed_model({"family": "noisy-sorting"}),
        ),
    shell:
        RUN


rule typeset_leaderboard_times:
    input:
        rules.standings.output,
        expand(rules.timing.output, entrant=BOARD["estimators"]),
    output:
        artifact("table/leaderboard_times"),
    log:
        "results/logs/table/leaderboard_times.log",
    localrule: True
    params:
        call("studies.leaderboard.timing:beside_the_table")
        .publish("leaderboard_times", ["leaderboard_times.csv"])
        .among("timings"),
    shell:
        RUN


rule leaderboard:
    input:
        PROJECT.record("leaderboard"),
        PROJECT.record("leaderboard_table"),
        PROJECT.record("leaderboard_times"),
