#!/usr/bin/env bash
# What `orders` makes of locks whose every order is seq_cst, and how long it takes with its compile.
set -euo pipefail
# shellcheck source=lib.bash
source "$(dirname "$0")/lib.bash"

kept() {
    jq -s "map(select(.kind == \"orders\"))[0] | if .verdict == \"holds\" then .kept | $1 else null end" "$SCRATCH/output"
}

for row in ttas:2 ticket:2 mcs:6; do
    lock=${row%:*}
    read -r seconds _ < <(XDG_CACHE_HOME=$SCRATCH/$lock timed "$FENCELINE" orders "$ROOT/tests/samples/orders/$lock.c" --json)
    target "$lock: seconds" "$seconds" '<' 5
    target "  orders above relaxed" "$(kept length)" '<=' "${row#*:}"
    target "  of them seq_cst" "$(kept 'map(select(.order == "seq_cst")) | length')" '<=' 0
done
