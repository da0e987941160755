#!/usr/bin/env bash
# Builds ddgp with M4RI and counts the examples.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-autotools.sh
cargo run --release --locked --features m4ri -- count data/examples.jsonl
