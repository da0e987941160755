#!/usr/bin/env bash
# Runs every test, with M4RI and without.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-autotools.sh
cargo test --locked --no-fail-fast --features m4ri
cargo test --locked --no-fail-fast
