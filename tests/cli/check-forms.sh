# shellcheck shell=bash
# Locks as people write them, with gcc and clang as the run-time compiler.
# shellcheck source=../fixtures/checker.bash
source "$ROOT/tests/fixtures/checker.bash"

EVERY_MODEL=sc,tso,pso,rc11

builtins() {
    cat >sync.c <<'EOF'
static int word;
void lock(int id) { while (__sync_lock_test_and_set(&word, 1)) while (__atomic_load_n(&word, 0)); }
void unlock(int id) { __sync_lock_release(&word); }
EOF
    holds_everywhere sync.c
    cat >flag.c <<'EOF'
#include <sched.h>
#include <stdatomic.h>
atomic_flag busy = ATOMIC_FLAG_INIT;
void lock(int id) { while (atomic_flag_test_and_set(&busy)) sched_yield(); }
void unlock(int id) { atomic_flag_clear_explicit(&busy, memory_order_relaxed); }
EOF
    verdicts flag.c holds holds protects_data protects_data
    cat >operators.c <<'EOF'
static _Atomic unsigned char next, serving;
void lock(int id) { unsigned char mine = next++; while (serving != mine); }
void unlock(int id) { serving += 1; }
EOF
    holds_everywhere operators.c
    records check '.[0].fifo and .[0].overtaking == 1 and .[0].bounds.values.reached'
}

test_builtins_and_operators() {
    with_each_compiler builtins
}

# Nine loads in one function: the values that they leave behind must not multiply the states.
textbook_bakery() {
    cat >bakery.c <<'EOF'
static _Atomic int number[2], choosing[2];
void lock(int i)
{
    choosing[i] = 1;
    number[i] = 1 + (number[0] > number[1] ? number[0] : number[1]);
    choosing[i] = 0;
    for (int j = 0; j < 2; j++) {
        while (choosing[j]);
        while (number[j] != 0 && (number[j] < number[i] || (number[j] == number[i] && j < i)));
    }
}
void unlock(int i) { number[i] = 0; }
EOF
    sed 's/(number.0. > .*);/number[1 - i];/' bakery.c >once.c
    holds_everywhere once.c
    verdicts bakery.c holds holds holds holds
}

test_a_bakery_as_textbooks_print_it() {
    with_each_compiler textbook_bakery
}

volatiles() {
    local wait='while (flag[other] && turn == other)'
    peterson asm.c 'volatile int flag[2], turn;' 'flag[me] = 1;' \
        'turn = other; asm volatile("mfence" ::: "memory");' "$wait __asm__(\"pause\");" 'flag[me] = 0;'
    verdicts asm.c holds holds exclusion exclusion --model "$EVERY_MODEL"
    contains stderr "flag is volatile"
    peterson intrinsic.c '#include <immintrin.h>
int flag[2], turn;' 'flag[me] = 1;' 'turn = other; _mm_mfence();' "$wait _mm_pause();" 'flag[me] = 0;'
    verdicts intrinsic.c holds holds exclusion exclusion --model "$EVERY_MODEL"
    contains stderr "turn is a plain variable"
    sed 's/_mm_mfence/_mm_sfence/' intrinsic.c >weaker.c
    verdicts weaker.c holds exclusion exclusion exclusion
    cat >xchg.c <<'EOF'
static volatile unsigned word;
static inline unsigned swap(volatile unsigned *at, unsigned value)
{
    unsigned old;
    asm volatile("lock; xchgl %0, %1" : "+m"(*at), "=a"(old) : "1"(value) : "cc");
    return old;
}
void lock(int id) { while (swap(&word, 1)); }
void unlock(int id) { swap(&word, 0); }
EOF
    holds_everywhere xchg.c
}

# spinning FILE ASSEMBLY: a lock that runs ASSEMBLY until it sets `won`.
spinning() {
    printf '%s\n' 'static int word;' \
        "void lock(int id) { for (char won = 0; !won;) { int old = 0; asm volatile($2); } }" \
        'void unlock(int id) { asm volatile("movl %1, %0" : "=m"(word) : "r"(0) : "memory"); }' >"$1"
}

flags() {
    spinning sete.c '"lock\n cmpxchgl %2, %1\n sete %0" : "=q"(won), "+m"(word) : "r"(1), "a"(old)'
    holds_everywhere sete.c
    spinning output.c '"lock; btsl %2, %1" : "=@ccnc"(won), "+m"(word) : "Ir"(0)'
    holds_everywhere output.c
    spinning wrong.c '"lock cmpxchg %3, %1" : "=@ccnz"(won), "+m"(word), "+a"(old) : "r"(1)'
    run 1 check wrong.c --model sc
    spinning unlocked.c '"cmpxchgl %2, %1; sete %0" : "=q"(won), "+m"(word) : "r"(1), "a"(old)'
    run 1 check unlocked.c --model sc
}

test_inline_assembly_that_sets_flags() {
    need_x86
    with_each_compiler flags
}

