#!/usr/bin/env bash
# usage: check-installs.sh [PYTHON]
#
# Installs the last commit in every way that users do, outside the checkout and with no autotools, and
# counts with each: by pip from a git URL, the sdist and the wheel; by cargo from its package.
# MATURIN_PEP517_ARGS="--profile dev" makes it quicker.
set -euo pipefail

python=${1:-python3} project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target}

mkdir absent
for tool in autoconf autoreconf automake aclocal libtool libtoolize; do
    ln -s "$(type -P false)" "absent/$tool"
done
export PATH=$scratch/absent:$PATH

counts() {
    "$1" count "$project/data/examples.jsonl" 2>/dev/null | grep -x 'twin-pieces,2,8,4,0,6,7,1,2,4,ok,' >/dev/null
}

installs() {
    "$python" -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check --no-cache-dir "$2"
    "$1/bin/python" -c 'import ddgp; assert len(ddgp.solve([(0, 1), (1, 2)], [1, 2], k=1, solutions="all")) == 4'
    counts "$1/bin/ddgp"
    echo "ok: pip, from the $1"
}

git clone --quiet "$project" source
"$python" -m venv builder
builder/bin/pip install --quiet --disable-pip-version-check build
builder/bin/python -m build --outdir built source >build.log 2>&1 || { cat build.log && exit 1; }

installs wheel built/*-abi3-*.whl
installs sdist built/*.tar.gz
installs repository "git+file://$project"

cargo package --quiet --locked --no-verify --manifest-path source/Cargo.toml
tar -xf "$CARGO_TARGET_DIR"/package/ddgp-*.crate
cargo install --quiet --locked --debug --root cargo --path ddgp-*/
counts cargo/bin/ddgp
echo "ok: cargo, from its package"
