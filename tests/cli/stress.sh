# shellcheck shell=bash
# Programs on the hardware.

SAMPLES=$ROOT/tests/samples/stress

# program FILE: standard input, after the samples' header, which is line 1.
program() {
    { echo "#include \"$SAMPLES/common.h\"" && cat; } >"$1"
}

# caught FILTER ARGUMENT...: runs `stress` for longer and longer until a failure is seen.
caught() {
    local filter=$1 time
    shift
    for time in 30ms 200ms 1s 5s 20s; do
        "$FENCELINE" stress "$@" --time "$time" --json >stdout 2>stderr && status=0 || status=$?
        (records stress 'all(.failures > 0)') >/dev/null && break
    done
    records stress "all(.failures > 0 and .failures <= .runs) and ($filter)"
}

test_a_reordering_is_caught_and_the_model_agrees() {
    need_x86
    need_two_cpus
    caught '.[0] | .status == "violated" and .failure == "assertion" and .model_failure == "assertion"
        and (.forbidden | not) and (.seen[0].threads[0].source | test("winners <= 1"))' \
        "$SAMPLES/fast-mutex.c" --timeout 30s
    ((status == 1)) || fail "a failing program exited with $status"
}

test_fence_changes_what_runs() {
    need_x86
    need_two_cpus
    caught '.[0] | .fence == "none" and (.unexpected | not)' "$SAMPLES/fast-mutex.c" -DMENDED --fence none --timeout 0
    ((status == 0)) || fail "a weakened program exited with $status"
    run 0 stress "$SAMPLES/fast-mutex.c" -DMENDED --fence as-written,mfence --time 30ms --timeout 0 --json
    records stress 'length == 2 and all(.failures == 0 and .runs > 0)'
    run 0 stress "$SAMPLES/fast-mutex.c" --fence seqcst --time 30ms --timeout 0 --json
}

test_a_deadlock_shows_the_stuck_lines() {
    program stuck.c <<'EOF'
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static void *keep(void *unused) { pthread_mutex_lock(&mutex); return unused; }
int main(void) { TOGETHER(keep, keep); }
EOF
    run 1 stress stuck.c --time 10ms --timeout 0 --out run
    contains stdout "waits in pthread_mutex_lock at stuck.c:3"
    records stress '.[0] | .status == "stalled" and .failure == "deadlock"' run/results.jsonl
    run 0 report run --figures svg
    contains run/report.html "waits in pthread_mutex_lock at stuck.c:3"
}

test_a_spin_that_never_ends_is_stuck_if_the_model_agrees() {
    program spin.c <<'EOF'
static atomic_int go;
static void *await(void *unused) { while (!go); return unused; }
int main(void) { TOGETHER(await); }
EOF
    run 1 stress spin.c --time 10ms --timeout 30s --cpus "$(first_cpu)" --json
    records stress '.[0] | .status == "stalled" and any(.seen[0].threads[]; .line == 3 and .waits_in == null)'
}

test_faults_of_the_heap() {
    program heap.c <<'EOF'
#include <string.h>
int main(int count, char **arguments) {
    char *block = calloc(1, 8), copy[8];
    free(block);
    FAULT;
}
EOF
    local fault
    for fault in 'block[3] = 1|use after free' 'memcpy(copy, block, count)|use after free' \
        'free(block)|double free' '*arguments[count] = 0|Segmentation fault'; do
        run 1 stress heap.c -D "FAULT=${fault%|*}" --time 1ms --timeout 0 --json
        records stress '.[0] | .status == "crashed" and .failure == "memory"
            and .seen[0].text == "'"${fault#*|}"'" and .seen[0].threads[0].line == 6'
    done
}

test_each_run_starts_afresh_with_more_threads_than_cpus() {
    program fresh.c <<'EOF'
static int count, seven = 7, large[1 << 18];
static _Thread_local int own;
static atomic_uint next, serving;
static void *work(void *unused) {
    assert(own++ == 0);
    for (int i = 0; i < 5; i++) {
        for (unsigned mine = next++; serving != mine;);
        count++;
        serving++;
    }
    return unused;
}
int main(void) {
    int first = rand();
    srand(1);
    assert(first == rand() && seven++ == 7 && large[100000]++ == 0);
    TOGETHER(work, work, work, work, work, work);
    assert(count == 30);
}
EOF
    local time
    for time in 30ms 500ms 10s; do
        run 0 stress fresh.c --time "$time" --timeout 0 --json
        (records stress '.[0].runs > 1') >/dev/null && break
    done
    records stress '.[0] | .failures == 0 and .runs > 1 and .threads == 7'
}

test_too_few_concurrent_tries_are_inconclusive() {
    run 1 stress "$SAMPLES/fast-mutex.c" -DMENDED --require decided --cpus "$(first_cpu)" --time 10ms --timeout 0 --json
    records stress '.[0] | .status == "inconclusive" and (.reason | test("one CPU"))'
    need_two_cpus
    run 0 stress "$SAMPLES/fast-mutex.c" -DMENDED --time 100us --timeout 0 --json
    records stress '.[0] | .status == "inconclusive" and (.reason | test("too few"))'
}

test_cxx() {
    command -v c++ >/dev/null || skip "needs a C++ compiler"
    need_two_cpus
    caught '.[0].failure == "memory"' "$SAMPLES/counted.cpp" --timeout 0
}

test_what_cannot_be_run_again_is_refused() {
    program forks.c <<'EOF'
#include <unistd.h>
int main(void) { return fork() < 0; }
EOF
    cp "$ROOT/locks/tas.c" lock.c
    run 2 stress forks.c lock.c missing.c --time 1ms --timeout 0
    contains stderr "forks.c:3: it calls fork"
    contains stderr "lock.c has no main"
    contains stderr "missing.c"
}

test_an_exit_status_other_than_zero_fails_as_in_check() {
    program status.c <<<'int main(void) { return 3; }'
    run 1 stress status.c --time 30ms --json
    records stress '.[0] | .failure == "assertion" and .model_failure == "assertion"'
}

test_a_folder_is_run_and_reported_beside_its_verdicts() {
    mkdir class empty
    printf '%s\n' '#include <assert.h>' 'int main(void) { assert(0); }' >class/wrong.c
    run 1 stress class --time 10ms --out stressed
    records stress 'map(.file, .status) == ["class/wrong.c", "violated"]' stressed/results.jsonl
    run 1 check class --model sc --out checked
    run 0 report stressed checked --out both --figures svg
    contains both/tables/verdicts.md "| violated, in "
    run 2 stress empty
    contains stderr "empty holds no C or C++ file"
}
