#!/usr/bin/env bash
#SBATCH --job-name=ddgp
#SBATCH --requeue
#SBATCH --open-mode=append
#
# usage: sbatch --array=0-LAST count.sbatch FOLDER PARTS count INPUT... [FLAG...]
#        sbatch --array=0-LAST count.sbatch FOLDER PARTS census FLAG...
#        sbatch --array=0-LAST count.sbatch FOLDER PARTS generate FLAG... [-- COUNT_FLAG...]
#
# Each task does one of PARTS shards into FOLDER, for merge.sh to join. PARTS is an argument
# because Slurm's own task count changes when only some tasks are submitted again.
# DDGP names the binary, if it is not on the PATH.
set -euo pipefail

fail() {
    echo "count.sbatch: $*" >&2
    exit 2
}

[[ $# -ge 4 && $2 =~ ^[1-9][0-9]*$ ]] || fail "expected FOLDER PARTS count|census|generate ARGUMENT..."
[[ -n ${SLURM_ARRAY_TASK_ID:-} ]] || fail "submit this with sbatch --array=0-$(($2 - 1))"
folder=$1 parts=$2 task=$SLURM_ARRAY_TASK_ID
shift 2
((task < parts)) || fail "task $task is past the last of $parts parts"
ddgp=${DDGP:-ddgp} threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
job=$(printf '%s\n' "$parts" && printf '%q ' "$@")
mode=$1
shift
arguments=("$@")

# Does the shard $1 into the files whose names start with $2.
run() {
    local shard=(--shard "$1" --threads "$threads") table=(--resume -o "$2.csv") split=0
    case $mode in
        count) "$ddgp" count "${shard[@]}" "${table[@]}" --summary "$2.summary.csv" "${arguments[@]}" ;;
        census)
            [[ " ${arguments[*]}" != *" --keep-"* ]] || table+=(--keep "$2.kept.jsonl")
            "$ddgp" census "${shard[@]}" "${table[@]}" "${arguments[@]}"
            ;;
        generate)
            while [[ $split -lt ${#arguments[@]} && ${arguments[split]} != -- ]]; do ((++split)); done
            # A failure of generate must not pass for the exit code 1 of a count of what it left.
            "$ddgp" generate "${shard[@]}" "${arguments[@]:0:split}" |
                "$ddgp" count - --threads "$threads" "${table[@]}" --summary "$2.summary.csv" "${arguments[@]:split+1}"
            return $((PIPESTATUS[0] == 0 ? PIPESTATUS[1] : 2))
            ;;
    esac
}

[[ $mode =~ ^(count|census|generate)$ ]] || fail "expected count, census or generate, not $mode"
if [[ $mode == census && " $* " =~ \ --(plot|keep)[\ =] ]]; then
    fail "every task would write that file; leave out --plot and --keep (--keep-if alone keeps instances)"
fi

# An empty shard tries the call and measures the inputs, before anything is recorded.
trial=$(mktemp -d)
trap 'rm -rf "$trial"' EXIT
run "0/$((1 << 62))" "$trial/part" 2>"$trial/log" || { cat "$trial/log" >&2 && exit 2; }
! grep '^missing: ' "$trial/log" >&2 || fail "some input does not exist on this node, or is an empty folder"
inputs_seen() { sed -n 's/^a shard of //p' "$trial/log"; }

mkdir -p -- "$folder"
part=$(realpath -- "$folder")/part-$task
if [[ -s $part.job && $(<"$part.job") != "$job" ]]; then
    fail "$folder holds the parts of another job"
fi
[[ -s $part.job ]] || printf '%s\n' "$job" >"$part.job"
[[ $mode != census ]] || printf '%s\0' "${arguments[@]}" >"$part.flags"
if [[ -e $part.done ]]; then
    # A row that was not ok may be so now, if a file has come back or become readable.
    [[ $(head -n 2 "$part.done") != "code=0"$'\n'"inputs=$(inputs_seen)" ]] || exit 0
    rm -f "$part".{done,csv}
fi

# Exit code 1 means that some row is not ok. The part is complete all the same.
code=0
{ run "$task/$parts" "$part" 2>&1 >&3 | tee "$trial/log" >&2; } 3>&1 || code=$?
((code <= 1)) || exit "$code"
shopt -s nullglob
printf 'code=%s\ninputs=%s\nchecksum=%s\nincomplete=%s\n' "$code" "$(inputs_seen)" \
    "$(cat "$part".*csv "$part".*jsonl | cksum)" "$(grep -c '^incomplete: ' "$trial/log" || true)" >"$part.partial"
mv "$part.partial" "$part.done"
