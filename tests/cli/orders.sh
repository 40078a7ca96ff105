# shellcheck shell=bash
# The weakest memory orders.

SAMPLES=$ROOT/tests/samples/orders

# none_can_be_weakened FILE: `check` passes it, and fails it with any one order a step weaker.
none_can_be_weakened() {
    local line order weaker mutants=0
    local -A below=([acquire]=relaxed [release]=relaxed [acq_rel]='acquire release' [seq_cst]=acq_rel)
    mkdir weaker
    while IFS=: read -r line order; do
        for weaker in ${below[${order#memory_order_}]}; do
            mutants=$((mutants + 1))
            sed "${line}s/$order/memory_order_$weaker/" "$1" >"weaker/$mutants.c"
        done
    done < <(grep -noE 'memory_order_(acq|rele|seq)[a-z_]*' "$1")
    run 0 check "$1" --model rc11 --require decided
    run 1 check weaker --model rc11 --json
    records check "length == $mutants and all(.verdict == \"fails\")"
    rm -r weaker
}

test_ttas_and_ticket_keep_one_acquire_and_one_release() {
    local lock
    for lock in ttas ticket; do
        run 0 orders "$SAMPLES/$lock.c" --threads 2 --write "$lock.c" --json
        records orders '.[0] | (.kept | map(.order)) == ["acquire", "release"]
            and all(.kept[].weaker[]; .verdict == "fails" and (.summary | test("lost update")))
            and (.changes | length) == .sites and all(.changes[]; .from == "seq_cst" and .line > 0)'
        none_can_be_weakened "$lock.c"
    done
}

test_mcs_keeps_six_orders_and_some_only_against_hangs() {
    run 0 orders "$SAMPLES/mcs.c" --threads 2 --write mcs.c --json
    records orders '.[0].kept | length == 6 and all(.order != "seq_cst") and any(.[].weaker[]; .summary | test("Deadlock"))'
    none_can_be_weakened mcs.c
}

test_a_line_that_only_a_third_thread_reaches() {
    cat >lock.c <<'EOF'
#include <stdatomic.h>
static atomic_int held;
void lock(int id) {
    if (id < 2)
        while (atomic_exchange(&held, 1));
    else
        while (atomic_exchange(&held, 1));
}
void unlock(int id) { atomic_store(&held, 0); }
EOF
    run 0 orders lock.c --threads 2 --json
    records orders '.[0] | .left | map([.line, .order]) == [[7, "seq_cst"]]'
    run 0 orders lock.c --timeout 60s --json
    records orders '.[0] | .threads == 3 and .left == [] and (.kept | map(.line)) == [5, 7, 9]'
}

test_a_failing_program_is_strengthened() {
    sed 's/memory_order_\(acquire\|release\)/memory_order_relaxed/' "$ROOT/docs/labs/answers/ring.c" >ring.c
    run 0 orders ring.c --write mended.c --measure --time 5ms --out run
    contains stdout "fails as written"
    contains stdout "+    atomic_store_explicit(&written, next + 1, memory_order_release);"
    records orders '.[0].measured | map(.version) == ["before", "after"] and all(.runs_per_second > 0)' run/results.jsonl
    cmp mended.c "$ROOT/docs/labs/answers/ring.c"
    run 0 report run --figures svg
    contains run/report.html "The weakest orders"
}

test_what_no_order_mends_is_not_written() {
    run 1 orders "$ROOT/docs/labs/starters/ring.c" --write mended.c
    contains stdout "fails even with every order seq_cst"
    [[ ! -e mended.c ]] || fail "it wrote a file that fails"
}

test_orders_in_a_header_and_in_built_ins() {
    cat >spin.h <<'EOF'
static int held;
static void take(void) { while (__sync_fetch_and_or(&held, 1)); }
static void give(void) { __atomic_store_n(&held, 0, __ATOMIC_SEQ_CST); }
EOF
    printf '%s\n' '#include "spin.h"' 'void lock(int id) { take(); }' 'void unlock(int id) { give(); }' >lock.c
    run 0 orders lock.c --threads 2 --write weak.c --json
    records orders '.[0].changes | map([.file, .line, .to]) == [["spin.h", 2, "acquire"], ["spin.h", 3, "release"]]'
    contains spin.h __ATOMIC_SEQ_CST
    contains weak-spin.h '__atomic_fetch_or(&held, 1, __ATOMIC_ACQUIRE)'
    run 0 check weak.c --model rc11
}

# The state search keeps too few stores of `count` to read the first.
test_a_result_must_hold_in_the_graphs_too() {
    cat >lock.c <<'EOF'
#include <assert.h>
#include <stdatomic.h>
static atomic_int held, count, done;
void lock(int id) {
    for (int i = 0; id == 0 && i < 20; i++)
        atomic_store(&count, 1 + i % 2);
    if (id == 0)
        atomic_store(&done, 1);
    else if (atomic_load(&done))
        assert(atomic_load(&count) != 0);
    while (atomic_exchange(&held, 1));
}
void unlock(int id) { atomic_store(&held, 0); }
EOF
    run 0 orders lock.c --threads 2 --json
    records orders '.[0].kept | map([.line, .order]) == [[8, "release"], [9, "acquire"], [11, "acquire"], [13, "release"]]'
}

test_a_lock_for_two_threads_keeps_its_result() {
    cat >lock.c <<'EOF'
#include <stdatomic.h>
static atomic_int flag[3], turn;
void lock(int me) {
    flag[me] = 1;
    turn = !me;
    while (flag[!me] && turn == !me);
}
void unlock(int me) { flag[me] = 0; }
EOF
    run 0 orders lock.c --timeout 60s --json
    records orders '.[0] | .verdict == "holds" and .threads == 2 and .unconfirmed.fails_with_any_orders'
}

test_operators_are_spelled_as_calls() {
    cat >operators.c <<'EOF'
#include <assert.h>
#include <stdatomic.h>
static atomic_int a, b[2];
int main(void) {
    a = b[1] = 2;
    assert((a += 3) == 5 && ++b[1] == 3 && b[a - 4]-- == 3);
}
EOF
    run 0 orders operators.c --write spelled.c --json
    records orders '.[0] | .sites == 6 and .left == [] and .kept == []'
    cc -o spelled spelled.c
    ./spelled
}

test_an_order_may_come_from_the_command_line() {
    printf '%s\n' '#include <stdatomic.h>' 'atomic_int held;' \
        'void lock(int id) { while (atomic_exchange_explicit(&held, 1, ORDER)) {} }' \
        'void unlock(int id) { atomic_store_explicit(&held, 0, ORDER); }' >tas.c
    run 0 orders tas.c -DORDER=memory_order_relaxed --json
    records orders '.[0].changes | map(.to) == ["acquire", "release"]'
    run 1 orders tas.c '-DORDER=(memory_order_relaxed + 0)' --json
    records orders '.[0].left | length == 2'
}
