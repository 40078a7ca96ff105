#!/usr/bin/env bash
# What the interposer and the profiler cost. The peer is Tilt: a command tilt-ttas on PATH that runs
# its arguments with Tilt's build of a test-and-test-and-set lock preloaded.
set -euo pipefail
# shellcheck source=lib.bash
source "$(dirname "$0")/lib.bash"

LOCKS=(pthread-mutex ttas ticket futex mcs clh qspinlock hemlock cna reciprocating mcs-park cohort)
REPEATS=${REPEATS:-15}
LOOP=$ROOT/scripts/bench/mutex_loop.c

# app ARGUMENT...: prints its `app` records.
app() {
    rm -rf "$SCRATCH/run"
    "$FENCELINE" app --json --out "$SCRATCH/run" "$@" 2>/dev/null | jq -c 'select(.kind == "app")'
}

least() {
    sort -g | sed -n 1p
}

# least_of_three COMMAND...
least_of_three() {
    { "$@" && "$@" && "$@"; } | least
}

minus() {
    awk -v a="$1" -v b="$2" 'BEGIN { print a - b }'
}

interposing() {
    local lock direct swapped
    gcc -O2 -pthread -o "$SCRATCH/loop" "$LOOP"
    for lock in "${LOCKS[@]}"; do
        gcc -O2 -pthread -DDIRECT -o "$SCRATCH/$lock" "$LOOP" "$ROOT/locks/$lock.c"
        app "$lock" --repeat 3 -- "$SCRATCH/loop" >/dev/null
        swapped=$(cat "$SCRATCH"/run/app-output/*.stdout | least)
        direct=$(least_of_three "$SCRATCH/$lock")
        target "$lock: ns added to a lock and unlock of $direct ns" "$(minus "$swapped" "$direct")" '<=' 5
    done
    have_peer tilt-ttas || return 0
    echo "ttas: Tilt adds $(minus "$(least_of_three tilt-ttas "$SCRATCH/loop")" "$(least_of_three "$SCRATCH/ttas")") ns"
}

# profiling LOCK THREADS: the runs with and without the profiler take turns.
profiling() {
    local lock=$1 round program=(kccachetest wicked -th "$2" 100000)
    for ((round = 0; round < REPEATS; round++)); do
        app "$lock" -- "${program[@]}"
        app "$lock" --profile -- "${program[@]}"
    done >"$SCRATCH/records"
    target "$lock: time of kccachetest -th $2 with --profile over without" \
        "$(ratio "$(jq 'select(.profiled).seconds' "$SCRATCH/records" | median)" \
            "$(jq 'select(.profiled | not).seconds' "$SCRATCH/records" | median)")" '<=' 1.1
}

beside_tilt() {
    local round program=(kccachetest wicked -th 2 100000)
    for ((round = 0; round < REPEATS; round++)); do
        app ttas -- "${program[@]}" | jq .seconds >>"$SCRATCH/ours"
        timed tilt-ttas "${program[@]}" | cut -d' ' -f1 >>"$SCRATCH/tilts"
    done
    echo "ttas: kccachetest takes $(median <"$SCRATCH/ours") s, and $(median <"$SCRATCH/tilts") s under Tilt"
}

interposing
have_peer kccachetest || exit 0
for threads in 1 2; do
    profiling pthread-mutex "$threads"
    profiling mcs "$threads"
done
if command -v tilt-ttas >/dev/null; then
    beside_tilt
fi
