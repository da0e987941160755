#!/usr/bin/env bash
# Builds the Python package into an environment of its own, and tests and lints it. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

environment=target/python
python3 -m venv "$environment"
# shellcheck source=/dev/null
. "$environment/bin/activate"
pip install --quiet "pip>=25.1"
pip install --quiet --group test

CARGO_INCREMENTAL=${CARGO_INCREMENTAL:-0} maturin develop --quiet --profile dev
pytest "$@"
ruff check python scripts
ruff format --check python scripts
mypy
python -m mypy.stubtest ddgp._native
