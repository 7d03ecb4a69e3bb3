#!/bin/bash
# Installs what is missing, builds, and runs all tests. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=tests/setup.sh
source tests/setup.sh

# With Clang, under AddressSanitizer and UndefinedBehaviorSanitizer: the C tests but for the slowest, the fuzzers'
# seeds, and the tests of what reads users' input.
test_sanitized() {
    build sanitize all
    ctest --test-dir build/sanitize --output-on-failure --exclude-regex _updates --label-exclude gpu
    PCT_BUILD=build/sanitize build/venv/bin/python -m pytest --quiet tests/actor/test_{orders,serve,cameras}.py
}

install_test_tools
build test all
ctest --test-dir build/test --output-on-failure --parallel "$(nproc)"

# Tests often wait, so the two go side by side. A file's tests stay in one worker, since they may share a Slurm.
test_sanitized >build/sanitized.log 2>&1 &
status=0
PCT_BUILD=build/test build/venv/bin/python -m pytest --numprocesses "$(nproc)" --dist loadfile "$@" || status=1
wait $! || status=1
cat build/sanitized.log
exit $status
