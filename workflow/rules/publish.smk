# Copy finished files out of the store. Each figure, table and notebook is a target by its name.

for item in PLAN.paper + PLAN.notebooks + PLAN.applications:

    rule:
        name:
            item.name if item not in PLAN.applications else f"publish_{item.name}"
        input:
            item.job.path,
        output:
            report(
                f"{PLAN.destination(item)}/{item.files[0]}",
                caption="../report/item.rst",
                category=item.category,
                labels={"name": item.name},
            ),
            [f"{PLAN.destination(item)}/{file}" for file in item.files[1:]],
            record=PLAN.record(item),
        log:
            f"results/logs/publish/{item.name}.log",
        localrule: True
        params:
            key=item.job.key,
            folder=lambda wildcards, output: os.path.dirname(output[0]) or ".",
            caption=lambda wildcards, text=item.caption: text,
        shell:
            "{PYTHON:q} -m isoperm.pipeline publish {params.key} {input:q} {params.folder:q} "
            "{output.record:q} 2>&1 | tee {log:q}"


rule manifest:
    input:
        [PLAN.record(item) for item in PLAN.paper],
    output:
        f"{PLAN.folder}/manifest.json",
        f"{PLAN.folder}/README.md",
    log:
        "results/logs/manifest.log",
    localrule: True
    params:
        provenance=lambda wildcards: PLAN.provenance(
            PLAN.paper, [key for key in config if key not in ("applications", "output")]
        ),
    shell:
        "{PYTHON:q} -m isoperm.pipeline manifest {params.provenance:q} {output:q} {input:q} "
        "2>&1 | tee {log:q}"
