# A rule for each entry of figures.yaml, each other experiment and each notebook; and the article.

import isoperm

#: What a drawing needs to know of the config.
OPTIONS = {
    "leaderboard": {
        "sweeps": [PARTS[part] for part in ("sparse", "sizes", "rich")],
        "n": BOARD["n"],
    }
}
SHOWN_ELSEWHERE = (
    "figure1",
    "four_bands",
    "departures",
    "regimes",
    "hard_instances",
    "least_squares",
)

# Each as its rule's name, its result's name, its inputs and its call.
SHOWN = []
for name, about in TARGETS.declared.items():
    inputs, data = [artifact(result) for result in about.get("inputs", [])], about.get("data", [])
    if "drawing" in about:
        frames = data if isinstance(data, dict) else dict(zip(data, data))
        drawn = figure(name, about["drawing"], frames, **OPTIONS.get(name, {}))
        SHOWN.append((f"plot_{name}", f"plot/{name}", inputs, drawn))
    elif inputs:
        SHOWN.append((f"typeset_{name}", f"table/{name}", inputs, table(name)))
for name, settings in config["experiments"].items():
    if name not in SHOWN_ELSEWHERE:
        options = {"experiment": name, "shown": settings.get("shown", {})}
        drawn = figure(name, "errors:by_model", also=[f"{name}_slopes"], **options)
        SHOWN.append(
            (f"plot_experiment_{name}", f"plot/experiment/{name}", experiment(name), drawn)
        )
for source in sorted((ROOT / "notebooks").glob("*.py")):
    run = call("figures.notebooks:execute").publish(source.stem, [f"{source.stem}.html"])
    SHOWN.append(
        (f"notebook_{source.stem}", f"notebook/{source.stem}", [source], run.among("notebooks"))
    )

for name, result, inputs, showing in SHOWN:

    rule:
        name:
            name
        input:
            inputs,
        output:
            artifact(result),
        log:
            f"results/logs/{result}.log",
        localrule: True
        resources:
            **needs(),
        params:
            **showing.among(TARGETS.declared.get(showing.target, {}).get("group", showing.group)),
        script:
            "../scripts/run.py"


rule plot_rule_graph:
    output:
        artifact("plot/rule_graph"),
    log:
        "results/logs/plot/rule_graph.log",
    localrule: True
    resources:
        **needs(),
    params:
        **figure(
            "rule_graph",
            "rule_graph:draw",
            data={},
            edges=steps.edges(item.step for item in TARGETS.outputs("figures")),
        ),
    script:
        "../scripts/run.py"


rule write_article:
    """The whole replication as one text. It reads the very files that are published beside it."""
    input:
        ROOT / "workflow/report/article.md.j2",
        ROOT / "workflow/report/article.html.j2",
        rules.plot_overview.output,
        rules.plot_figure1.output,
        rules.plot_resolution.output,
        rules.plot_crossover.output,
        rules.plot_published_values.output,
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
    localrule: True
    resources:
        **needs(),
    params:
        **call(
            "figures.article:write",
            about={item.name: item.about() for item in TARGETS.outputs("figures")},
            root=os.path.relpath(ROOT, config["output"]),
            source=os.path.relpath(Path(isoperm.__file__).parents[1], config["output"]),
            seed=SEED,
        ).publish("article", ["article.html", "article.md"]),
    script:
        "../scripts/run.py"
