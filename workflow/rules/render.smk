# Figures, tables and notebooks, each as one artifact.


use rule data as plot with:
    output:
        artifact("plot"),
    cache: True
    priority: 1


use rule data as table with:
    output:
        artifact("table"),
    cache: True
    priority: 1


use rule data as notebook with:
    output:
        artifact("notebook"),
    cache: True
    priority: 1


localrules:
    plot,
    table,
    notebook,
