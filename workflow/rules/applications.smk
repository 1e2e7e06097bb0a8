# Every method on real data. Not part of the default target, which needs no network.

APPLICATIONS = config["applications"]
PUBLIC_FILES = datasets.public_files(APPLICATIONS)
SCORED_SETS = datasets.scored_sets(APPLICATIONS)
CROWD_SETS = datasets.crowd_sets(APPLICATIONS)


rule download:
    output:
        f"{datasets.DOWNLOADS}/{{file}}",
    log:
        "results/logs/download/{file}.log",
    localrule: True
    params:
        url=lambda wildcards: PUBLIC_FILES[wildcards.file]["url"],
        sha256=lambda wildcards: PUBLIC_FILES[wildcards.file]["sha256"],
    script:
        "../scripts/download.py"


rule application:
    """Score every method on one data set, by cross-validation."""
    input:
        lambda wildcards: datasets.locations(APPLICATIONS, wildcards.data),
    output:
        artifact("application/{data}"),
    log:
        "results/logs/application/{data}.log",
    resources:
        **needs(cells=1e7, seconds=60),
    params:
        **call(
            "studies.applications.scores:evaluate",
            lambda wildcards: datasets.description(APPLICATIONS, wildcards.data),
            seed=SEED,
            folds=APPLICATIONS["folds"],
        ),
    script:
        "../scripts/run.py"


if SCORED_SETS:

    rule held_out_losses:
        input:
            expand(rules.application.output, data=SCORED_SETS),
        output:
            artifact("held_out_losses"),
        log:
            "results/logs/held_out_losses.log",
        localrule: True
        resources:
            **needs(),
        params:
            **call("studies.applications.scores:join"),
        script:
            "../scripts/run.py"


if CROWD_SETS:

    rule label_items:
        """Label one crowd's items, with none and with a tenth of the gold."""
        input:
            lambda wildcards: datasets.locations(APPLICATIONS, wildcards.data),
        output:
            artifact("label_items/{data}"),
        log:
            "results/logs/label_items/{data}.log",
        resources:
            **needs(cells=1e7, seconds=30),
        params:
            **call(
                "studies.applications.labelling:evaluate",
                lambda wildcards: datasets.description(APPLICATIONS, wildcards.data),
                seed=SEED,
            ),
        script:
            "../scripts/run.py"

    rule label_accuracies:
        input:
            expand(rules.label_items.output, data=CROWD_SETS),
        output:
            artifact("label_accuracies"),
        log:
            "results/logs/label_accuracies.log",
        localrule: True
        resources:
            **needs(),
        params:
            **call("studies.applications.labelling:join", name="labelling"),
        script:
            "../scripts/run.py"

    rule label_simulated_crowds:
        """The same on crowds that are built against the model."""
        output:
            artifact("label_simulated_crowds"),
        log:
            "results/logs/label_simulated_crowds.log",
        resources:
            **needs(cells=1e7, seconds=30),
        params:
            **call("studies.applications.labelling:simulate", seed=SEED),
        script:
            "../scripts/run.py"


# crowd-kit is no dependency, so its comparison is a table apart. See `rule applications`.
if CROWD_SETS and APPLICATIONS.get("crowd_kit"):

    rule label_by_crowd_kit:
        input:
            lambda wildcards: datasets.locations(APPLICATIONS, wildcards.data),
        output:
            artifact("label_by_crowd_kit/{data}"),
        log:
            "results/logs/label_by_crowd_kit/{data}.log",
        resources:
            **needs(cells=1e7, seconds=30),
        params:
            **call(
                "studies.applications.labelling:evaluate",
                lambda wildcards: datasets.description(APPLICATIONS, wildcards.data),
                seed=SEED,
                crowd_kit=APPLICATIONS["crowd_kit"],
            ),
        script:
            "../scripts/run.py"

    rule crowd_kit_accuracies:
        input:
            expand(rules.label_items.output, data=CROWD_SETS),
            expand(rules.label_by_crowd_kit.output, data=CROWD_SETS),
        output:
            artifact("crowd_kit_accuracies"),
        log:
            "results/logs/crowd_kit_accuracies.log",
        localrule: True
        resources:
            **needs(),
        params:
            **call("studies.applications.labelling:join", name="dawid_skene"),
        script:
            "../scripts/run.py"
