#!/usr/bin/env bash
# Run the smoke config locally and through both cluster profiles, each with an empty store, and
# compare the files: scripts/test_cluster.sh [TARGET...]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset SNAKEMAKE_OUTPUT_CACHE
smoke=(snakemake "$@" --snakefile "$root/Snakefile" --configfile "$root/config/smoke.yaml")

mkdir "$work"/{local,slurm,cluster-generic}
(cd "$work/local" && "${smoke[@]}" --cores 2)

for profile in slurm cluster-generic; do
    cd "$work/$profile"
    options=(--profile "$root/profiles/$profile" --retries 0 --seconds-between-status-checks 2)
    if [[ $profile == slurm ]]; then # this SLURM keeps no accounts, so sacct cannot tell
        options+=(--slurm-status-command squeue --slurm-init-seconds-before-status-checks 3)
    fi
    # shellcheck disable=SC2016
    "$root/scripts/with_slurm.sh" timeout 1800 bash -c '"$@" && squeue --noheader --states CD >jobs' - "${smoke[@]}" "${options[@]}"
    test -s jobs
    diff --recursive "$work/local/results/smoke" results/smoke
    echo "$profile: $(wc -l <jobs) or more jobs went through sbatch, and the files equal the local ones"
done
