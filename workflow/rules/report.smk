# The notebooks, the graph of the rules, and the publication of everything as real files.

for script in sorted((ROOT / "notebooks").glob("*.py")):

    rule:
        name:
            f"notebook_{script.stem}"
        input:
            script,
        output:
            artifact(f"notebook/{script.stem}"),
        log:
            f"results/logs/notebook/{script.stem}.log",
        cache: True
        priority: 1
        localrule: True
        params:
            call("figures.notebooks:execute")
            .publish(script.stem, [f"{script.stem}.html"])
            .among("notebooks"),
        shell:
            RUN


rule plot_rule_graph:
    output:
        artifact("plot/rule_graph"),
    log:
        "results/logs/plot/rule_graph.log",
    cache: True
    localrule: True
    params:
        figure(
            "rule_graph",
            "rule_graph:draw",
            data={},
            edges=rule_edges(outlet.job for outlet in PROJECT.outlets("figures")),
        ),
    shell:
        RUN


FIGURES, NOTEBOOKS, ON_DATA = map(PROJECT.outlets, ("figures", "notebooks", "applications"))

# Each figure, table and notebook is a target by its name.
for outlet in FIGURES + NOTEBOOKS + ON_DATA:

    rule:
        name:
            outlet.rule
        input:
            outlet.job.path,
        output:
            report(
                outlet.paths[0],
                caption="../report/item.rst",
                category=outlet.category,
                labels={"name": outlet.name},
            ),
            outlet.paths[1:],
            record=outlet.record,
        log:
            f"results/logs/publish/{outlet.name}.log",
        localrule: True
        params:
            caption=lambda wildcards, text=outlet.caption: text,
        shell:
            "{PYTHON:q} -m isoperm.pipeline publish {input:q} {output:q} 2>&1 | tee {log:q}"


# Asking for one that the config has dropped gets an explanation.
for name in [name for name in PROJECT.unavailable if not ENGINE.has_rule(name)]:

    rule:
        name:
            name


MANIFEST = PROJECT.manifest(
    ["manifest.json", "README.md"],
    FIGURES,
    [key for key in config if key not in ("applications", "output", "recompute")],
)
DATA_MANIFEST = PROJECT.manifest(
    ["applications_manifest.json", "applications_captions.md"], ON_DATA, ["seed"]
)


rule manifest:
    input:
        MANIFEST.records,
    output:
        MANIFEST.paths,
        MANIFEST.record,
    log:
        "results/logs/manifest.log",
    localrule: True
    shell:
        "{PYTHON:q} -m isoperm.pipeline manifest {output:q} 2>&1 | tee {log:q}"


use rule manifest as applications_manifest with:
    input:
        DATA_MANIFEST.records,
    output:
        DATA_MANIFEST.paths,
        DATA_MANIFEST.record,
    log:
        "results/logs/applications_manifest.log",


rule applications:
    input:
        rules.applications_manifest.output,
