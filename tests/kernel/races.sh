#!/usr/bin/env bash
# Runs threads.c under ThreadSanitizer. It fails at a data race, and if the kernel has a threaded
# job that threads.c does not reach. It takes Linux and GCC.
set -euo pipefail
cd "$(dirname "$0")/../.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

flags=(-std=c11 -O1 -g -frounding-math -ffp-contract=off -fsanitize=thread -Icsrc)
flags+=(-Wl,--wrap=run_in_parallel,--wrap=run_together,--wrap=share_job)
"${CC:-gcc}" "${flags[@]}" csrc/*/*.c tests/kernel/threads.c -pthread -lm -o "$scratch/threads"
jobs=$(grep -rE --include='*.c' --exclude=platform.c -o \
    'run_(in_parallel|together)\(\w+|share_job\(&[^,]+, \w+' csrc | sort -u | wc -l)

# ThreadSanitizer cannot lay out its memory where addresses are very random. Not every container
# lets a process turn that off.
launcher=()
if setarch -R true 2>/dev/null; then launcher=(setarch -R); fi
TSAN_OPTIONS=halt_on_error=1 timeout 600 "${launcher[@]}" "$scratch/threads" "$jobs"
