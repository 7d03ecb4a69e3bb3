#!/bin/bash
# Packs a folder that tests and times the learner on any x86-64 Linux machine with a GPU. That machine needs no root, no
# network and none of pct's dependencies: only an NVIDIA driver, cuBLAS and cuSOLVER.
# Usage: tests/gpu.sh [FOLDER]. The default is build/gpu-kit. If PCT_BUILD names a finished build, that one is packed.
set -euo pipefail
kit=$(realpath -m "${1:-$(dirname "$0")/../build/gpu-kit}")
cd "$(dirname "$0")/.."
# shellcheck source=launch/setup.sh
source launch/setup.sh

built=${PCT_BUILD:-build/test}
if [[ ! ${PCT_BUILD:-} ]]; then
    install_packages "${build_packages[@]}" libcmocka-dev
    build test all
fi
if [[ ! -f $built/pct-cuda.so ]]; then
    echo "There is no GPU plug-in in $built. Install a CUDA toolkit of version 12.0 or later, and run this again." >&2
    exit 1
fi

parts=$(mktemp -d)
trap 'rm -rf "$parts"' EXIT
mkdir -p "$kit" "$parts"/{bin,lib,system,source}
cp "$built"/{pct,test_conformance,test_updates,pct-cuda.so,tests/emulated.so} "$parts/bin"
strip "$parts"/bin/{pct,test_*}
find learner common \( -name '*.cu' -o -name '*.cuh' -o -name '*.h' \) -exec cp --parents -t "$parts/source" {} +

# The C and C++ runtimes go apart from the rest, because the other machine's own suit its driver best.
ldd "$parts"/bin/{pct,test_*,emulated.so} | grep -oE '/[^ :]+ \(' | tr -d ' (' | sort -u | while read -r library; do
    case ${library##*/} in
    libc.so*) cp -L "$library" "${library%/*}"/lib{dl.so.2,pthread.so.0,rt.so.1,util.so.1} "$parts/system" ;;
    ld-linux* | libm.so* | libmvec.so* | libresolv.so* | libstdc++* | libgcc_s*) cp -L "$library" "$parts/system" ;;
    *) cp -L "$library" "$parts/lib" ;;
    esac
done

tar -C "$parts" -czf "$kit/parts.tar.gz" .
cp tests/learner/gpu_kit.sh "$kit/run.sh"
echo "The kit is in $kit, and takes $(du -sm "$kit" | cut -f1) MiB. Copy it to the machine with the GPU, and run its run.sh."
