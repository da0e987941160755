#!/usr/bin/env bash
# usage: merge.sh FOLDER
#
# Joins the parts that count.sbatch wrote into FOLDER/counts.csv and FOLDER/summary.csv, or those
# of a census into FOLDER/census.csv, FOLDER/census.svg and FOLDER/kept.jsonl.
# DDGP names the binary, which draws the plot, if it is not on the PATH.
# Exits 1 if some row is not ok, and 2, writing nothing, if a part is missing or incomplete.
set -Eeuo pipefail
shopt -s nullglob
trap 'exit 2' ERR

fail() {
    echo "merge.sh: $*" >&2
    exit 2
}

[[ $# -eq 1 ]] || fail "usage: merge.sh FOLDER"
ddgp=${DDGP:-ddgp}
[[ $ddgp != */* ]] || ddgp=$(realpath -- "$ddgp")
cd -- "$1"
jobs=(part-*.job)
[[ ${#jobs[@]} -gt 0 ]] || fail "$1 holds no parts"
{ read -r parts && read -r mode _; } <"${jobs[0]}"

unfinished=() incomplete=() worst=0
for ((task = 0; task < parts; task++)); do
    part=part-$task
    if [[ ! -e $part.done ]]; then
        unfinished+=("$task")
        continue
    fi
    cmp -s "$part.job" "${jobs[0]}" || fail "$part and ${jobs[0]%.job} belong to different jobs"
    { IFS='=' read -r _ code && read -r inputs && IFS='=' read -r _ checksum; } <"$part.done"
    [[ $inputs == "${first_inputs:=$inputs}" ]] || fail "the inputs changed between tasks, so the parts do not fit; submit them all again"
    if [[ $(cat /dev/null "$part".*csv "$part".*jsonl | cksum || true) != "$checksum" ]]; then
        fail "$part has changed since it was finished; delete $part.* and submit task $task again"
    fi
    ! grep -qx incomplete=1 "$part.done" || incomplete+=("$task")
    worst=$((worst | code))
done
if [[ ${#unfinished[@]} -gt 0 ]]; then
    fail "parts are missing or incomplete; submit again with --array=$(IFS=, && echo "${unfinished[*]}")"
fi

if [[ ${#incomplete[@]} -gt 0 ]]; then
    echo "merge.sh: the system failed to read some inputs; to try them again, submit with" \
        "--array=$(IFS=, && echo "${incomplete[*]}")" >&2
fi

bodies() {
    for ((task = 0; task < parts; task++)); do
        tail -n +2 "part-$task.$1"
    done
}

if [[ $mode == census ]]; then
    # Combinations stay in their order, and within one the bounded instances come last.
    {
        head -n 1 part-0.csv
        bodies csv | awk -F, '
            { cell = $1 "," $2 "," $3 "," $4; if (!(cell in place)) place[cell] = ++cells }
            { row = place[cell] "," ($5 == "") "," cell "," $5; instances[row] += $6; low[row] += $7 }
            END { for (row in instances) printf "%s,%.0f,%.0f\n", row, instances[row], low[row] }
        ' | sort -t, -k1,1n -k2,2n -k7,7n | cut -d, -f3-
    } >.census.partial
    if [[ -e part-0.kept.jsonl ]]; then
        for ((task = 0; task < parts; task++)); do cat "part-$task.kept.jsonl"; done >.kept.partial
        mv .kept.partial kept.jsonl
    fi
    mv .census.partial census.csv
    flags=()
    while IFS= read -r -d '' word; do
        [[ $word == --keep-* || ${previous:-} =~ ^--keep-[a-z]*$ ]] || flags+=("$word")
        previous=$word
    done < <(cat /dev/null part-0.flag[s])
    "$ddgp" census "${flags[@]}" --from census.csv --plot census.svg >/dev/null 2>.plot.log ||
        echo "merge.sh: the table is complete, but has no plot: $(cat .plot.log)" >&2
    rm .plot.log
    exit 0
fi

{
    head -n 1 part-0.csv
    bodies csv
} >.counts.partial
{
    head -n 1 part-0.summary.csv
    bodies summary.csv | awk -F, '
        { instances[$1] += $2; low[$1] += $3; has_low = $3 != "" }
        END { for (n in instances) printf "%s,%.0f,%s\n", n, instances[n], has_low ? sprintf("%.0f", low[n]) : "" }
    ' | sort -t, -k1,1n
} >.summary.partial
mv .counts.partial counts.csv
mv .summary.partial summary.csv
exit "$worst"
