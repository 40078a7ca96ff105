# shellcheck shell=bash
# Users' own lock files on the hardware.

# lock_file NAME LOCK_BODY [MORE]: a test-and-set lock that first does LOCK_BODY.
lock_file() {
    cat >"$1" <<EOF
#define _GNU_SOURCE
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static int held;
void lock(int id) { $2; while (__sync_lock_test_and_set(&held, 1)) sched_yield(); }
void unlock(int id) { __sync_lock_release(&held); }
${3:-}
EOF
}

test_a_file_with_its_own_main_and_prints_runs_as_written() {
    lock_file mine.c 'if (id > 5) puts("noise")' \
        'void lock_init(int threads) { printf("%d\n", threads); } int main(void) { return 1; }'
    run 0 lock mine.c --time 20ms --json
    records lock 'length == 1 and (.[0] | .name == "mine" and .file == "mine.c"
        and .fence == "as-written" and outcome == "ok")'
}

test_a_file_that_fails_as_written_exits_1() {
    echo 'void lock(int id) {} void unlock(int id) {}' >open.c
    run 1 lock open.c --hunt --cs 10us --time 500ms --json
    records lock 'all(.status == "violated" and .unexpected)'
    run 0 lock open.c --fence none --time 10ms
}

test_a_compile_error_shows_the_compilers_message() {
    printf 'void lock(int id) {}\nvoid unlock(int id) { nonsense = 1; }\n' >broken.c
    run 2 lock broken.c tas --fence none,as-written --time 5ms --json
    contains stderr "broken.c:2:"
    contains stderr "nonsense"
    records lock 'map(select(.error)) | length == 1 and all(.status == null and .acquisitions == null)'
    records lock 'map(select(.name == "tas")) | length == 2'
}

test_a_missing_function_is_named() {
    echo 'void lock(int id) {}' >half.c
    run 2 lock half.c
    contains stderr 'void unlock(int id)` is missing'
    echo 'void helper(void); void lock(int id) { helper(); } void unlock(int id) {}' >partial.c
    run 2 lock partial.c
    contains stderr helper
}

test_crashes_and_hangs_are_results() {
    lock_file aborts.c 'abort()'
    lock_file exits.c 'exit(0)'
    lock_file sleeps.c 'for (;;) pause()'
    lock_file slow-start.c '' 'void lock_init(int threads) { for (;;) pause(); }'
    run 1 lock aborts.c exits.c sleeps.c slow-start.c tas --fence as-written --time 20ms --json
    records lock 'map({(.name): outcome}) | add == {aborts: "crashed", exits: "crashed",
        sleeps: "stalled", "slow-start": "stalled", tas: "ok"}'
    records lock 'map(select(outcome != "ok")) | all(.throughput == null and .cause and .cpu_seconds != null)'
}

test_a_thread_that_leaves_its_cpu_is_noticed() {
    need_two_cpus
    lock_file roams.c 'static __thread int moved; cpu_set_t all; CPU_ZERO(&all);
        if (!moved++) { for (int i = 0; i < CPU_SETSIZE; i++) CPU_SET(i, &all); sched_setaffinity(0, sizeof all, &all); }'
    run 0 lock roams.c --time 20ms --json
    records lock 'all(.pinned == false)'
    contains stderr "did not stay on its CPU"
}

test_an_edited_header_is_compiled_again() {
    echo '#define FIRST (void)0' >step.h
    lock_file rest.c FIRST
    { echo '#include "step.h"' && cat rest.c; } >mine.c
    run 0 lock mine.c --time 5ms
    echo '#define FIRST abort()' >step.h
    run 1 lock mine.c --time 5ms
}

test_a_folder_gives_a_row_a_file() {
    mkdir -p class/late
    lock_file class/good.c ''
    lock_file class/late/crash.c 'abort()'
    lock_file class/hang.c 'for (;;) pause()'
    echo 'not C' >class/prose.c
    printf '\0\0\0\1\2' >class/binary.c
    run 2 lock class --hunt --time 20ms --out marks
    for name in good late/crash hang prose binary; do
        contains stdout "class/$name.c"
    done
    records lock 'length == 5 and (map(outcome) | sort == [null, null, "crashed", "ok", "stalled"])' \
        marks/results.jsonl
    (($(grep -c '^lock,' marks/results.csv) == 5)) || fail "the CSV lacks a row a file"
}
