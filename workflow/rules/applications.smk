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
    shell:
        "{PYTHON:q} -m isoperm.pipeline download {params.url:q} {params.sha256} {output:q} "
        "2>&1 | tee {log:q}"


rule application:
    """Score every method on one data set, by cross-validation."""
    input:
        lambda wildcards: datasets.locations(APPLICATIONS, wildcards.data),
    output:
        artifact("application/{data}"),
    log:
        "results/logs/application/{data}.log",
    cache: True
    resources:
        mem_mb=memory(cells=1e7),
        runtime=minutes(seconds=60),
    params:
        call(
            "studies.applications.datasets:evaluate",
            lambda wildcards: datasets.description(APPLICATIONS, wildcards.data),
            seed=SEED,
            folds=APPLICATIONS["folds"],
        ),
    shell:
        RUN


if SCORED_SETS:

    rule held_out_losses:
        input:
            expand(rules.application.output, data=SCORED_SETS),
        output:
            artifact("held_out_losses"),
        log:
            "results/logs/held_out_losses.log",
        cache: True
        localrule: True
        params:
            call("studies.applications.scores:join"),
        shell:
            RUN

    rule typeset_applications:
        input:
            rules.held_out_losses.output,
        output:
            artifact("table/applications"),
        log:
            "results/logs/table/applications.log",
        cache: True
        priority: 1
        localrule: True
        params:
            table("applications").among("applications"),
        shell:
            RUN

    rule plot_applications_figure:
        input:
            rules.held_out_losses.output,
        output:
            artifact("plot/applications_figure"),
        log:
            "results/logs/plot/applications_figure.log",
        cache: True
        priority: 1
        localrule: True
        params:
            figure("applications_figure", "losses:held_out_loss", data={}).among("applications"),
        shell:
            RUN


if CROWD_SETS:

    rule label_items:
        """Label one crowd's items, with none and with a tenth of the gold."""
        input:
            lambda wildcards: datasets.locations(APPLICATIONS, wildcards.data),
        output:
            artifact("label_items/{data}"),
        log:
            "results/logs/label_items/{data}.log",
        cache: True
        resources:
            mem_mb=memory(cells=1e7),
            runtime=minutes(seconds=30),
        params:
            call(
                "studies.applications.labelling:evaluate",
                lambda wildcards: datasets.description(APPLICATIONS, wildcards.data),
                seed=SEED,
            ),
        shell:
            RUN

    rule label_accuracies:
        input:
            expand(rules.label_items.output, data=CROWD_SETS),
        output:
            artifact("label_accuracies"),
        log:
            "results/logs/label_accuracies.log",
        cache: True
        localrule: True
        params:
            call("studies.applications.labelling:join", name="labelling"),
        shell:
            RUN

    rule typeset_labelling:
        input:
            rules.label_accuracies.output,
        output:
            artifact("table/labelling"),
        log:
            "results/logs/table/labelling.log",
        cache: True
        priority: 1
        localrule: True
        params:
            table("labelling").among("applications"),
        shell:
            RUN

    rule label_simulated_crowds:
        """The same on crowds that are built against the model."""
        output:
            artifact("label_simulated_crowds"),
        log:
            "results/logs/label_simulated_crowds.log",
        cache: True
        resources:
            mem_mb=memory(cells=1e7),
            runtime=minutes(seconds=30),
        params:
            call("studies.applications.labelling:simulate", seed=SEED),
        shell:
            RUN

    rule typeset_simulated_crowds:
        input:
            rules.label_simulated_crowds.output,
        output:
            artifact("table/simulated_crowds"),
        log:
            "results/logs/table/simulated_crowds.log",
        cache: True
        priority: 1
        localrule: True
        params:
            table("simulated_crowds").among("applications"),
        shell:
            RUN


# crowd-kit is no dependency, so its comparison is a table apart. See `rule applications`.
if CROWD_SETS and APPLICATIONS.get("crowd_kit"):

    rule label_by_crowd_kit:
        input:
            lambda wildcards: datasets.locations(APPLICATIONS, wildcards.data),
        output:
            artifact("label_by_crowd_kit/{data}"),
        log:
            "results/logs/label_by_crowd_kit/{data}.log",
        cache: True
        resources:
            mem_mb=memory(cells=1e7),
            runtime=minutes(seconds=30),
        params:
            call(
                "studies.applications.labelling:evaluate",
                lambda wildcards: datasets.description(APPLICATIONS, wildcards.data),
                seed=SEED,
                crowd_kit=APPLICATIONS["crowd_kit"],
            ),
        shell:
            RUN

    rule crowd_kit_accuracies:
        input:
            expand(rules.label_items.output, data=CROWD_SETS),
            expand(rules.label_by_crowd_kit.output, data=CROWD_SETS),
        output:
            artifact("crowd_kit_accuracies"),
        log:
            "results/logs/crowd_kit_accuracies.log",
        cache: True
        localrule: True
        params:
            call("studies.applications.labelling:join", name="dawid_skene"),
        shell:
            RUN

    rule typeset_dawid_skene:
        input:
            rules.crowd_kit_accuracies.output,
        output:
            artifact("table/dawid_skene"),
        log:
            "results/logs/table/dawid_skene.log",
        cache: True
        priority: 1
        localrule: True
        params:
            table("dawid_skene").among("crowd_kit"),
        shell:
            RUN
