# Figures, tables and notebooks, each as one artifact.


use rule data as plot with:
    output:
        artifact("plot"),
    priority: 1


use rule data as table with:
    output:
        artifact("table"),
    priority: 1


use rule data as notebook with:
    output:
        artifact("notebook"),
    priority: 1


localrules:
    plot,
    table,
    notebook,
