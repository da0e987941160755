#!/usr/bin/env bash
# usage: limits.sh DDGP
#
# Passes each stated limit under a cap of 4 GiB and 20 s, and checks the status that comes back.
set -uo pipefail

ddgp=${1:?usage: limits.sh DDGP}
failures=0

# Reads the input from the command in $3, and runs ddgp with the arguments after it.
try() {
    local name=$1 expected=$2 input=$3 start=$EPOCHREALTIME said
    shift 3
    said=$(bash -c "$input" 2>/dev/null | (ulimit -v $((4 << 20)) && timeout 20 "$ddgp" "$@" - --threads 2 2>&1))
    local verdict=ok
    if [[ $said != *"$expected"* ]]; then
        verdict="FAILED: ${said:0:300}"
        failures=$((failures + 1))
    fi
    printf '%-24s %-10s %5.1f s  %s\n' "$name" "$expected" "$(awk "BEGIN { print $EPOCHREALTIME - $start }")" "$verdict"
}

generate="$(printf %q "$ddgp") generate"
try "K" too_large "echo '{\"k\":65,\"n\":70}'" count
try "n" too_large "echo '{\"k\":3,\"n\":100000001}'" count
try "n, declared only" invalid "echo '{\"k\":3,\"n\":100000000,\"predecessor_sets\":{}}'" count
try "edges" too_large "echo '{\"k\":64,\"n\":100000000}'" count
try "nesting" too_large "printf '{\"k\":1,\"x\":'; head -c 1000000 /dev/zero | tr '\\0' '['" count
try "line" too_large "yes 7 | tr -d '\\n'" count
try "JSON instance" too_large "printf '{\"k\":1,\"x\":\"'; yes | tr -d '\\n'" count
try "decompressed size" too_large "yes '1 2 1.5' | gzip -1" count
try "implied chain" too_large "echo 1 2000000000 1" count --add-chain
try "contacts" too_large "awk 'BEGIN { for (i = 0; i < 27000; i++) printf \"ATOM      1  %-3s GLY A%4d       0.000   0.000   0.000\\n\", i % 3 == 0 ? \"N\" : i % 3 == 1 ? \"CA\" : \"C\", i / 3 }'" count
try "order search" gave_up "awk 'BEGIN { for (a = 0; a < 200; a++) for (b = 0; b < a; b++) if ((a - b) % 10) print a, b, 1 }'" count --k 11
try "dense vertices" too_large "$generate --family tree --n 4097" count --method dense
try "dense entries" too_large "$generate --family chain --n 4096 --pruning 100n" count --method dense
try "all solutions" too_large "$generate --family chain --n 24 --pruning 0 --points" solve --solutions all
try "solver budget" gave_up "$generate --family chain --n 2000 --pruning 3 --points" solve
try "enumeration budget" gave_up "$generate --family chain --n 200 --pruning 0" verify
try "explanation" too_large "$generate --family chain --n 100000 --pruning 0" explain --format json
exit $((failures > 0))
