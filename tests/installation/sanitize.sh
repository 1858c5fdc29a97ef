#!/usr/bin/env bash
# Usage: sanitize.sh PYTHON
# Builds a copy of the kernel with the address and undefined-behaviour sanitizers, and tests it.
set -euo pipefail
python=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r sage_omf tests setup.py pyproject.toml README.md "$work"
cd "$work"
rm -f sage_omf/kernel/*/*.so

# Python's own -fwrapv would hide signed overflow.
export SAGE_OMF_BUILD_FLAGS="-O1 -g1 -fno-wrapv -fsanitize=address,undefined -fno-sanitize-recover=all"
"$python" setup.py build_ext --inplace > build.log 2>&1 || { cat build.log; exit 1; }

# Sage installs signal handlers of its own, and cannot take over from the sanitizer's.
export ASAN_OPTIONS=detect_leaks=0:handle_segv=0:handle_sigbus=0:handle_sigfpe=0:use_sigaltstack=0
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
PYTHONPATH=$work \
    "$python" -m pytest --capture=sys -q tests/linalg tests/sources tests/kernel/test_threads.py \
    tests/newforms/test_trace_formula.py tests/lattices/test_{engines,neighbour_orbits,theta_rows}.py
