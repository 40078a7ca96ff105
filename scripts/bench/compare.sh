#!/usr/bin/env bash
# How often `compare` reports a difference that is not there, and misses one that is.
set -euo pipefail
# shellcheck source=lib.bash
source "$(dirname "$0")/lib.bash"

# The targets are 1 and 9 in 10, and ten trials would measure luck.
TRIALS=40

# trials VERDICT BEFORE AFTER ARGUMENT...: in how many trials that verdict is given. BEFORE and AFTER
# are each run's --cs.
trials() {
    local verdict=$1 before=$2 after=$3
    shift 3
    for _ in $(seq "$TRIALS"); do
        rm -rf "$SCRATCH/before" "$SCRATCH/after"
        "$FENCELINE" lock "$@" --cs "$before" --out "$SCRATCH/before" &>/dev/null
        "$FENCELINE" lock "$@" --cs "$after" --out "$SCRATCH/after" &>/dev/null
        "$FENCELINE" compare "$SCRATCH/before" "$SCRATCH/after" --json
    done | jq -s --arg verdict "$verdict" 'map(select(.verdict // "" | test($verdict))) | length'
}

"$FENCELINE" lock ticket --fence as-written --time 10ms --json --out "$SCRATCH/one" 2>/dev/null |
    jq -c 'if .kind == "lock" then range(10000) as $i | .throughput *= 1 + ($i * 7919 % 1000) / 1e4 else . end' \
        >"$SCRATCH/many.jsonl"
read -r seconds megabytes < <(timed "$FENCELINE" compare "$SCRATCH/many.jsonl" "$SCRATCH/many.jsonl")
target "10,000 repeats a side: seconds" "$seconds" '<=' 1
target "10,000 repeats a side: megabytes" "$megabytes" '<=' 100

settings=(ticket --fence as-written --time 100ms --repeat 10)
for threads in 1 2; do
    target "ticket with itself, threads: $threads: differences in $TRIALS trials" \
        "$(trials 'faster|slower' 0ns 0ns "${settings[@]}" --threads "$threads")" '<=' $((TRIALS / 10))
done
# An entry that takes a quarter longer is a fifth less throughput.
target "a planted 20% slowdown, threads: 1: found in $TRIALS trials" \
    "$(trials slower 400ns 500ns "${settings[@]}" --threads 1)" '>=' $((TRIALS * 9 / 10))
target "a planted 20% slowdown, threads: 2: found in $TRIALS trials" \
    "$(trials slower 2000ns 2530ns "${settings[@]}" --threads 2)" '>=' $((TRIALS * 9 / 10))
