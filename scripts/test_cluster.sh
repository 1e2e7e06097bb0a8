#!/usr/bin/env bash
# Run the smoke config locally and through both cluster profiles, each with an empty store, and
# compare the files and the stores. Then delete results/, and see that a second run computes
# nothing: scripts/test_cluster.sh [TARGET...]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset SNAKEMAKE_OUTPUT_CACHE
smoke=(snakemake "$@" --snakefile "$root/Snakefile" --configfile "$root/config/smoke.yaml")

# An entry that is computed again gets another inode and date.
entries() { stat --format '%n %i %y' .store/*.isoperm; }
twice() {
    "$@"
    squeue --noheader --states CD >jobs
    entries >stored
    mv results/smoke first
    rm -r results
    "$@"
}
export -f entries twice

mkdir "$work"/{local,slurm,cluster-generic}
(cd "$work/local" && "${smoke[@]}" --cores 2)

for profile in slurm cluster-generic; do
    cd "$work/$profile"
    options=(--profile "$root/profiles/$profile" --retries 0 --seconds-between-status-checks 2)
    if [[ $profile == slurm ]]; then # this SLURM keeps no accounts, so sacct cannot tell
        options+=(--slurm-status-command squeue --slurm-init-seconds-before-status-checks 3)
    fi
    "$root/scripts/with_slurm.sh" timeout 3600 bash -ec 'twice "$@"' - "${smoke[@]}" "${options[@]}"
    test -s jobs
    diff --recursive "$work/local/results/smoke" first
    diff --recursive first results/smoke
    diff <(cd "$work/local" && ls .store/*.isoperm) <(ls .store/*.isoperm)
    diff stored <(entries)
    echo "$profile: $(wc -l <jobs) or more jobs went through sbatch. The files and the" \
        "$(wc -l <stored) entries of the store equal the local ones, and a second run computed nothing."
done
