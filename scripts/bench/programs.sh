#!/usr/bin/env bash
# Whole programs, from source to verdict with nothing cached: the samples; then the scaling programs
# against GenMC, and at a larger size on one CPU and on two.
set -euo pipefail
# shellcheck source=lib.bash
source "$(dirname "$0")/lib.bash"

SAMPLES=$ROOT/tests/samples/programs
# Sizes with at least ten times the executions, where that takes only seconds.
declare -A LARGER=([fetch-add.c]=6 [fibonacci.c]=7 [readers.c]=19 [sb-ring.c]=19 [treiber-stack.c]=7)
read -r first second _ < <(awk -F '[\t,]' '/^Cpus_allowed_list/ {
    for (i = 2; i <= NF; i++) { n = split($i, ends, "-"); for (c = ends[1]; c <= ends[n]; c++) printf "%d ", c }
    print "" }' /proc/self/status)

# cold CPUS ARGUMENT...: seconds and megabytes of one `check` with an empty cache.
cold() {
    local cpus=$1 cost
    shift
    cost=$(XDG_CACHE_HOME=$(mktemp -d -p "$SCRATCH") timed taskset -c "$cpus" "$FENCELINE" check "$@" --json)
    jq -e -s 'length > 0 and all(.verdict == "holds" or .verdict == "fails")' "$SCRATCH/output" >/dev/null ||
        { echo "check $* gave no verdict" >&2 && return 1; }
    echo "$cost"
}

middle_of_three() {
    for _ in 1 2 3; do cold "$@"; done | sort -g | sed -n 2p
}

for limit in c:1 cpp:3; do
    read -r seconds _ name < <(for file in "$SAMPLES"/*."${limit%:*}"; do
        echo "$(cold "$first" "$file") ${file##*/}"
    done | sort -g | tail -n 1)
    target "slowest sample, four models ($name): seconds" "$seconds" '<' "${limit#*:}"
done

declare -A memory executions
has_genmc=false
! have_peer genmc || has_genmc=true
while read -r file size _; do
    read -r ours "memory[$file]" < <(middle_of_three "$first" "$SAMPLES/scaling/$file" "-DN=$size" --model rc11)
    executions[$file]=$(jq .executions "$SCRATCH/output")
    printf '%s, N=%s: %s executions, %.3f s, %.0f MB\n' "$file" "$size" "${executions[$file]}" "$ours" "${memory[$file]}"
    $has_genmc || continue
    read -r theirs their_memory < <(timed taskset -c "$first" genmc -rc11 -disable-estimation -- "-DN=$size" "$SAMPLES/scaling/$file")
    grep -q 'No errors were detected' "$SCRATCH/output" "$SCRATCH/errors" || { echo "GenMC did not verify $file" && exit 1; }
    target "$(printf '  times faster than GenMC (%.2f s, %.0f MB)' "$theirs" "$their_memory")" "$(ratio "$theirs" "$ours")" '>=' 3
    ratio "$theirs" "$ours" >>"$SCRATCH/ratios"
done < <(tail -n +2 "$SAMPLES/scaling/sizes.tsv")
if $has_genmc; then
    target "geometric mean" "$(awk '{ sum += log($1) } END { print exp(sum / NR) }' "$SCRATCH/ratios")" '>=' 10
fi

for file in $(printf '%s\n' "${!LARGER[@]}" | sort); do
    subject=("$SAMPLES/scaling/$file" "-DN=${LARGER[$file]}" --model rc11)
    read -r alone megabytes < <(cold "$first" "${subject[@]}")
    printf '%s, N=%s: %.0f times the executions, %.2f s\n' "$file" "${LARGER[$file]}" \
        "$(ratio "$(jq .executions "$SCRATCH/output")" "${executions[$file]}")" "$alone"
    target "  megabytes" "$megabytes" '<' 100
    target "  memory, as a share of that at the smaller size" "$(ratio "$megabytes" "${memory[$file]}")" '<=' 1.05
    [[ -n $second ]] || { echo "  there is no second CPU" && continue; }
    read -r together _ < <(cold "$first,$second" "${subject[@]}")
    target "  two CPUs against one" "$(ratio "$alone" "$together")" '>=' 1.7
done
