# Check and tidy the store.


rule verify:
    log:
        "results/logs/verify.log",
    localrule: True
    params:
        cores=ENGINE.cores,
        snakefile=ROOT / "Snakefile",
    shell:
        "{PYTHON:q} -m isoperm.pipeline verify {params.snakefile:q} {params.cores} 2>&1 | tee {log:q}"


rule prune:
    log:
        "results/logs/prune.log",
    localrule: True
    params:
        action="prune",
    shell:
        "{PYTHON:q} -m isoperm.pipeline {params.action} 2>&1 | tee {log:q}"


localrules:
    prune_confirm,


use rule prune as prune_confirm with:
    log:
        "results/logs/prune_confirm.log",
    params:
        action="prune_confirm",
