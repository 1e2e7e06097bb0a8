# Each estimator's risk on the worst matrix of a catalogue. No job holds two entrants.

from isoperm.studies.leaderboard import published

BOARD = config["leaderboard"]
PARTS = entrants.parts(config)
TAKEN = entrants.taken(config)
COMPUTED = [name for name in BOARD["estimators"] if name not in TAKEN]
PIECES = {name: entrants.pieces(config, name) for name in COMPUTED}


rule screening:
    """Try an entrant on a share of the catalogue, where a whole sweep is too long for one job."""
    output:
        artifact("screening/{entrant}/{part}"),
    log:
        "results/logs/screening/{entrant}/{part}.log",
    priority: 2
    resources:
        **needs(
            cells=lambda wildcards: screening_piece(wildcards).cells,
            seconds=lambda wildcards: screening_piece(wildcards).seconds,
        ),
    params:
        **call(
            "studies.leaderboard.envelope:screen",
            lambda wildcards: entrant(wildcards) | screening_piece(wildcards).arguments,
            **entrants.design(config),
        ),
    script:
        "../scripts/run.py"


rule envelope:
    """Screen the catalogue with one entrant, and measure its worst matrices again."""
    input:
        lambda wildcards: expand(
            rules.screening.output,
            entrant=wildcards.entrant,
            part=envelope_piece(wildcards).screenings,
        ),
    output:
        artifact("envelope/{entrant}/{part}"),
    log:
        "results/logs/envelope/{entrant}/{part}.log",
    priority: 2  # the longest jobs go first
    resources:
        **needs(
            cells=lambda wildcards: envelope_piece(wildcards).cells,
            seconds=lambda wildcards: envelope_piece(wildcards).seconds,
        ),
    params:
        **call(
            "studies.leaderboard.envelope:measure",
            lambda wildcards: entrant(wildcards) | envelope_piece(wildcards).arguments,
            **entrants.design(config),
        ),
    script:
        "../scripts/run.py"


rule van_trees:
    """A floor under every estimator, from smooth effects."""
    output:
        artifact("van_trees"),
    log:
        "results/logs/van_trees.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call("studies.lower_bounds.floor:from_van_trees", points=sum(PARTS.values(), [])),
    script:
        "../scripts/run.py"


rule change_points:
    """Another floor: the Bayes risk of a prior of change points."""
    output:
        artifact("change_points"),
    log:
        "results/logs/change_points.log",
    resources:
        **needs(),
    params:
        **call(
            "studies.lower_bounds.floor:from_change_points",
            seed=SEED,
            points=sum(PARTS.values(), []),
        ),
    script:
        "../scripts/run.py"


rule standings:
    """The envelopes over the floor, and their slopes."""
    input:
        [
            expand(rules.envelope.output, entrant=name, part=PIECES[name].envelopes)
            for name in COMPUTED
        ],
        rules.van_trees.output,
        rules.change_points.output,
        [published.ERRORS] if TAKEN else [],
    output:
        artifact("standings"),
    log:
        "results/logs/standings.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call(
            "studies.leaderboard.standings:rank",
            sizes=BOARD["sizes"],
            costs=TAKEN | entrants.description(config)["costs"],
            published=list(TAKEN),
        ),
    script:
        "../scripts/run.py"


rule timing:
    """How long one entrant takes here. That is no result to keep, so it stays out of the store."""
    output:
        artifact("timing/{entrant}"),
    log:
        "results/logs/timing/{entrant}.log",
    localrule: True
    resources:
        **needs(cells=max(BOARD["sizes"]) ** 2),
    params:
        **call(
            "studies.leaderboard.timing:measure",
            lambda wildcards: {
                "name": wildcards.entrant,
                "estimator": resolved_estimator(config, wildcards.entrant),
            },
            seed=SEED,
            n=max(BOARD["sizes"]),
            model=completed_model({"family": "noisy-sorting"}),
        ).unstored(),
    script:
        "../scripts/run.py"


rule typeset_leaderboard_times:
    input:
        rules.standings.output,
        expand(rules.timing.output, entrant=COMPUTED),
    output:
        artifact("table/leaderboard_times"),
    log:
        "results/logs/table/leaderboard_times.log",
    localrule: True
    resources:
        **needs(),
    params:
        **call("studies.leaderboard.timing:beside_the_table")
        .publish("leaderboard_times", ["leaderboard_times.csv"])
        .among("timings")
        .unstored(),
    script:
        "../scripts/run.py"


if "leaderboard" not in config["experiments"]:

    rule leaderboard:
        input:
            published_files("leaderboard", "leaderboard_table", "leaderboard_times"),
