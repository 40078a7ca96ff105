#!/usr/bin/env bash
# From source to verdict with nothing cached: every two-thread textbook lock, four locks with too
# many states, and three against Spin.
set -euo pipefail
# shellcheck source=lib.bash
source "$(dirname "$0")/lib.bash"

# cold ARGUMENT...: seconds and megabytes of one `check` with an empty cache.
cold() {
    local cost
    cost=$(XDG_CACHE_HOME=$(mktemp -d -p "$SCRATCH") timed "$FENCELINE" check "$@" --json)
    jq -e -s 'length > 0 and all(.verdict == "holds" or .verdict == "fails")' "$SCRATCH/output" >/dev/null ||
        { echo "check $* gave no verdict" >&2 && return 1; }
    echo "$cost"
}

# spin_verifies MODEL OPTIMISATION [DEFINE]: generates, compiles and searches, for safety alone.
spin_verifies() {
    (cd "$SCRATCH" && timed bash -c "spin ${3:-} -a $1.pml && gcc $2 -w -DSAFETY -o pan pan.c && ./pan -E -m200000 -w20")
}

# median_of COUNT COMMAND...: the line with the middle first figure.
median_of() {
    local count=$1
    shift
    for _ in $(seq "$count"); do "$@"; done | sort -g | sed -n "$(((count + 1) / 2))p"
}

mapfile -t textbook < <(grep -l '^ \* Group: textbook' "$ROOT"/locks/*.c | sed 's|.*/||; s|\.c$||')
for fence in as-written none; do
    read -r seconds _ name < <(for name in "${textbook[@]}"; do
        echo "$(cold "$name" --fence "$fence") $name"
    done | sort -g | tail -n 1)
    target "slowest textbook lock, $fence, four models ($name): seconds" "$seconds" '<' 0.5
done
read -r seconds megabytes < <(cold "${textbook[@]}" filter --fence none,as-written)
target "all of them and filter, both ways: seconds" "$seconds" '<' 12
target "  megabytes" "$megabytes" '<' 200

for subject in mcs:5 filter:4 bakery:4 qspinlock:3; do
    read -r seconds megabytes < <(cold "${subject%:*}" --threads "${subject#*:}" --model rc11 --timeout 10s || echo null null)
    target "${subject%:*}, ${subject#*:} threads, rc11, --timeout 10s: seconds to a verdict" "$seconds" '<' 11
done

have_peer spin || exit 0
cp "$ROOT"/scripts/bench/promela/*.pml "$SCRATCH"
for subject in peterson:2 bakery:2 filter:3; do
    name=${subject%:*}
    spin_verifies "$name" -O0 -DUNFENCED >/dev/null
    grep -q 'assertion violated' "$SCRATCH/output" || { echo "$name.pml holds without fences" && exit 1; }
    read -r theirs their_memory level < <(for level in -O0 -O2; do
        echo "$(median_of 3 spin_verifies "$name" "$level") $level"
    done | sort -g | head -n 1)
    if ! grep -q 'errors: 0' "$SCRATCH/output" || grep -q 'too small' "$SCRATCH/output"; then
        echo "Spin did not verify $name.pml" && exit 1
    fi
    states=$(awk '/states, stored/ { print $1 }' "$SCRATCH/output")
    read -r ours our_memory < <(median_of 7 cold "$name" --threads "${subject#*:}" --model tso)
    printf '%s: Spin (gcc %s) %.3f s, %.0f MB, %s states; fenceline %.3f s, %.0f MB, %s states\n' "$name" \
        "$level" "$theirs" "$their_memory" "$states" "$ours" "$our_memory" "$(jq .explored "$SCRATCH/output")"
    target "  times faster than Spin" "$(ratio "$theirs" "$ours")" '>=' 3
    target "  memory, as a share of Spin's" "$(ratio "$our_memory" "$their_memory")" '<=' 1
done
