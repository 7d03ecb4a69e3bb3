#!/bin/bash
# Installs what is missing, builds, and runs all tests. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=tests/setup.sh
source tests/setup.sh

install_test_tools
build test all
ctest --test-dir build/test --output-on-failure --parallel "$(nproc)"

PCT_BUILD=build/test build/venv/bin/python -m pytest "$@"

# Again with Clang, under AddressSanitizer and UndefinedBehaviorSanitizer, but for the slowest tests.
build sanitize all
ctest --test-dir build/sanitize --output-on-failure --parallel "$(nproc)" --exclude-regex _updates --label-exclude gpu
PCT_BUILD=build/sanitize build/venv/bin/python -m pytest --quiet tests/actor/test_{orders,pack,serve}.py tests/common
