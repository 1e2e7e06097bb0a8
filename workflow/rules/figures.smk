# A rule for each entry of figures.yaml, each other experiment and each notebook.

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
