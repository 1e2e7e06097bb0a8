# Data, estimates and their aggregates. Every cached rule is modelled on the first;
# `use rule` hands down all but `cache`.


rule data:
    input:
        needs,
    output:
        artifact("data"),
    log:
        LOG,
    cache: True
    priority: 3
    threads: 1
    resources:
        mem_mb=memory,
        runtime=runtime,
        processors=lambda wildcards, threads: threads,
    params:
        spec=spec,
    shell:
        RUN


use rule data as estimate with:
    output:
        artifact("estimate"),
    cache: True
    priority: 2


use rule data as aggregate with:
    output:
        artifact("aggregate"),
    cache: True


localrules:
    aggregate,
