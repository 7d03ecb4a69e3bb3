#!/bin/bash
# Installs what is missing, builds, trains for a minute, prints the score beside the paper's, and packs an order.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=launch/setup.sh
source launch/setup.sh

install_packages "${build_packages[@]}"
build release all

pct=build/release/pct
out=${1:-runs/quickstart}
show two_ranks "$pct" train --setting 1 --time "${PCT_QUICKSTART_TIME:-1m}" --out "$out"
show "$pct" eval --setting 1 --model "$out/model.h5"
show "$pct" pack launch/examples/order.csv --bin euro-pallet --any-order --html "$out/plan.html"
printf '\nOpen %s to see the pallet. To install: sudo cmake --install build/release && sudo ldconfig\n' "$out/plan.html"
