# Some figures have the name of the result that they show, as `table1` has. That name is a target,
# which publishes the figure, and `rules.NAME.output` is the result.

for name, about in TARGETS.declared.items():
    if name in about.get("inputs", []) and name not in config["experiments"]:

        rule:
            name:
                name
            input:
                published_files(name),
                result=artifact(name),
            output:
                artifact(f"shown/{name}"),
            log:
                f"results/logs/shown/{name}.log",
            localrule: True
            shell:
                "cp -P {input.result:q} {output:q} 2> {log:q}"
