#!/usr/bin/env bash
# Run a command beside a real one-node SLURM: scripts/with_slurm.sh COMMAND [ARGUMENT...]
#
# SLURM lives in namespaces of its own. It sees no network and no SLURM of the host's, and its
# daemons end with the command. Needs root, and Debian's slurm-wlm, munge and iproute2.
set -euo pipefail

if [[ ${1:-} != --inside ]]; then
    state=$(mktemp -d)
    trap 'rm -rf "$state"' EXIT
    chmod 755 "$state"
    unshare --net --uts --mount --pid --mount-proc --kill-child "$0" --inside "$state" "$@"
    exit
fi
state=$2
shift 2

hostname localhost
ip link set lo up
# Looking up even localhost fails while no other interface has an address.
ip link add slurm0 type veth peer name slurm1
ip address add 192.0.2.1/32 dev slurm0
ip link set slurm0 up

mkdir "$state"/{etc,controller,node,munge}
cat >"$state/etc/slurm.conf" <<CONF
ClusterName=isoperm
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge/socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$(awk '/MemTotal/ {print int($2 / 1100)}' /proc/meminfo)
PartitionName=main Nodes=localhost Default=YES State=UP
CONF
# Snakemake's executor drops SLURM_CONF, so the config has to be in its usual place.
mount --bind "$state/etc" /etc/slurm

mungekey --create --keyfile "$state/munge/key"
munged --key-file "$state/munge/key" --socket "$state/munge/socket" --pid-file "$state/munge/pid" \
    --log-file "$state/munge/log" --seed-file "$state/munge/seed" --force
slurmctld
slurmd
for _ in $(seq 60); do
    if [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]]; then
        "$@"
        exit
    fi
    sleep 0.5
done
tail "$state"/*.log >&2
echo "error: SLURM did not start" >&2
exit 1
