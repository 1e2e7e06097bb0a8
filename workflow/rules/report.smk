# The notebooks, the graph of the rules, the article, and the publication of everything as real files.

import isoperm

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


rule article:
    """The whole replication as one text. It reads the very files that are published beside it."""
    input:
        ROOT / "workflow/report/article.md.j2",
        ROOT / "workflow/report/article.html.j2",
        rules.plot_overview.output,
        rules.plot_figure1.output,
        rules.plot_resolution.output,
        rules.plot_local_slopes.output,
        rules.plot_four_bands.output,
        rules.plot_departures.output,
        rules.plot_leaderboard.output,
        rules.plot_hard_instances.output,
        rules.plot_cone_testing.output,
        rules.plot_large_staircase.output,
        rules.typeset_table1.output,
        rules.typeset_claims.output,
        rules.typeset_checks.output,
        rules.typeset_mixtures.output,
        rules.typeset_leaderboard_table.output,
        rules.ledger.output,
    output:
        artifact("article"),
    log:
        "results/logs/article.log",
    cache: True
    localrule: True
    params:
        call(
            "figures.article:write",
            about={outlet.name: outlet.about() for outlet in PROJECT.outlets("figures")},
            root=os.path.relpath(ROOT, config["output"]),
            source=os.path.relpath(Path(isoperm.__file__).parents[1], config["output"]),
            seed=SEED,
        ).publish("article", ["article.html", "article.md"]),
    shell:
        RUN


FIGURES, NOTEBOOKS, ON_DATA = map(PROJECT.outlets, ("figures", "notebooks", "applications"))
EXTRAS, ON_CROWD_KIT = map(PROJECT.outlets, ("extras", "crowd_kit"))

# Each figure, table and notebook is a target by its name.
for outlet in PROJECT.published:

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


SETTINGS = [key for key in config if key not in ("applications", "output", "recompute")]
MANIFEST = PROJECT.manifest(["manifest.json", "README.md"], FIGURES, SETTINGS)
DATA_MANIFEST = PROJECT.manifest(
    ["applications_manifest.json", "applications_captions.md"], ON_DATA, ["seed"]
)
EXTRAS_MANIFEST = PROJECT.manifest(["extras_manifest.json", "extras_captions.md"], EXTRAS, SETTINGS)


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


# `use rule` does not pass on `localrule`.
localrules:
    applications_manifest,
    extras_manifest,


use rule manifest as applications_manifest with:
    input:
        DATA_MANIFEST.records,
    output:
        DATA_MANIFEST.paths,
        DATA_MANIFEST.record,
    log:
        "results/logs/applications_manifest.log",


use rule manifest as extras_manifest with:
    input:
        EXTRAS_MANIFEST.records,
    output:
        EXTRAS_MANIFEST.paths,
        EXTRAS_MANIFEST.record,
    log:
        "results/logs/extras_manifest.log",


if not ENGINE.has_rule("extras"):  # an experiment may have that name

    rule extras:
        """What neither a verdict nor the article reads."""
        input:
            rules.extras_manifest.output,
            [notebook.record for notebook in NOTEBOOKS],


rule applications:
    """With the table `dawid_skene` where crowd-kit is installed. That is in no manifest."""
    input:
        rules.applications_manifest.output,
        [outlet.record for outlet in ON_CROWD_KIT if datasets.has_crowd_kit(APPLICATIONS)],
