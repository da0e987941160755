#!/usr/bin/env bash
# Installs what the `m4ri` feature needs to build, where it is missing.
set -euo pipefail

has() { command -v "$1" >/dev/null; }

if has autoconf && has automake && { has libtoolize || has glibtoolize; } && has make; then
    exit 0
fi

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

packages=(autoconf automake libtool make)
echo "Installing ${packages[*]} for M4RI" >&2
if has apt-get; then
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${packages[@]}"
elif has dnf; then
    as_root dnf install -y "${packages[@]}"
elif has pacman; then
    as_root pacman -S --needed --noconfirm "${packages[@]}"
elif has brew; then
    brew install "${packages[@]}"
else
    echo "No known package manager: install them by hand, or build without --features m4ri." >&2
    exit 1
fi >&2
