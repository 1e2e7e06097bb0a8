# Every method on real data. Not part of the default target, which needs no network.

SOURCES = applications.sources(config)


rule download:
    output:
        f"{applications.DOWNLOADS}/{{file}}",
    log:
        "results/logs/download/{file}.log",
    localrule: True
    params:
        url=lambda wildcards: SOURCES[wildcards.file]["url"],
        sha256=lambda wildcards: SOURCES[wildcards.file]["sha256"],
    shell:
        "{PYTHON:q} -m isoperm.pipeline download {params.url:q} {params.sha256} {output:q} "
        "2>&1 | tee {log:q}"


use rule data as application with:
    output:
        artifact("application"),
    cache: True


use rule manifest as applications_manifest with:
    input:
        [PLAN.record(item) for item in PLAN.applications],
    output:
        f"{PLAN.folder}/applications_manifest.json",
        f"{PLAN.folder}/applications_captions.md",
    log:
        "results/logs/applications_manifest.log",
    params:
        provenance=lambda wildcards: PLAN.provenance(PLAN.applications, ["seed"]),


rule applications:
    input:
        rules.applications_manifest.output,
        PLAN.artifacts(PLAN.applications),