test_locks_over_a_library() {
    cp "$ROOT/locks/cohort.c" .
    holds_everywhere cohort.c
    need_x86
    cp "$ROOT"/locks/ck-{fas,clh}.c .
    run 0 check ck-fas.c ck-clh.c --model tso --json
    records check 'map(.verdict) == ["holds", "holds"]'
    run 0 check /usr/include/ck_spinlock.h --model tso --json \
        --functions lock=ck_spinlock_mcs_lock,unlock=ck_spinlock_mcs_unlock,init=ck_spinlock_mcs_init
    records check '.[0] | .verdict == "holds" and .fifo'
}

test_a_wait_in_proportion_to_the_queue() {
    printf '%s\n' 'static _Atomic unsigned next, serving;' 'void unlock(int id) { serving++; }' \
        'void lock(int id) { for (unsigned mine = next++, now; (now = serving) != mine;)' \
        '    for (volatile unsigned pause = 100000 * (mine - now); pause > 0; pause--); }' >lock.c
    run 0 check lock.c --model tso --json
    records check '.[0] | .verdict == "holds" and .fifo'
}

test_volatile_plain_and_inline_assembly() {
    need_x86
    with_each_compiler volatiles
}

# mcs FILE DECLARATIONS NODE [ON_EXIT]: an MCS lock that takes its node from the expression NODE.
mcs() {
    cat >"$1" <<EOF
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
typedef struct node { struct node *_Atomic next; atomic_int go; } node;
static struct { long unused; node *_Atomic tail; node *holder; } queue;
$2
void lock(int id)
{
    node *mine = $3;
    memset(mine, 0, sizeof *mine);
    node *ahead = atomic_exchange(&queue.tail, mine);
    if (ahead) {
        ahead->next = mine;
        while (!mine->go);
    }
    queue.holder = mine;
}
void unlock(int id)
{
    node *mine = queue.holder, *last = mine;
    if (!atomic_compare_exchange_strong(&queue.tail, &last, NULL)) {
        while (!mine->next);
        mine->next->go = 1;
    }
    ${4:-}
}
EOF
}

nodes() {
    mcs local.c 'static _Thread_local node own;' '&own'
    holds_everywhere local.c
    records check 'all(.warnings == []) and .[0].fifo'
    mcs shared.c 'static node own;' '&own'
    run 1 check shared.c --model sc
    mcs heap.c 'static node *pool; void lock_init(int n) { pool = calloc(n, sizeof *pool); }' 'pool + id'
    holds_everywhere heap.c
    mcs fresh.c '' 'malloc(sizeof *mine)' 'free(mine);'
    holds_everywhere fresh.c
    mcs leaky.c '' 'malloc(sizeof *mine)'
    run 0 check leaky.c --model sc --json
    records check '.[0].bounds.allocations.reached'
}

test_queue_nodes_thread_local_and_allocated() {
    with_each_compiler nodes
}

on_the_stack() {
    cat >k42.c <<'EOF'
#include <stdatomic.h>
#include <stddef.h>
typedef struct node { struct node *_Atomic tail, *_Atomic next; } node;
static node head;
void lock(int id)
{
    for (;;) {
        node *ahead = head.tail;
        if (!ahead) {
            if (atomic_compare_exchange_strong(&head.tail, &ahead, &head))
                return;
            continue;
        }
        node mine = {(node *)1, NULL}, *me = &mine;
        if (!atomic_compare_exchange_strong(&head.tail, &ahead, me))
            continue;
        ahead->next = me;
        while (mine.tail);
        if (!mine.next) {
            head.next = NULL;
            if (atomic_compare_exchange_strong(&head.tail, &me, &head))
                return;
            while (!mine.next);
        }
        head.next = mine.next;
        return;
    }
}
void unlock(int id)
{
    node *last = &head;
    if (!head.next && atomic_compare_exchange_strong(&head.tail, &last, NULL))
        return;
    while (!head.next);
    head.next->tail = NULL;
}
EOF
    holds_everywhere k42.c
    sed '/while (mine.tail);/d' k42.c >hasty.c
    run 1 check hasty.c --model sc
}

test_queue_nodes_on_the_stack() {
    with_each_compiler on_the_stack
}

structs() {
    cat >halves.c <<'EOF'
static union { unsigned both; struct { unsigned short serving, next; }; } word;
void lock(int id)
{
    unsigned short mine = __atomic_fetch_add(&word.both, 1 << 16, __ATOMIC_ACQUIRE) >> 16;
    while (__atomic_load_n(&word.serving, __ATOMIC_ACQUIRE) != mine);
}
void unlock(int id) { __atomic_store_n(&word.serving, word.serving + 1, __ATOMIC_RELEASE); }
EOF
    verdicts halves.c holds holds holds holds
    records check '.[3].bounds.text | test("two sizes")'
    tas copy.c '#include <assert.h>
struct pair { long a, b, c; } one = {1, 2, 3}, two = {4, 5, 6};' '' \
        'struct pair was = one; one = two; two = was; assert(one.a + two.a == 5 && one.c + two.c == 9);'
    holds_everywhere copy.c
}

