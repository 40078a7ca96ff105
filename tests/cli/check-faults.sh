# shellcheck shell=bash
# Faults of ordering that have shipped or are widely taught, and what each model makes of them.
# shellcheck source=../fixtures/checker.bash
source "$ROOT/tests/fixtures/checker.bash"

ATOMICS='static atomic_int flag[2], turn; enum { R = memory_order_relaxed, ACQ = memory_order_acquire, REL = memory_order_release };'
FULL='atomic_thread_fence(memory_order_seq_cst);'

# ordered FILE STORE_ORDER AFTER_FLAG AFTER_TURN LOAD_ORDER EXIT_ORDER
ordered() {
    peterson "$1" "$ATOMICS" "atomic_store_explicit(&flag[me], 1, $2); $3" \
        "atomic_store_explicit(&turn, other, $2); $4" \
        "while (atomic_load_explicit(&flag[other], $5) && atomic_load_explicit(&turn, $5) == other);" \
        "atomic_store_explicit(&flag[me], 0, $6);"
}

test_peterson_with_only_acquire_and_release() {
    ordered lock.c REL '' '' ACQ REL
    verdicts lock.c holds exclusion exclusion exclusion
}

test_peterson_fenced_but_without_acquire_or_release() {
    ordered lock.c R '' "$FULL" R R
    verdicts lock.c holds holds exclusion exclusion
    ordered lock.c R "$FULL" "$FULL" R R
    verdicts lock.c holds holds protects_data protects_data
}

test_peterson_with_its_fence_between_flag_and_turn() {
    ordered lock.c REL "$FULL" '' ACQ REL
    verdicts lock.c holds exclusion exclusion exclusion
}

test_clh_that_publishes_its_node_without_release() {
    sed 's/memory_order_acq_rel/memory_order_acquire/' "$ROOT/locks/clh.c" >clh.c
    verdicts clh.c holds holds holds exclusion
    records check 'any(.[3].counterexample.steps[]; .stale and (.variable | test("^nodes.[0-9]..busy$")))'
}

test_mcs_that_links_its_node_without_release() {
    sed 's/&ahead->next, mine, memory_order_release/\&ahead->next, mine, memory_order_relaxed/' \
        "$ROOT/locks/mcs.c" >mcs.c
    run 0 explain mcs.c --model sc
    sed -i 's/memory_order_acq_rel/memory_order_relaxed/' mcs.c
    verdicts mcs.c holds holds holds protects_data
}

# Vyukov's version: the exchange on the turn does the work of both fences.
test_peterson_with_an_exchange_on_the_turn() {
    peterson lock.c "$ATOMICS" 'atomic_store_explicit(&flag[me], 1, R);' \
        'atomic_exchange_explicit(&turn, other, memory_order_acq_rel);' \
        'while (atomic_load_explicit(&flag[other], ACQ) && atomic_load_explicit(&turn, ACQ) == other);' \
        'atomic_store_explicit(&flag[me], 0, REL);'
    holds_everywhere lock.c
    sed -i 's/atomic_store_explicit(&flag\[me\], 1, R)/atomic_exchange_explicit(\&flag[me], 1, memory_order_acq_rel)/
            s/atomic_exchange_explicit(&turn, other, memory_order_acq_rel)/atomic_store_explicit(\&turn, other, REL)/' lock.c
    verdicts lock.c holds exclusion exclusion exclusion
}

test_a_relaxed_store_continues_its_threads_release() {
    cat >lock.c <<'EOF'
#include <stdatomic.h>
static atomic_int turn;
void lock(int me) { while (atomic_load_explicit(&turn, memory_order_acquire) != me); }
void unlock(int me)
{
    atomic_store_explicit(&turn, 2, memory_order_release);
    atomic_store_explicit(&turn, 1 - me, memory_order_relaxed);
}
EOF
    verdicts lock.c lone_entry lone_entry lone_entry lone_entry
    records check '.[3].protects_data'
    sed -i 's/2, memory_order_release/2, memory_order_relaxed/' lock.c
    run 1 check lock.c --model rc11 --json
    records check '.[0].protects_data == false'
}

test_acquire_and_release_fences() {
    cat >lock.c <<'EOF'
#include <stdatomic.h>
static atomic_int held;
void lock(int id)
{
    while (atomic_exchange_explicit(&held, 1, memory_order_relaxed));
    atomic_thread_fence(memory_order_acquire);
}
void unlock(int id)
{
    atomic_thread_fence(memory_order_release);
    atomic_store_explicit(&held, 0, memory_order_relaxed);
}
EOF
    holds_everywhere lock.c
    grep -v order_acquire lock.c >no-acquire.c
    verdicts no-acquire.c holds holds holds protects_data
    grep -v order_release lock.c >no-release.c
    verdicts no-release.c holds holds protects_data protects_data
}

test_a_weak_swap_may_fail_for_no_reason() {
    tas lock.c '#include <assert.h>' '' 'int one = 1; assert(atomic_compare_exchange_weak(&held, &one, 1));'
    verdicts lock.c crash_free crash_free crash_free crash_free
}

test_a_fault_that_needs_a_deep_store_buffer() {
    peterson lock.c 'static volatile int flag[2], pad[4];' 'flag[me] = 1;' \
        'for (int i = 0; i < 4; i++) pad[i] = 1;' 'while (flag[other]);' 'flag[me] = 0; __sync_synchronize();'
    run 1 check lock.c --model tso --buffer 4 --json
    records check '.[0].exclusion and .[0].bounds.store_buffer == {limit: 4, reached: true}'
    run 1 check lock.c --model tso --json
    records check '.[0].exclusion == false and .[0].bounds.store_buffer.limit > 4'
}

test_a_fault_that_needs_three_threads() {
    sed 's/height < n/height < 2/' "$ROOT/locks/filter.c" >short.c
    holds_everywhere short.c
    verdicts short.c exclusion exclusion exclusion exclusion --threads 3
}

test_an_unlock_that_never_returns() {
    printf '%s\n' '#include <stdatomic.h>' 'atomic_int held;' \
        'void lock(int id) { while (atomic_exchange(&held, 1)); }' \
        'void unlock(int id) { held = 0; if (id == 1) for (;;); }' >lock.c
    verdicts lock.c lone_entry lone_entry lone_entry lone_entry
    sed -i 's/for (;;);/again: goto again;/' lock.c
    verdicts lock.c lone_entry lone_entry lone_entry lone_entry
}

test_fence_variants_in_the_model() {
    peterson lock.c 'static _Atomic int flag[2], turn;' 'flag[me] = 1;' 'turn = other;' \
        'while (flag[other] && turn == other);' 'flag[me] = 0;'
    holds_everywhere lock.c
    verdicts lock.c holds exclusion exclusion exclusion --fence acqrel
    verdicts lock.c holds exclusion exclusion exclusion --fence none
    ordered relaxed.c R '' '' R R
    holds_everywhere relaxed.c --fence seqcst
}

test_plain_lets_the_compiler_break_it() {
    run 0 check peterson --fence plain --model sc --json
    records check '.[0].verdict == "fails"'
}
