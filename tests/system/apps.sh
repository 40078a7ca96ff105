# shellcheck shell=bash
# Real programs give right results under every built-in lock that `app` takes.

# Fewer would mean that a lock which suits is refused.
LOCKS_TAKEN=26

# under_every_lock COMMAND...: leaves each run's output in run/app-output.
under_every_lock() {
    local locks=("$ROOT"/locks/*.c)
    locks=("${locks[@]##*/}")
    rm -rf run
    run 2 app "${locks[@]%.c}" --out run --json -- "$@"
    records app "length >= $LOCKS_TAKEN and all(.status == \"ok\")"
    ! grep '^fenceline:' stderr | grep -v 'at most [0-9]* threads\|slot for each thread\|does not exclude' ||
        fail "a lock was refused for another reason"
}

# every_output_has PATTERN
every_output_has() {
    local outputs=(run/app-output/*.stdout) output
    ((${#outputs[@]} >= LOCKS_TAKEN)) || fail "only ${#outputs[@]} runs printed anything"
    for output in "${outputs[@]}"; do
        grep -q -- "$1" "$output" || fail "$output lacks '$1'"
    done
}

test_pigz() {
    local output
    seq 300000 >numbers
    pigz -p 3 -b 32 -c numbers >expected.gz
    under_every_lock pigz -p 3 -b 32 -c numbers
    for output in run/app-output/*.stdout; do
        cmp expected.gz "$output"
    done
    under_every_lock pigz -p 3 -dc expected.gz
    for output in run/app-output/*.stdout; do
        cmp numbers "$output"
    done
}

test_kccachetest() {
    under_every_lock kccachetest wicked -th 3 3000
    every_output_has '^ok$'
    under_every_lock kccachetest order -th 3 -etc 1000
    every_output_has '^ok$'
}

test_sysbench() {
    under_every_lock sysbench mutex --threads=3 --mutex-num=4 --mutex-locks=3000 --mutex-loops=50 run
    every_output_has 'total number of events: *3$'
    records app 'all(.acquisitions >= 9000)'
}

test_posix() {
    gcc -O2 -pthread -o posix "$ROOT/tests/samples/app/posix.c"
    under_every_lock ./posix nesting trying kinds conditions forking rwlocks kept
    every_output_has 'kept works'
}
