#!/bin/bash
# Functions for the other scripts: installing what is missing on Debian or Ubuntu, and building. Source it from the
# top of the checkout.

# shellcheck disable=SC2034 # The scripts that source this use it.
build_packages=(gcc g++ make cmake pkg-config openmpi-bin libopenmpi-dev libhdf5-dev libprotobuf-c-dev
    protobuf-c-compiler libopenblas-dev liblapacke-dev libjansson-dev libzip-dev libexpat1-dev libpng-dev
    libutf8proc-dev)

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        echo "This needs root, and there is no sudo. Ask an administrator to run: $*" >&2
        return 1
    fi
}

is_installed() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu. Make sure that you have the equivalents of: $*" >&2
        return
    fi
    local package missing=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    if ((${#missing[@]})); then
        echo "Installing$( ((EUID == 0)) || echo " with sudo"): ${missing[*]}" >&2
        as_root apt-get update -qq
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
}

# Arguments: a preset of CMakePresets.json, and then perhaps targets.
build() {
    echo "Building in build/$1." >&2
    cmake --preset "$1" --log-level=WARNING >/dev/null
    cmake --build "build/$1" --parallel "$(nproc)" --target "${@:2}" -- --silent
}

# Two ranks that share the cores evenly, as root too and on a single core.
two_ranks() {
    mpirun --allow-run-as-root --oversubscribe --bind-to none -np 2 "$@"
}

# Prints a command, and runs it.
show() {
    printf '\n$ %s\n' "${*/#two_ranks/mpirun -np 2}" >&2
    "$@"
}
