#!/usr/bin/env bash
# Run the smoke config locally and through both cluster profiles, each with an empty store, and
# compare the files and the stores. Then see that a second run submits nothing, and that a local
# run without results/ computes nothing:
#   scripts/test_cluster.sh [TARGET...]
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
    squeue --noheader --states all --format '%i %T' >jobs
    entries >stored
    # A closed partition refuses every job, and the second run must submit none.
    scontrol update PartitionName=main State=INACTIVE
    "$@"
}
export -f entries twice

mkdir "$work"/{local,slurm,cluster-generic}
(cd "$work/local" && "${smoke[@]}" --cores 2)

through() {
    profile=$1
    cd "$work/$profile"
    # As the manual has it, with no other flag. This SLURM keeps no accounts.
    "$root/scripts/with_slurm.sh" timeout 3600 bash -ec 'twice "$@"' - \
        "${smoke[@]}" --profile "$root/profiles/$profile"
    test -s jobs
    diff /dev/null <(grep --invert-match COMPLETED jobs) # a retry must not hide a failure
    mv results/smoke first
    rm -r results
    "${smoke[@]}" --cores 2
    diff --recursive "$work/local/results/smoke" first
    diff --recursive first results/smoke
    diff <(cd "$work/local" && ls .store/*.isoperm) <(ls .store/*.isoperm)
    diff stored <(entries)
    echo "$profile: $(wc -l <jobs) or more jobs went through sbatch. The files and the" \
        "$(wc -l <stored) entries of the store equal the local ones, and a second run submitted nothing."
}

# Each has a SLURM of its own and mostly waits for it, so they run side by side.
through slurm &
slurm=$!
through cluster-generic &
status=0
wait $! || status=$?
wait "$slurm" || status=$?
exit "$status"
