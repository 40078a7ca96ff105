# shellcheck shell=bash
# Locks as they stand in real code: by pointer, in headers, as macros and as classes.

FORMS=$ROOT/tests/samples/forms

need_concurrency_kit() {
    [[ -f /usr/include/ck_spinlock.h ]] || skip "Concurrency Kit's headers are not installed"
}

# until_violated ARGUMENT...: a busy machine may keep two threads from running at once for a while.
until_violated() {
    local time
    for time in 50ms 200ms 1s 5s 20s; do
        "$FENCELINE" lock "$@" --cs 1us --time "$time" --json >stdout 2>stderr || break
    done
    records lock 'all(.status == "violated" and .violations > 0 and .unexpected)'
}

test_a_header_without_names_lists_the_likely_ones() {
    run 2 check "$FORMS/queue.h"
    contains stderr "--functions lock=queue_acquire,unlock=queue_release"
    run 2 check "$FORMS/queue.h" --functions lock=queue_take
    contains stderr "no function or macro \`queue_take\`"
    run 2 check "$FORMS/queue.h" --functions lok=queue_acquire
    contains stderr "did you mean 'lock'"
}

test_a_lock_with_nodes_is_checked_and_run_with_the_users_macros() {
    local names=(--functions 'lock=queue_acquire,unlock=queue_release')
    run 0 check "$FORMS/queue.h" "${names[@]}" --model rc11 --json
    records check 'all(.exclusion and .protects_data)'
    run 1 check "$FORMS/queue.h" "${names[@]}" --model sc -DHASTY --json
    records check 'all(.exclusion == false)'
    run 0 lock "$FORMS/queue.h" "${names[@]}" --threads 1 --time 5ms --json
    records lock 'all(.acquisitions > 0 and (.adapter | contains("queue_acquire(&the_lock, &of_thread[id].node)")))'
}

test_concurrency_kits_odd_signatures_need_no_wrapper() {
    need_concurrency_kit
    local name
    for name in mcs clh anderson hclh; do
        run 0 check /usr/include/ck_spinlock.h --model tso --json --functions \
            "lock=ck_spinlock_${name}_lock,unlock=ck_spinlock_${name}_unlock,init=ck_spinlock_${name}_init"
        records check 'all(.exclusion and .deadlock_free and .starvation_free)'
    done
}

test_macros_and_their_initialiser_are_found() {
    run 0 check "$FORMS/macros.h" --functions lock=WORD_LOCK --model tso --json
    records check 'all(.exclusion and .deadlock_free)'
}

test_a_lock_in_several_files_names_them_all() {
    run 0 lock "$FORMS/opaque.h" --with "$FORMS/opaque.c" --functions lock=turnstile_lock \
        --threads 1 --time 5ms --json
    records lock 'all(.acquisitions > 1 and (.sources | keys | any(endswith("opaque.c"))))'
}

test_an_argument_that_cannot_be_inferred_is_asked_for() {
    cat >timed.h <<'EOF'
inline void take(int *word, double patience) { while (__sync_lock_test_and_set(word, patience > 1)); }
static void give(int *word) { __sync_lock_release(word); }
EOF
    run 2 check timed.h --functions lock=take,unlock=give
    contains stderr "lock=take(_,VALUE)"
    run 0 check timed.h --functions 'lock=take(_,2),unlock=give' --model sc
    run 1 check timed.h --functions 'lock=take(_,0),unlock=give' --model sc
    echo 'int unrelated;' >other.c
    printf '%s\n' '#include "timed.h"' 'extern void take(int *, double);' >defining.c
    local unit
    for unit in other.c defining.c; do
        run 0 check timed.h --with "$unit" --functions 'lock=take(_,2),unlock=give' --model sc
    done
}

test_trylock_is_exercised_on_the_hardware() {
    need_two_cpus
    run 0 lock "$FORMS/trying.c" --time 20ms
    until_violated "$FORMS/trying.c" -D CARELESS
}

test_a_helper_macro_called_trylock_is_not_the_locks() {
    cat >helper.c <<'END'
#include <stdatomic.h>
static atomic_int held;
#define trylock(word) (atomic_exchange(&(word), 1) == 0)
void lock(int id) { while (!trylock(held)) {} }
void unlock(int id) { held = 0; }
END
    run 0 check helper.c --model tso --require exclusion
}

test_a_class_is_run_and_a_reader_beside_a_writer_is_caught() {
    need_two_cpus
    run 0 lock "$FORMS/shared.hpp" --time 20ms --json
    records lock 'all(.readers == 50 and .reads > 0 and .violations == 0 and .lost_updates == 0)'
    until_violated "$FORMS/shared.hpp" -DRUDE
    records lock 'all(.lost_updates == 0)'
}

test_readers_sets_the_mix_and_is_plotted() {
    run 0 lock rw-phase-fair ttas --fence as-written --readers 0,90,100 --time 10ms --threads 1 --out mix
    records lock 'length == 6 and all(.lost_updates == 0 and .violations == 0
        and (.reads / .acquisitions * 100 - .readers | fabs < 3))' mix/results.jsonl
    contains stderr "ttas.c has no read_lock"
    run 0 report mix
    contains mix/report.html "Throughput against the share of readers"
    run 2 lock rw-slots --readers 101
}

test_the_include_path_is_part_of_the_build() {
    mkdir sound broken
    echo '#define TAKEN __sync_lock_test_and_set(&held, 1)' >sound/gate.h
    echo '#define TAKEN 0' >broken/gate.h
    printf '%s\n' '#include <gate.h>' 'static int held;' 'void lock(int id) { while (TAKEN); }' \
        'void unlock(int id) { __sync_lock_release(&held); }' >mine.c
    CPATH=sound run 0 check mine.c --model sc
    CPATH=broken run 1 check mine.c --model sc
    run 1 check mine.c --model sc -I broken -Isound
    run 0 check mine.c --model sc --cflags '-I sound'
    run 2 lock mine
    contains stderr "did you mean 'mine.c'"
    run 2 lock mine.c -j4
    contains stderr "no flag -j "
}

test_several_files_and_a_class_are_checked() {
    run 0 check "$FORMS/opaque.h" --with "$FORMS/opaque.c" --functions lock=turnstile_lock --model rc11 --json
    records check 'all(.exclusion and .protects_data)'
    run 0 check "$FORMS/shared.hpp" --model tso --json
    records check 'all(.exclusion and .protects_data)'
}

test_an_argument_can_be_computed_from_the_inferred_one() {
    cat >levels.h <<'EOF'
#include <assert.h>
#include <stdatomic.h>
typedef struct { atomic_int held; int depth; } level;
static inline void tree_init(level *root) { root[1].depth = 1; }
static inline void tree_lock(level *leaf) { assert(leaf->depth == 1); while (atomic_exchange(&leaf->held, 1)); }
static inline void tree_unlock(level *leaf) { leaf->held = 0; }
EOF
    run 0 check levels.h --model sc --functions 'type=level[2],lock=tree_lock(_+1),unlock=tree_unlock(&_[1])'
    run 1 check levels.h --model sc --functions 'type=level[2],lock=tree_lock'
}

test_a_header_of_prototypes_asks_for_the_source() {
    printf '%s\n' 'void gate_lock(int *gate);' 'void gate_unlock(int *gate);' >gate.h
    run 2 check gate.h --functions lock=gate_lock --model sc
    contains stderr "gate.h: the use of gate_lock cannot be modelled without its source; give --with"
}
