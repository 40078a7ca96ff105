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

# tests_in FILE KIND: the names of its tests that watch threads race ("racing"), or of the "other" ones.
tests_in() {
    awk -v wanted="$2" '
        match($0, /^test_[a-z0-9_]*\(\) *\{/) { name = $0; sub(/\(.*/, "", name); kind = "other" }
        /need_two_cpus|until_seen|until_violated/ { kind = "racing" }
        name != "" && /^(test_.*)?\}$/ { if (kind == wanted) print name; name = "" }' "$1"
}

# start_all LANES KIND
start_all() {
    local file name
    for file in tests/"$suite"/*.sh; do
        while read -r name; do
            # shellcheck disable=SC2016 # the inner shell expands these
            start "$1" "$(basename "$file" .sh)/$name" bash -c \
                'set -euo pipefail; source "$ROOT/tests/cli/lib.bash"; source "$1"; "$2"' \
                test "$ROOT/$file" "$name"
        done < <(tests_in "$file" "$2")
    done
}

# Races need the CPUs to themselves. Other tests run side by side, with one lane to fill their waits.
lanes=1
if [[ $suite == cli ]]; then
    lanes=$(($(nproc) < MOST_LANES ? $(nproc) + 1 : MOST_LANES))
    for source in tests/unit/test_*.c; do
        start "$lanes" "unit/$(basename "$source" .c)" "$build/${source%.c}"
    done
fi
start_all "$lanes" other
start_all 1 racing
wait

awk '{ passed += $1; failed += $2; skipped += $3 }
    END { printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped; exit failed || !passed }' \
    "$scratch/counts"