test_unions_and_struct_copies() {
    with_each_compiler structs
}

debugging() {
    tas debug.c '#include <pthread.h>
#include <stdio.h>
#include <unistd.h>
static long spins[8]; static atomic_long entries; static int owner;
int main(void) { pthread_t t; pthread_create(&t, 0, 0, 0); return getpid(); }' \
        'spins[id]++; if (++tries % 100 == 0) { fprintf(stderr, "%d waits\n", id); usleep(1); }' \
        'owner = id; entries++; printf("in %d\n", tries);'
    run 0 check debug.c --model tso --json
    records check '.[0] | .verdict == "holds" and .starvation_free == false and .bounds.loop_rounds.reached'
    sed 's/atomic_store(&held, 0);//' debug.c >stuck.c
    run 1 check stuck.c --model sc --json
    records check '.[0].deadlock_free == false'
    tas backoff.c '#include <stdlib.h>' 'for (volatile int i = rand() % 5000; i > 0; i--);'
    holds_everywhere backoff.c
    records check 'all(.bounds.random.reached)'
}

test_main_prints_statistics_and_back_off() {
    with_each_compiler debugging
}

test_a_header_beside_the_file_and_a_constructor() {
    printf '%s\n' '#include <stdatomic.h>' 'static atomic_int tokens;' \
        'static int take(void) { return atomic_exchange_explicit(&tokens, 0, memory_order_relaxed); }' >ops.h
    printf '%s\n' '#include "ops.h"' '__attribute__((constructor)) static void fill(void) { tokens = 1; }' \
        'void lock(int id) { while (!take()); }' 'void unlock(int id) { tokens = 1; }' >'my lock.c'
    verdicts 'my lock.c' holds holds holds protects_data
    records check 'any(.[3].counterexample.steps[]; .kind == "update" and .line == 3 and (.file | endswith("ops.h")) and (.source | test("exchange")))'
}

refusals() {
    tas call.c '#include <unistd.h>' 'getppid();'
    refused call.c 'call.c:6: the use of getppid cannot be modelled'
    tas variable.c 'extern int optind;' 'if (optind) break;'
    refused variable.c 'variable.c:6: the use of optind'
    tas asm.c '' '__asm__ volatile("cpuid");'
    refused asm.c 'asm.c:6: the inline assembly "cpuid"'
    tas init.c 'void lock_init(int n) { while (n); }' ''
    refused init.c 'init.c:3: lock_init never returns'
    tas returned.c 'struct big { long a[5]; } all; static struct big make(void) { return (struct big){{1}}; }' \
        'all = make(); if (all.a[0]) break;'
    "$FENCELINE" check returned.c --model sc --json >stdout 2>stderr || true
    records check '.[0] | .exclusion == false or (.error | test("does not instrument"))'
    echo 'void lock(int id) {}' >half.c
    refused half.c "void unlock(int id)\` is missing"
    echo 'void lock(int id) { oops }' >typo.c
    refused typo.c 'typo.c:1:'
}

test_what_cannot_be_modelled_is_refused() {
    with_each_compiler refusals
    run 2 check peterson-membarrier
    contains stderr 'the kernel does its fencing'
}

unusual_accesses() {
    tas bits.c 'struct { unsigned low : 1, high : 1; } bits;' 'bits.low = 1; if (bits.low) break;'
    run 1 check bits.c --model sc
    tas deep.c 'static int down(int n) { return n ? down(n - 1) : 0; }' 'down(99);'
    run 0 check deep.c --model sc
    tas value.c 'struct big { long a[5]; } all; static long first(struct big of) { return of.a[0]; }' \
        'if (first(all)) break; all.a[0] = 1;'
    run 1 check value.c --model sc
}

test_bit_fields_deep_calls_and_structs_by_value() {
    with_each_compiler unusual_accesses
}

crashes() {
    tas null.c 'int *nowhere;' '*nowhere = 1;'
    verdicts null.c crash_free crash_free crash_free crash_free
    records check '.[0].counterexample.summary | test("stray pointer at line 6")'
    tas call.c 'void (*nothing)(void);' 'nothing();'
    verdicts call.c crash_free crash_free crash_free crash_free
    tas index.c 'static int seen[1];' 'if (seen[2 * id]++) break;'
    run 1 explain index.c --property crash-free
    contains stdout 'Thread 1 indexes outside an array at line 6'
    tas exit.c '#include <stdlib.h>' 'exit(0);'
    verdicts exit.c crash_free crash_free crash_free crash_free
}

test_a_crash_is_a_verdict() {
    with_each_compiler crashes
}

test_long_loops_are_followed_to_their_end() {
    tas delay.c 'int delay = 20000;' 'for (int i = 0; i < delay; i++);' 'for (int i = 0; i < delay; i++);'
    holds_everywhere delay.c
    tas impatient.c '' 'if (++tries == 50000) break;'
    run 1 check impatient.c --model sc --json
    records check '.[0] | .exclusion == false and .bounds.loop_rounds.reached'
}
