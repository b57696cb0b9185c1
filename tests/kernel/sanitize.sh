#!/usr/bin/env bash
# Usage: sanitize.sh PYTHON [pytest's arguments]
# Tests a scratch copy of the kernel under AddressSanitizer and UndefinedBehaviorSanitizer, and with
# each allocation failing in turn. It takes Linux and GCC.
set -euo pipefail
python=$(command -v "${1:?name the Python that has the development tools}")
[[ $python == /* ]] || python=$PWD/$python
shift
cd "$(dirname "$0")/../.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
tar -c --exclude='*.so' --exclude=__pycache__ csrc tdtsp tests pyproject.toml | tar -x -C "$scratch"
cd "$scratch"

cp tests/kernel/count_blocks.c csrc/
flags=(
    -O1 -g -fno-omit-frame-pointer
    -fno-wrapv # Python's own flags would hide signed overflow
    -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
    -DTDTSP_FAILING_ALLOCATIONS
    -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free
)
TDTSP_CFLAGS="${flags[*]}" "$python" csrc/build.py

# Python never frees all that it holds, so count_blocks.c looks for leaks instead.
export ASAN_OPTIONS=detect_leaks=0:hard_rss_limit_mb=3000:quarantine_size_mb=64
export UBSAN_OPTIONS=print_stacktrace=1
# AddressSanitizer must find the C++ library at the start, for CBC throws exceptions.
preload="$("${CC:-gcc}" -print-file-name=libasan.so) $("${CC:-gcc}" -print-file-name=libstdc++.so.6)"
# A sanitizer's report ends the process, and would be lost with a captured file descriptor.
LD_PRELOAD=$preload "$python" -m pytest -q --capture=sys "$@" tests/kernel/test_*.py \
    tests/kernel/failing_allocations.py tests/branch_and_cut/test_separation.py
