#!/usr/bin/env bash
# The time and memory of the default study with nothing in the build cache, and how it keeps to a budget.
set -euo pipefail
# shellcheck source=lib.bash
source "$(dirname "$0")/lib.bash"

export XDG_CACHE_HOME=$SCRATCH/cache
read -r seconds megabytes < <(timed "$FENCELINE" study --out "$SCRATCH/study")
target "the study: seconds" "$seconds" '<=' 75
target "the study: peak memory of its largest process, MB" "$megabytes" '<' 200

read -r seconds _ < <(timed "$FENCELINE" study --budget 30s --out "$SCRATCH/warm")
target "--budget 30s with the cache filled: seconds" "$seconds" '>=' 27
for cores in 8 128; do
    read -r seconds _ < <(HWLOC_SYNTHETIC="pack:2 numa:1 core:$((cores / 2)) pu:1" \
        timed "$FENCELINE" study --budget 15s --out "$SCRATCH/$cores")
    target "--budget 15s on $cores made-up cores: seconds" "$seconds" '<=' 16.5
done
