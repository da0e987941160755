#!/usr/bin/env bash
# usage: cross-check.sh DDGP [INSTANCES [FAST]]
#
# Holds the structured method against the sparse and dense ones and against exact enumeration, on
# INSTANCES (60,000) for each family and K, and against the sparse one on a few large instances.
# Holds the vector lanes against the scalar path and the sweep on FAST (600,000) more for each.
# Prints a Markdown table, and stops at the first disagreement.
set -euo pipefail

ddgp=${1:?usage: cross-check.sh DDGP [INSTANCES [FAST]]}
instances=${2:-60000} fast=${3:-600000}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

quietly() {
    "$ddgp" "$@" 2>"$scratch/log" || {
        echo "failed: ddgp $*" >&2
        cat "$scratch/log" >&2
        exit 1
    }
}

# Sets `low` to the instances on which the rank formula is low.
compare_sparse() {
    quietly generate "$@" -o "$scratch/batch.ddgp"
    quietly count "$scratch/batch.ddgp" -o "$scratch/structured.csv" --summary "$scratch/summary.csv"
    quietly count "$scratch/batch.ddgp" -o "$scratch/sparse.csv" --method sparse
    cmp "$scratch/structured.csv" "$scratch/sparse.csv"
    low=$(awk -F, 'NR > 1 { all += $2; low += $3 } END { printf "%d of %d", low, all }' "$scratch/summary.csv")
}

compare_methods() {
    compare_sparse "$@"
    quietly count "$scratch/batch.ddgp" -o "$scratch/dense.csv" --method dense
    cmp "$scratch/structured.csv" "$scratch/dense.csv"
    # With --timings no instance takes the vector lanes, so this checks the scalar path.
    quietly count "$scratch/batch.ddgp" -o "$scratch/scalar.csv" --timings
    cut -d, -f1-12 "$scratch/scalar.csv" | cmp - "$scratch/dense.csv"
}

# Row by row, a million at a time.
compare_fast() {
    local part parts=$((fast / 1000000 + 1))
    for ((part = 0; part < parts; part++)); do
        quietly generate "$@" --count "$fast" --shard "$part/$parts" -o "$scratch/batch.ddgp"
        quietly count "$scratch/batch.ddgp" -o "$scratch/lanes.csv"
        quietly count "$scratch/batch.ddgp" --timings | cut -d, -f1-12 | cmp - "$scratch/lanes.csv"
        quietly count "$scratch/batch.ddgp" --method sweep | cut -d, -f9 | cmp - <(cut -d, -f9 "$scratch/lanes.csv")
    done
}

compare_enumeration() {
    quietly verify "$scratch/batch.ddgp" -o "$scratch/verified.csv"
    cmp <(tail -n +2 "$scratch/verified.csv" | cut -d, -f5) <(tail -n +2 "$scratch/structured.csv" | cut -d, -f10)
}

echo "| family | K | formula low, n ≤ K + 12 | formula low, n = 20 to 200 | formula low, n = 5,000 to 20,000 |"
echo "|---|---|---|---|---|"
small=0 medium=0 large=0
for family in chain tree clique glued backbone; do
    for k in 1 2 3 4; do
        case $family-$k in
            backbone-3) recipe=(--family backbone --cutoff 4.5) ;;
            backbone-*) continue ;;
            *) recipe=(--family "$family" --k "$k" --pruning 0.5n) ;;
        esac
        compare_methods "${recipe[@]}" --n "$((k + 3))-$((k + 12))" --count "$instances" --seed 1
        compare_enumeration
        low_when_small=$low
        compare_methods "${recipe[@]}" --n 20-200 --count "$((instances / 10 + 1))" --seed 2
        low_when_medium=$low
        compare_sparse "${recipe[@]}" --n 5000-20000 --count "$((instances / 10000 + 1))" --seed 3
        low_when_large=$low
        # Both sides of each size at which one kernel takes over from another.
        for n in 62-67 94-99 126-131 253-258; do
            compare_methods "${recipe[@]}" --n $n --count 600 --seed 5
        done
        for n in 4094-4099 32766-32771; do
            compare_sparse "${recipe[@]}" --n $n --count 6 --seed 6
        done
        compare_fast "${recipe[@]}" --n "$((k + 3))-$((k + 20))" --seed 4
        echo "| $family | $k | $low_when_small | $low_when_medium | $low_when_large |"
        small=$((small + instances)) medium=$((medium + instances / 10 + 1))
        large=$((large + instances / 10000 + 1))
    done
done
echo
echo "No disagreement: $small instances by all four, $medium by the three methods, $large by structured and sparse,"
echo "and $((small * fast / instances)) by the lanes, the scalar path and the sweep; nor at the switches between kernels."
