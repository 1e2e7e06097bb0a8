# Check and tidy the store.


rule verify:
    log:
        "results/logs/verify.log",
    localrule: True
    threads: workflow.cores
    params:
        snakefile=workflow.main_snakefile,
        config=lambda wildcards: json.dumps(config),
    shell:
        "{PYTHON:q} -m isoperm.pipeline verify {params.snakefile:q} {params.config:q} {threads} "
        "2>&1 | tee {log:q}"


rule prune:
    log:
        "results/logs/prune.log",
    localrule: True
    shell:
        "{PYTHON:q} -m isoperm.pipeline {rule} 2>&1 | tee {log:q}"


use rule prune as prune_confirm with:
    log:
        "results/logs/prune_confirm.log",
