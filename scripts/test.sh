#!/usr/bin/env bash
# Runs the tests. Arguments go to cargo, such as --features m4ri.
set -euo pipefail
cd "$(dirname "$0")/.."

# Compiling in many small units costs a first build more than it saves a later one.
export CARGO_INCREMENTAL=${CARGO_INCREMENTAL:-0}
export CARGO_PROFILE_DEV_CODEGEN_UNITS=${CARGO_PROFILE_DEV_CODEGEN_UNITS:-$(getconf _NPROCESSORS_ONLN)}
cargo test --locked --no-fail-fast "$@"
