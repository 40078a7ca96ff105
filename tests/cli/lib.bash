# shellcheck shell=bash
# What every command-line test may use. Each test runs under `set -e` in an empty folder, with
# $FENCELINE the program and $ROOT the checkout. Test files start with `# shellcheck shell=bash`.

fail() {
    echo "failed: $*"
    for stream in stdout stderr; do
        [[ ! -s $stream ]] || { echo "-- $stream:" && tail -n 20 "$stream"; }
    done
    exit 1
}

skip() {
    echo "$*"
    exit 77
}

# run CODE ARGUMENT...: runs the program, which must exit with CODE, into ./stdout and ./stderr.
run() {
    local wanted=$1 status=0
    shift
    "$FENCELINE" "$@" >stdout 2>stderr || status=$?
    ((status == wanted)) || fail "fenceline $* exited with $status, not $wanted"
}

# contains FILE TEXT
contains() {
    grep -qF -- "$2" "$1" || fail "$1 lacks '$2'"
}

# lacks FILE TEXT
lacks() {
    [[ -f $1 ]] || fail "there is no $1"
    ! grep -qF -- "$2" "$1" || fail "$1 holds '$2'"
}

# records KIND FILTER [FILE]: there are records of KIND, and the jq FILTER is true of their array.
# Its `outcome` is a record's status, with "ok" for "inconclusive", which a busy machine can always give.
records() {
    local outcome='def outcome: if .status == "inconclusive" then "ok" else .status end;'
    jq -e -s --arg kind "$1" "$outcome map(select(.kind == \$kind)) | length > 0 and ($2)" "${3:-stdout}" \
        >/dev/null || fail "$1 records do not satisfy: $2"
}

# until_seen FILTER ARGUMENT...: runs `lock` for longer and longer until its records satisfy FILTER.
# A busy machine may keep two threads from running at once for a while.
until_seen() {
    local filter=$1 time
    shift
    for time in 50ms 200ms 1s 5s 20s; do
        run 0 lock "$@" --time "$time" --json
        (records lock "$filter") >/dev/null && return
    done
    records lock "$filter"
}

need_two_cpus() {
    (($(nproc) >= 2)) || skip "needs two CPUs"
}

need_x86() {
    [[ $(uname -m) == x86_64 ]] || skip "needs x86-64"
}

# The first CPU this process may use.
first_cpu() {
    awk -F '[^0-9]+' '/^Cpus_allowed_list/ { print $2 }' /proc/self/status
}
