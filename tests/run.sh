#!/usr/bin/env bash
# Runs the unit programs and the test_* functions of tests/cli/*.sh whose "file/name" matches $1.
# SUITE=NAME runs tests/NAME/*.sh instead.
set -uo pipefail
cd "$(dirname "$0")/.." || exit 2

pattern=${1:-.}
suite=${SUITE:-cli}
build=$(realpath "${BUILD:-build}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export ROOT=$PWD FENCELINE=$build/fenceline XDG_CACHE_HOME=$scratch/cache
SKIPPED_STATUS=77
MOST_LANES=8
: >"$scratch/counts"

# attempt NAME COMMAND...: runs one test in an empty folder of its own, and adds a line to the counts.
attempt() {
    local name=$1 started=$SECONDS status=0 cases folder
    shift
    folder=$(mktemp -d -p "$scratch")
    (cd "$folder" && timeout -k 5 600 "$@") </dev/null >"$folder.log" 2>&1 || status=$?
    if ((status == 0)); then
        cases=$(grep -c '^\[       OK \]' "$folder.log")
        echo "$((cases > 0 ? cases : 1)) 0 0" >>"$scratch/counts"
        echo "ok    $name ($((SECONDS - started)) s)"
    elif ((status == SKIPPED_STATUS)); then
        echo "0 0 1" >>"$scratch/counts"
        echo "skip  $name: $(tail -n 1 "$folder.log")"
    else
        echo "0 1 0" >>"$scratch/counts"
        echo "FAIL  $name (exit $status)"$'\n'"$(tail -n 60 "$folder.log" | cut -c1-600 | sed 's/^/      /')"
    fi
}

# start LANES NAME COMMAND...: attempts it once fewer than LANES tests are running.
start() {
    local lanes=$1
    shift
    [[ $1 =~ $pattern ]] || return 0
    while (($(jobs -rp | wc -l) >= lanes)); do wait -n; done
    # The shell would have a background job ignore the signals that some tests send.
    (trap - INT QUIT && attempt "$@") &
}

# start_file LANES FILE
start_file() {
    local name
    while read -r name; do
        # shellcheck disable=SC2016 # the inner shell expands these
        start "$1" "$(basename "$2" .sh)/$name" bash -c \
            'set -euo pipefail; source "$ROOT/tests/cli/lib.bash"; source "$1"; "$2"' \
            test "$ROOT/$2" "$name"
    done < <(sed -n 's/^\(test_[a-z0-9_]*\)() *{.*/\1/p' "$2")
}

# Tests that watch threads race need the CPUs to themselves. The others run side by side.
alone=()
lanes=$(($(nproc) < MOST_LANES ? $(nproc) : MOST_LANES))
for source in tests/unit/test_*.c; do
    [[ $suite != cli ]] || start "$lanes" "unit/$(basename "$source" .c)" "$build/${source%.c}"
done
for file in tests/"$suite"/*.sh; do
    if [[ $suite != cli ]] || grep -q 'need_two_cpus\|until_seen' "$file"; then
        alone+=("$file")
    else
        start_file "$lanes" "$file"
    fi
done
for file in "${alone[@]}"; do
    start_file 1 "$file"
done
wait

awk '{ passed += $1; failed += $2; skipped += $3 }
    END { printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped; exit failed || !passed }' \
    "$scratch/counts"
