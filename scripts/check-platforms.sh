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
        mkdir -p $CARGO_TARGET_DIR
        export DDGP_LAUNCHER=$PWD/$CARGO_TARGET_DIR/ddgp-aarch64
        # shellcheck disable=SC2016
        printf '#!/bin/sh\nexec qemu-aarch64 "${0%%/*}/aarch64-unknown-linux-gnu/debug/ddgp" "$@"\n' >"$DDGP_LAUNCHER"
        chmod +x "$DDGP_LAUNCHER"
        # The emulator follows neither a program that starts itself again, nor a library of this machine's in it.
        /usr/bin/cargo test --locked --no-fail-fast --target aarch64-unknown-linux-gnu --tests "$@" \
            -- --skip scale::a_ --skip scale::the_memory --skip failures::
        ;;
    windows)
        # Debian has no standard library for it, so cargo builds one.
        export CARGO_PROFILE_DEV_OPT_LEVEL=0
        RUSTC_BOOTSTRAP=1 /usr/bin/cargo build --locked -Zbuild-std --target x86_64-pc-windows-gnu --bins --tests "$@"
        ;;
    *)
        echo "check-platforms.sh: $platform is neither aarch64 nor windows" >&2
        exit 2
        ;;
esac
