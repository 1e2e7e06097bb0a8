#!/bin/sh
# Cancel jobs by the ids that `sbatch --parsable` printed: ID, or ID;CLUSTER.
# Snakemake allows two seconds for all of them, and they all went to one cluster.
case $1 in *\;*) export SLURM_CLUSTERS="${1#*;}" ;; esac
for job; do ids="$ids ${job%%;*}"; done
exec scancel $ids
