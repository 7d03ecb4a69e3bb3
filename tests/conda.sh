#!/bin/bash
# Builds and installs pct from environment.yml, as docs/install.md says, and trains under that environment's mpirun.
# It needs micromamba and several minutes, so tests/run.sh leaves it out.
set -euo pipefail
source=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

inside() {
    micromamba run --prefix "$folder/env" "$@"
}

micromamba create --quiet --yes --prefix "$folder/env" --file "$source/environment.yml"
inside cmake -S "$source" -B "$folder/build" -DCMAKE_PREFIX_PATH="$folder/env" -DCMAKE_INSTALL_PREFIX="$folder/env"
inside cmake --build "$folder/build" --parallel "$(nproc)" --target install
cd "$folder"
run=(pct train --setting 1 --steps 20k --device cpu --json)
alone=$(inside "${run[@]}" --out alone | grep -o '"weights_hash":"[0-9a-f]*"')
inside mpirun --allow-run-as-root --oversubscribe --bind-to none -np 2 "${run[@]}" --out ranks | grep -F "$alone"
inside pct pack "$source/launch/examples/order.csv" --bin euro-pallet >/dev/null
