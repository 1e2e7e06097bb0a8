# Every method on real data. Not part of the default target, which needs no network.

APPLICATIONS = config["applications"]
PUBLIC_FILES = downloads.public_files(APPLICATIONS)


rule download:
    output:
        f"{downloads.DOWNLOADS}/{{file}}",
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
        lambda wildcards: downloads.locations(APPLICATIONS, wildcards.data),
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
            lambda wildcards: downloads.description(APPLICATIONS, wildcards.data),
            seed=SEED,
            folds=APPLICATIONS["folds"],
        ),
    shell:
        RUN


rule held_out_losses:
    input:
        expand(
            rules.application.output,
            data=[name for name, entry in APPLICATIONS["sets"].items() if not entry.get("skip")],
        ),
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
