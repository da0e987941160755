#!/usr/bin/env bash
#SBATCH --job-name=ddgp
#SBATCH --requeue
#SBATCH --open-mode=append
#
# usage: sbatch --array=0-LAST count.sbatch FOLDER PARTS count INPUT... [FLAG...]
#        sbatch --array=0-LAST count.sbatch FOLDER PARTS generate FLAG... [-- COUNT_FLAG...]
#
# Each task counts one of PARTS shards into FOLDER, for merge.sh to join. PARTS is an argument
# because Slurm's own task count changes when only some tasks are submitted again.
# DDGP names the binary, if it is not on the PATH.
set -euo pipefail

fail() {
    echo "count.sbatch: $*" >&2
    exit 2
}

[[ $# -ge 4 && $2 =~ ^[1-9][0-9]*$ ]] || fail "expected FOLDER PARTS count|generate ARGUMENT..."
[[ -n ${SLURM_ARRAY_TASK_ID:-} ]] || fail "submit this with sbatch --array=0-$(($2 - 1))"
folder=$1 parts=$2 task=$SLURM_ARRAY_TASK_ID
shift 2
((task < parts)) || fail "task $task is past the last of $parts parts"
ddgp=${DDGP:-ddgp} threads=${SLURM_CPUS_PER_TASK:-1}
mkdir -p -- "$folder"
part=$(realpath -- "$folder")/part-$task

job=$(printf '%s\n' "$parts" && printf '%q ' "$@")
if [[ -s $part.job && $(<"$part.job") != "$job" ]]; then
    fail "$folder holds the parts of another job"
fi
[[ -s $part.job ]] || printf '%s\n' "$job" >"$part.job"
[[ ! -e $part.done ]] || exit 0

mode=$1
shift
case $mode in
    count) count=(--shard "$task/$parts" "$@") ;;
    generate)
        recipe=()
        while [[ $# -gt 0 && $1 != -- ]]; do
            recipe+=("$1")
            shift
        done
        # A file, unlike a pipe, lets a requeued task skip what it has counted. It exists only whole.
        [[ -e $part.ddgp ]] || "$ddgp" generate "${recipe[@]}" --shard "$task/$parts" --threads "$threads" -o "$part.ddgp"
        count=("$part.ddgp" "${@:2}")
        ;;
    *) fail "expected count or generate, not $mode" ;;
esac

# Exit code 1 means that some row is not ok. The part is complete all the same.
code=0
"$ddgp" count --resume --threads "$threads" -o "$part.csv" --summary "$part.summary.csv" "${count[@]}" \
    2>"$part.log" || code=$?
cat "$part.log" >&2
((code <= 1)) || exit "$code"
printf 'code=%s\ninputs=%s\nchecksum=%s\n' "$code" "$(sed -n 's/^a shard of //p' "$part.log")" \
    "$(cat "$part.csv" "$part.summary.csv" | cksum)" >"$part.partial"
mv "$part.partial" "$part.done"
rm -f "$part.ddgp" "$part.log"
