"""Call the rule's function on its inputs, unless the store has the result."""

from pkgutil import resolve_name

from isoperm.pipeline.jobs.forking import hand_over

FUNCTION = "isoperm.pipeline.jobs.execution:run_and_exit"
job = {
    "log": str(snakemake.log[0]),
    "threads": snakemake.threads,
    "inputs": list(map(str, snakemake.input)),
    "output": str(snakemake.output[0]),
    "mem_mb": snakemake.resources.get("mem_mb", 0),
    **snakemake.params,
}

# The server's libraries have one thread, and a `benchmark` measures only this process.
if snakemake.threads == 1 and snakemake.bench_iteration is None:
    hand_over(FUNCTION, job)
resolve_name(FUNCTION)(**job)
