# snakemake --profile profiles/cluster-generic
# For any scheduler with a submit command. This one is SLURM's; add your account and partition,
# or replace it: the job script is appended, and the command must print the job's id.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  sbatch --parsable --job-name=isoperm-{rule} --cpus-per-task={threads}
  --mem={resources.mem_mb} --time={resources.runtime} --output=results/logs/cluster-%j.log
cluster-generic-cancel-cmd: scancel
jobs: 200
local-cores: 2
retries: 2  # memory and run time grow with each attempt
latency-wait: 60
