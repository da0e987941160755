#!/usr/bin/env bash
# usage: check-platforms.sh aarch64|windows [ARGUMENTS OF CARGO TEST]
#
# aarch64 runs the tests under qemu-user. windows builds the command and its tests, and runs nothing.
# Both use Debian's compiler, and these of its packages:
#   rustc-web cargo-web
#   aarch64: libstd-rust-web-dev:arm64 gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
#   windows: rust-web-src gcc-mingw-w64-x86-64
set -euo pipefail
cd "$(dirname "$0")/.."

platform=${1:?usage: check-platforms.sh aarch64|windows [ARGUMENTS OF CARGO TEST]}
shift
export RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc CARGO_TARGET_DIR=target/platforms CARGO_INCREMENTAL=0

case $platform in
    aarch64)
        export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
        export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
        # The tests of the command start it themselves, which needs the kernel to know of the emulator.
        suites=(--lib --test formats --test allocation)
        [[ ! -e /proc/sys/fs/binfmt_misc/qemu-aarch64 ]] || suites+=(--test cli)
        /usr/bin/cargo test --locked --no-fail-fast --target aarch64-unknown-linux-gnu "${suites[@]}" "$@"
        ddgp() { qemu-aarch64 $CARGO_TARGET_DIR/aarch64-unknown-linux-gnu/debug/ddgp "$@"; }
        ddgp generate --family glued --n 5-200 --count 2000 >$CARGO_TARGET_DIR/glued.ddgp
        cmp <(ddgp count $CARGO_TARGET_DIR/glued.ddgp) <(ddgp count $CARGO_TARGET_DIR/glued.ddgp --method sparse)
        ;;
    windows)
        # Debian has no standard library for it, so cargo builds one.
        RUSTC_BOOTSTRAP=1 /usr/bin/cargo build --locked -Zbuild-std --target x86_64-pc-windows-gnu --bins --tests "$@"
        ;;
    *)
        echo "check-platforms.sh: $platform is neither aarch64 nor windows" >&2
        exit 2
        ;;
esac
