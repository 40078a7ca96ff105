# shellcheck shell=bash
# Verdicts on whole programs, and their explanations.
# shellcheck source=../fixtures/programs.bash
source "$ROOT/tests/fixtures/programs.bash"

SAMPLES=$ROOT/tests/samples/programs

test_a_ring_in_each_model() {
    run 1 check "$SAMPLES"/spsc-ring-{broken,fixed}.c --json
    records check 'all(.subject == "program") and
        map(.failure // .verdict) == ["holds", "holds", "assertion", "race", "holds", "holds", "holds", "holds"]'
    run 1 explain "$SAMPLES/spsc-ring-broken.c"
    contains stdout 'fails under pso, and holds under sc, tso'
    contains stdout "loads slot[0] = 0, missing T1's buffered store of 1"
    contains stdout 'T2 (consumer) fails an assertion at line 31'
}

test_a_race_shows_both_accesses() {
    run 1 explain "$SAMPLES/spsc-ring-broken.c" --model rc11 --json
    records explain '.[0].counterexample | (.steps | length <= 8)
        and (.steps | map(select(.marked) | [.thread, .kind, .line, .variable]))
            == [[1, "store", 20, "slot[0]"], [2, "load", 31, "slot[0]"]]
        and (.graph.edges | map(.relation) | index("race") and index("rf"))'
}

test_a_deadlock_shows_who_waits_for_whom() {
    run 1 explain "$SAMPLES/philosophers-b.c" --json --out run
    records explain '.[0].counterexample.waits | map([.thread, .for]) == [[0, 1], [1, 2], [2, 3], [3, 1]]'
    run 0 report run --out page
    contains page/report.html 'waits in pthread_mutex_lock for forks[0], which T1 holds'
}

test_misuse_of_the_heap() {
    program heap <<'END'
_Atomic(int *) shared; int sink;
THREAD(make) { int *made = malloc(sizeof *made); SET; atomic_store_explicit(&shared, made, memory_order_release); return 0; }
THREAD(use) { int *got = atomic_load_explicit(&shared, ORDER); if (got) { USE; } return 0; }
int main(void) { RUN(make, use, use) }
END
    local acquire=-DORDER=memory_order_acquire
    gives holds heap rc11 $acquire -DSET='*made = 1' -DUSE='assert(*got)'
    gives memory heap sc $acquire -DSET= -DUSE='sink = *got'
    contains stdout 'Unset memory'
    gives memory heap sc $acquire -DSET= -DUSE='shared = 0; free(got)'
    contains stdout 'Double free'
    gives memory heap sc $acquire -DSET='*made = 1' -DUSE='if (arg == (void *)1) free(got); else sink = *got'
    contains stdout 'Use after free'
    gives race heap rc11 -DORDER=memory_order_relaxed -DSET= -DUSE='if (arg == (void *)1) *got = 1'
}

test_a_folder_is_marked() {
    mkdir class
    cp "$SAMPLES"/seqlock-{broken,fixed}.c class
    program class/forks <<<'int main(void) { return fork(); }'
    mv prelude.h class
    run 2 check class --out run
    contains stderr 'class/forks.c:2: the checker cannot model'
    grep -q 'seqlock-broken.*fail' run/verdicts.csv || fail "the broken one is not marked"
    grep -q 'seqlock-fixed.*pass' run/verdicts.csv || fail "the fixed one is not marked"
    grep -q 'forks.*undecided' run/verdicts.csv || fail "the refused one is not marked"
}

test_workers_share_a_search_without_loss() {
    run 0 check "$SAMPLES/scaling/fetch-add.c" -DN=5 --model rc11 --json
    records check '.[0].executions == 113400' # 10! / 2^5
}

test_the_workings_of_the_cxx_library_are_left_out() {
    command -v c++ >/dev/null || skip "needs a C++ compiler"
    run 1 explain "$SAMPLES/peterson-class-broken.cpp" --model tso --json
    records explain '.[0].counterexample.steps | length < 30 and all(.line != null)
        and any(.stale and (.variable | test("wants")))'
}

test_a_changed_header_voids_a_stored_verdict() {
    program limit <<<$'#include "limit.h"\nint main(void) { assert(LIMIT < 2); }'
    echo '#define LIMIT 1' >limit.h
    run 0 check limit.c --model sc --out run
    echo '#define LIMIT 2' >limit.h
    run 2 check limit.c --model sc --out run --resume
    contains stderr 'limit.h has changed'
}

test_a_barrier_is_initialised_once() {
    program twice <<'END'
pthread_barrier_t fixed, *barrier;
THREAD(meet) { pthread_barrier_wait(barrier); return 0; }
int main(void) { barrier = PLACE; for (int i = 0; i < 2; i++) { pthread_barrier_init(barrier, 0, 2); RUN(meet, meet) if (DESTROYS) pthread_barrier_destroy(barrier); } }
END
    gives assertion twice sc -DPLACE='&fixed' -DDESTROYS=0
    contains stdout 'initialises a barrier again'
    gives holds twice rc11 -DPLACE='malloc(sizeof fixed)' -DDESTROYS=1
}
