#!/usr/bin/env bash
# Runs a command beside a one-node Slurm, and then stops the Slurm. Needs Debian 12 and root.
# The packages are unpacked and not installed, in a network namespace that has only loopback.
set -euo pipefail

if [ -z "${STUDYRUNNER_SLURM:-}" ]; then
    [ "$(id -u)" = 0 ] || { echo "The test cluster needs root." >&2; exit 1; }
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    chmod 755 "$scratch"
    command -v ip >/dev/null && network= || network=iproute2
    apt-get update -qq
    (cd "$scratch" && apt-get -qq -o APT::Sandbox::User=root download $network libhwloc15 \
        liblua5.1-0 libmunge2 munge slurm-client slurm-wlm-basic-plugins slurmctld slurmd)
    for package in "$scratch"/*.deb; do dpkg -x "$package" "$scratch/root"; done
    STUDYRUNNER_SLURM=$scratch unshare --net bash "$0" "$@"
    exit
fi

home=$STUDYRUNNER_SLURM
libraries=$home/root/usr/lib/$(uname -m)-linux-gnu
export PATH=$home/root/usr/bin:$home/root/usr/sbin:$PATH:$home/root/bin
export LD_LIBRARY_PATH=$libraries:$libraries/slurm-wlm SLURM_CONF=$home/slurm.conf
mkdir "$home"/{state,spool,run}
touch "$home/plugstack.conf"
settings=(
    ClusterName=local 'SlurmctldHost=localhost(127.0.0.1)' SlurmUser=root SlurmdUser=root
    AuthType=auth/munge "AuthInfo=socket=$home/run/munge.sock"
    "PluginDir=$libraries/slurm-wlm" "PlugStackConfig=$home/plugstack.conf"
    "StateSaveLocation=$home/state" "SlurmdSpoolDir=$home/spool"
    "SlurmctldPidFile=$home/run/slurmctld.pid" "SlurmdPidFile=$home/run/slurmd.pid"
    ProctrackType=proctrack/linuxproc TaskPlugin=task/none MpiDefault=none MailProg=/bin/true
    SelectType=select/cons_tres SelectTypeParameters=CR_CPU ReturnToService=2
    SchedulerParameters=batch_sched_delay=0,sched_interval=1 SlurmdParameters=config_overrides
    'NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000 State=UNKNOWN'
    'PartitionName=debug Nodes=localhost Default=YES MaxTime=INFINITE State=UP'
)
printf '%s\n' "${settings[@]}" >"$SLURM_CONF"

daemons=()
stop() {
    timeout 10 scancel --signal=KILL --full --partition=debug 2>/dev/null || true
    timeout 10 scancel --partition=debug 2>/dev/null || true
    for _ in {1..40}; do [ -n "$(timeout 5 squeue -h 2>/dev/null)" ] && sleep 1 || break; done
    kill "${daemons[@]}" 2>/dev/null || true
    wait
}
start() { "$@" >>"$home/daemons.log" 2>&1 & daemons+=($!); }
trap stop EXIT

ip link set lo up
ip address add 127.0.0.2/8 dev lo  # getaddrinfo wants an address other than 127.0.0.1
mungekey --create --keyfile="$home/munge.key"
start munged --foreground --key-file="$home/munge.key" --socket="$home/run/munge.sock" \
    --pid-file="$home/run/munged.pid" --seed-file="$home/run/munge.seed"
for _ in {1..50}; do [ -S "$home/run/munge.sock" ] || sleep 0.1; done
start slurmctld-wlm -D -c
start slurmd-wlm -D -N localhost -d "$home/root/usr/sbin/slurmstepd-wlm"
ready() { [ "$(timeout 5 sinfo -h -o %t 2>/dev/null)" = idle ]; }
for _ in {1..30}; do ready || sleep 1; done
ready || { cat "$home/daemons.log" >&2; echo "Slurm didn't start." >&2; exit 1; }
"$@"
