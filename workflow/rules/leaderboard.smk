# Each estimator's risk on the worst matrix of a catalogue. No job holds two estimators.

from isoperm.studies.design import SETTINGS as PUBLISHED_SETTINGS

BOARD = config["leaderboard"]
SETTING = leaderboard.board_setting(config)
PARTS = leaderboard.parts(config, SETTING)
DESIGN = leaderboard.design(config, SETTING)
RIVALS, STORED_FILE, STORED = leaderboard.published_rivals(config)
LISTED = list(dict.fromkeys([*BOARD["estimators"], *RIVALS]))
COMPUTED = [name for name in LISTED if name not in STORED]
JOBS = {name: leaderboard.jobs(config, name) for name in COMPUTED}


rule screening:
    """Try an estimator on a share of the catalogue, where a whole sweep is too long for one job."""
    input:
        lambda wildcards: [
            artifact(f"screening/{wildcards.estimator}/{part}")
            for part in screening_job(wildcards).after
        ],
    output:
        artifact("screening/{estimator}/{part}"),
    log:
        "results/logs/screening/{estimator}/{part}.log",
    priority: 3  # the longest chains of jobs start here
    resources:
        **needs_of(screening_job),
    params:
        **call(
            "studies.leaderboard.search:screen",
            lambda wildcards: one_estimator(wildcards) | screening_job(wildcards).arguments,
            **DESIGN,
        ),
    script:
        "../scripts/run.py"


rule envelope:
    """Measure an estimator's worst matrices again. A short sweep is screened here too."""
    input:
        Some(
            artifact("screening/{estimator}/{part}"),
            lambda wildcards: [{**wildcards, "part": p} for p in envelope_job(wildcards).after],
        ),
    output:
        artifact("envelope/{estimator}/{part}"),
    log:
        "results/logs/envelope/{estimator}/{part}.log",
    priority: 2
    resources:
        **needs_of(envelope_job),
    params:
        **call(
            "studies.leaderboard.search:measure",
            lambda wildcards: one_estimator(wildcards) | envelope_job(wildcards).arguments,
            **DESIGN,
        ),
    script:
        "../scripts/run.py"


for name, prior in (("van_trees", "van-trees"), ("change_points", "change-point-prior")):

    rule:
        """A floor under every estimator."""
        name:
            name
        output:
            artifact(name),
        log:
            f"results/logs/{name}.log",
        resources:
            **needs(),
        params:
            **call(
                "studies.lower_bounds.floor:at_points",
                seed=SEED,
                setting=vars(SETTING),
                points=sum(PARTS.values(), []),
                priors=[prior],
            ),
        script:
            "../scripts/run.py"


rule standings:
    """The worst errors over the floor, and their slopes."""
    input:
        [artifact(f"envelope/{name}/{part}") for name in COMPUTED for part in JOBS[name].envelope],
        rules.van_trees.output,
        rules.change_points.output,
        [STORED_FILE] if STORED else [],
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
            points=PARTS["sizes"],
            costs={
                name: entry.get("cost", COSTS.get(entry["method"], ""))
                for name, entry in config["estimators"].items()
                if name in LISTED
            },
            published=STORED,
        ),
    script:
        "../scripts/run.py"


SETTING_SIZES = [n for n in sorted(BOARD["sizes"])[:-1] if n <= 512] or [min(BOARD["sizes"])]


rule envelopes_in_settings:
    """One estimator's worst F and R in each published setting."""
    output:
        artifact("envelopes_in_settings/{estimator}"),
    log:
        "results/logs/envelopes_in_settings/{estimator}.log",
    priority: 1
    resources:
        **needs(
            cells=max(SETTING_SIZES) ** 2,
            seconds=lambda wildcards: 3
            * len(PUBLISHED_SETTINGS)
            * leaderboard.seconds(
                config, [[n, n * n] for n in SETTING_SIZES], [wildcards.estimator]
            ),
        ),
    params:
        **call(
            "studies.leaderboard.further:in_settings",
            one_estimator,
            sizes=SETTING_SIZES,
            shortlist=BOARD.get("shortlist"),
            **DESIGN,
        ),
    script:
        "../scripts/run.py"


rule compute_leaderboard_settings:
    """Those side by side, with the floors."""
    input:
        expand(rules.envelopes_in_settings.output, estimator=BOARD["estimators"]),
    output:
        artifact("leaderboard_settings"),
    log:
        "results/logs/leaderboard_settings.log",
    resources:
        **needs(seconds=30),
    params:
        **call("studies.leaderboard.further:side_by_side", seed=SEED),
    script:
        "../scripts/run.py"


LARGEST = max(BOARD["sizes"])
LARGE = [[n, n * n] for n in (*sorted(BOARD["sizes"]), 2 * LARGEST, 4 * LARGEST) if n <= 4096]


rule compute_leaderboard_large:
    """Our estimator on the whole catalogue, and on its shortlist for two more doublings of n."""
    output:
        artifact("leaderboard_large"),
    log:
        "results/logs/leaderboard_large.log",
    priority: 2
    resources:
        **needs(
            cells=min(4 * LARGEST, 4096) ** 2,
            seconds=leaderboard.seconds(config, LARGE, ["refined"]),
        ),
    params:
        **call(
            "studies.leaderboard.further:at_large_sizes",
            points=LARGE or [[4096, 4096**2]],
            estimators=methods("refined"),
            shortlist=10,
            shortlist_from=min(2 * LARGEST, 2048),
            **leaderboard.design(config, Setting()),
        ),
    script:
        "../scripts/run.py"


rule timing:
    """How long one estimator takes here. That is no result to keep, so it stays out of the store."""
    output:
        artifact("timing/{estimator}"),
    log:
        "results/logs/timing/{estimator}.log",
    localrule: True
    resources:
        **needs(cells=LARGEST**2),
    params:
        **call(
            "studies.leaderboard.timing:measure",
            one_estimator,
            seed=SEED,
            n=LARGEST,
            setting=vars(SETTING),
        ).unstored(),
    script:
        "../scripts/run.py"


rule typeset_leaderboard_times:
    input:
        rules.standings.output,
        expand(rules.timing.output, estimator=COMPUTED),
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
