#!/usr/bin/env bash
# usage: test.sh DDGP
#
# Tests count.sbatch and merge.sh against a one-node Slurm that it starts on loopback, in a scratch
# folder. Needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail

DDGP=$(realpath "${1:?usage: test.sh DDGP}")
scripts=$(realpath "$(dirname "$0")")
scratch=$(mktemp -d)
export DDGP SLURM_CONF=$scratch/slurm.conf
daemons=()
trap 'kill "${daemons[@]}"; wait; rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
cd "$scratch"

wait_until() {
    for _ in $(seq 1800); do
        if "$@"; then return; fi
        sleep 0.1
    done
    tail ./*.log slurm-*.out >&2
    echo "timed out: $*" >&2
    exit 1
}

start_slurm() {
    local node
    node=$(hostname -s)
    mkdir state spool
    echo "CgroupPlugin=cgroup/v1" >cgroup.conf
    cat >slurm.conf <<CONF
ClusterName=ddgp
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=26817
SlurmdPort=26818
SlurmUser=root
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$scratch/munge.socket,cred_expire=10
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
MailProg=/bin/true
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=$node Default=YES
CONF
    (umask 077 && head -c 128 /dev/urandom >munge.key)
    munged --foreground --socket="$scratch/munge.socket" --key-file="$scratch/munge.key" \
        --pid-file="$scratch/munge.pid" --seed-file="$scratch/munge.seed" &>munge.log &
    daemons+=($!)
    wait_until test -S munge.socket
    slurmctld -D &>slurmctld.log &
    daemons+=($!)
    slurmd -D &>slurmd.log &
    daemons+=($!)
    wait_until node_is_idle
}

node_is_idle() { [[ $(sinfo -h -o %T 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue -h) ]]; }
has_checkpoint() { grep -qs '"standing"' "$1"; }
submit() { sbatch --parsable --array="$1" "$scripts/count.sbatch" "${@:2}"; }

# Merges the folder $2, expecting the exit code $1.
merge() {
    local code=0
    "$scripts/merge.sh" "$2" 2>merge.log || code=$?
    [[ $code -eq $1 ]] || { cat merge.log && echo "merge.sh exited $code, not $1" && exit 1; }
}

expect_whole() {
    cmp whole.csv "$1/counts.csv"
    cmp whole.summary "$1/summary.csv"
}

start_slurm

echo "a file with a hostile name and id, and a broken line"
name="a b;\$(touch pwned)*.jsonl"
"$DDGP" generate --family glued --n 8-30 --count 5000 -o "$name" 2>/dev/null
printf '%s\n' '{"id":"=a,\n\"; touch pwned","k":1,"n":1}' '{"k":' >>"$name"
"$DDGP" count "$name" -o whole.csv --summary whole.summary 2>/dev/null || [[ $? -eq 1 ]]
submit 0,2 "file parts" 4 count "$name" >/dev/null
wait_until queue_is_empty
merge 2 "file parts"
grep -q -- --array=1,3 merge.log
[[ ! -e "file parts/counts.csv" ]]
submit 1,3 "file parts" 4 count "$name" >/dev/null
wait_until queue_is_empty
merge 1 "file parts"
expect_whole "file parts"
[[ ! -e pwned ]]

echo "inputs that changed between tasks"
cp "$name" growing.jsonl
for task in 0 1; do
    submit "$task" growing 2 count growing.jsonl >/dev/null
    wait_until queue_is_empty
    echo '{"k":1,"n":1}' >>growing.jsonl
done
merge 2 growing
grep -q "the inputs changed" merge.log
submit 0-1 growing 2 count growing.jsonl >/dev/null
wait_until queue_is_empty
merge 1 growing

echo "a part that was cut short"
truncate -s -5 "file parts/part-2.csv"
merge 2 "file parts"
grep -q "part-2 has changed" merge.log

echo "a mistyped flag and a missing input, both put right"
submit 0-1 mended 2 count later.jsonl --metod sweep >/dev/null
submit 0-1 mended 2 count latter.jsonl >/dev/null
submit 0-1 mended 2 count later.jsonl >/dev/null
submit 0-1 mended 2 generate --famly tree >/dev/null
wait_until queue_is_empty
[[ ! -e mended ]]
cp "$name" later.jsonl
"$DDGP" count later.jsonl -o whole.csv --summary whole.summary 2>/dev/null || [[ $? -eq 1 ]]
submit 0-1 mended 2 count later.jsonl >/dev/null
wait_until queue_is_empty
merge 1 mended
expect_whole mended

echo "a node that cannot map its input, and one that cannot read it"
cc -shared -fPIC "$scripts/../../tests/cli/failures.c" -o failures.so -ldl
printf '#!/bin/sh\nLD_PRELOAD=%q exec %q "$@"\n' "$scratch/failures.so" "$DDGP" >failing
chmod +x failing
mkdir in
"$DDGP" generate --family glued --n 8-30 --count 20000 -o in/a.ddgp 2>/dev/null
"$DDGP" count in/a.ddgp -o whole.csv --summary whole.summary 2>/dev/null
DDGP=$scratch/failing FAIL_MAP=1 submit 0-1 nodes 3 count in/a.ddgp >/dev/null
DDGP=$scratch/failing FAIL_MAP=1 FAIL_READ=5 submit 2 nodes 3 count in/a.ddgp >/dev/null
wait_until queue_is_empty
merge 1 nodes
grep -q -- "failed to read.*--array=2$" merge.log
submit 2 nodes 3 count in/a.ddgp >/dev/null
wait_until queue_is_empty
merge 0 nodes
expect_whole nodes

echo "inputs that changed their names but not their size"
for task in 0 1; do
    cp later.jsonl "in/$task.jsonl"
    submit "$task" renamed 2 count in >/dev/null
    wait_until queue_is_empty
    rm "in/$task.jsonl"
done
merge 2 renamed

echo "a whole node without -c, and rows of generated instances"
printf '#!/bin/sh\necho "$*" >>%q\nexec %q "$@"\n' "$scratch/calls" "$DDGP" >spy
chmod +x spy
recipe=(--family glued --n 8-30 --count 5000)
"$DDGP" generate "${recipe[@]}" 2>/dev/null | "$DDGP" count - -o whole.csv --summary whole.summary 2>/dev/null
DDGP=$scratch/spy SBATCH_EXCLUSIVE='' submit 0-1 rows 2 generate "${recipe[@]}" -- --method dense >/dev/null
wait_until queue_is_empty
grep -q -- "count - --threads 2" calls
merge 0 rows
expect_whole rows

echo "a census with a requeued task"
census=(--family "clique,glued" --n 200 --pruning "0.25n,0.5n" --count 100000 --seed 9)
"$DDGP" census "${census[@]}" --plot whole.svg -o whole.csv 2>/dev/null
job=$(submit 0-1 census 2 census "${census[@]}" --keep-most 3)
wait_until has_checkpoint census/.part-1.csv.resume
scontrol requeue "${job}_1"
merge 2 census
wait_until queue_is_empty
grep -q "resumed after" "slurm-${job}_1.out"
merge 0 census
cmp whole.csv census/census.csv
cmp whole.svg census/census.svg
[[ $(grep -c '"id":"glued:3:200:0.5n:9:' census/kept.jsonl) -eq 6 ]]
echo passed
