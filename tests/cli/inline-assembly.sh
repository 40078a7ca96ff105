# shellcheck shell=bash disable=SC2016
# Inline assembly in locks: what is read, and what is refused by name.
# shellcheck source=../fixtures/checker.bash
source "$ROOT/tests/fixtures/checker.bash"

# lock_of FILE DECLARATIONS LOCK UNLOCK: the bodies are on lines 2 and 3.
lock_of() {
    printf '%s\n' "$2" "void lock(int id) { $3 }" "void unlock(int id) { $4 }" >"$1"
}

# under MODEL FILE VERDICT
under() {
    local status=0
    [[ $3 == holds ]] || status=1
    run "$status" check "$2" --model "$1" --json
    records check ".[0].verdict == \"$3\""
}

RELEASE='asm volatile("movl $0,%0" : "=m"(word) :: "memory");'

byte_ticket() {
    lock_of ticket.c 'static short word;' 'short mine = 0x100; asm volatile(
        "lock; xaddw %w[mine], %[word]\n again%=:\t cmpb %h[mine], %b[mine] # served?\n"
        "je 2f\n rep ; nop\n movb %[word], %b[mine]\n jmp again%=\n2:"
        : [mine] "+Q"(mine), [word] "+m"(word) :: "memory", "cc");' \
        'asm volatile("incb %0" : "+m"(word) :: "memory", "cc");'
    under tso ticket.c holds
    sed 's/lock; //' ticket.c >unlocked.c
    under sc unlocked.c fails
}

test_labels_named_operands_and_unlocked_updates() {
    need_x86
    with_each_compiler byte_ticket
}

test_a_bit_index_reaches_other_words() {
    need_x86
    lock_of apart.c 'static long bits[4];' \
        'for (_Bool was = 1; was;) asm volatile("lock bts %2,%1" : "=@ccc"(was), "+m"(bits[1]) : "r"(-64L * id));' \
        'asm volatile("lock btr %1,%0" : "+m"(bits[1]) : "r"(-64L * id));'
    under sc apart.c fails
    sed 's/-64L \* id/70L/' apart.c >shared.c
    under tso shared.c holds
}

test_other_sections_and_asm_goto() {
    need_x86
    lock_of section.c 'static int word = 1;' 'asm volatile("1: lock; decl %0; js 2f\n"
        ".subsection 1\n2: cmpl $0,%0; pause; jle 2b; jmp 1b\n.previous" : "+m"(word) :: "memory");' \
        'asm volatile("movl %1,%0" : "=m"(word) : "i"(sizeof(char)) : "memory");'
    under tso section.c holds
    lock_of goto.c 'static int word;' \
        'again: asm goto("lock btsl $0,%0; jc %l[again]" :: "m"(word) : "memory" : again);' "$RELEASE"
    under tso goto.c holds
    sed 's/jc %l.again./jnc %l1/' goto.c >inverted.c
    under sc inverted.c fails
}

# barrier BARRIER TSO PSO: Peterson's lock with BARRIER between its stores and its loads.
barrier() {
    peterson barrier.c '_Atomic int flag[2], turn;' \
        'atomic_store_explicit(&flag[me], 1, memory_order_relaxed); asm volatile("dmb ishst");' \
        "atomic_store_explicit(&turn, other, memory_order_relaxed); asm volatile(\"$1\");" \
        'while (flag[other] && turn == other) asm volatile("sevl; wfe; yield");' 'flag[me] = 0;'
    under pso barrier.c "$2"
}

test_arm_and_riscv_barriers() {
    barrier 'DSB SY' holds
    barrier 'dmb oshld; dmb st; dmb nsh; isb' fails
    barrier 'fence w, r' holds
    barrier 'fence.tso; fence r,rw; fence.i; wrs.nto' fails
}

test_foreign_assembly_in_a_lock_passed_by_pointer() {
    cat >gate.c <<'C'
typedef struct { int word; } gate;
void lock(gate *g)
{
    for (int old = 1; old;)
        asm volatile("amoswap.w.aq %0,%0,%1" : "+r"(old), "+A"(g->word));
}
void unlock(gate *g) { asm volatile("fence rw,w; sw zero,0(%0)" :: "r"(&g->word)); }
C
    under rc11 gate.c holds
    sed 's/fence rw,w; //' gate.c >unfenced.c
    under rc11 unfenced.c fails
}

test_exclusives_and_reservations() {
    lock_of arm.c 'static int word;' 'int old, failed; asm volatile(
        "1: ldaxr %w0,%2; cbnz %w0,1b; stxr %w1,%w3,%2; cbnz %w1,1b"
        : "=&r"(old), "=&r"(failed), "+Q"(word) : "r"(1));' 'asm volatile("stlr wzr,%0" : "=Q"(word));'
    under rc11 arm.c holds
    sed 's/ldaxr/ldxr/' arm.c >relaxed.c
    under rc11 relaxed.c fails
    sed 's/; cbnz %w1,1b//' arm.c >careless.c
    under sc careless.c fails
    lock_of riscv.c 'static int word;' \
        'for (int old = 1; old;) asm volatile("amoswap.w.aq %0,%0,%1" : "+r"(old), "+A"(word));' \
        'asm volatile("fence rw,w; sw zero,0(%0)" :: "r"(&word));'
    under rc11 riscv.c holds
}

# refuses STATEMENT TEXT
refuses() {
    lock_of refused.c 'static int word, other;' "int out; $1 other = out;" ''
    run 2 check refused.c --model sc
    contains stderr "refused.c:2: $2"
}

test_what_cannot_be_followed_is_refused_by_name() {
    need_x86
    refuses 'asm volatile("nop; xgetbv; nop" : "=a"(out));' 'the inline assembly "xgetbv"'
    refuses 'asm volatile("movl %%ebx,%0" : "=m"(word));' 'the inline assembly "movl %%ebx,%0"'
    refuses 'asm volatile("incl %0; jc 1f; 1:" : "+m"(word));' 'the inline assembly "jc 1f"'
    refuses 'asm volatile("movnti %1,%0" : "=m"(word) : "r"(1));' 'the inline assembly "movnti'
    refuses 'asm volatile("lock incl word(%rip)");' 'the inline assembly "lock incl word'
    refuses 'asm volatile("movb $1,%b0" : "=q"(out));' 'an output of inline assembly that is only partly set'
}

test_register_variables_and_system_calls() {
    need_x86
    lock_of variable.c 'static int word;' 'register int old asm("ebx");
        do asm volatile("movl $~-2,%%ebx; xchgl %0,%1" : "=r"(old), "+m"(word)); while (old);' "$RELEASE"
    under tso variable.c holds
    sed 's/xchgl %0,%1/&; xorl %%ebx,%%ebx/' variable.c >cleared.c
    under sc cleared.c fails
    lock_of futex.c 'static int word; static void futex(long call) { register long timeout asm("r10") = 0;
        long result; asm volatile("syscall" : "=a"(result) : "a"(202), "D"(&word), "S"(call), "d"(1), "r"(timeout)); }' \
        'while (__sync_lock_test_and_set(&word, 1)) futex(128);' "$RELEASE futex(129);"
    under sc futex.c holds
    sed 's/futex(129);//' futex.c >unwoken.c
    under sc unwoken.c fails
}

whole_functions() {
    lock_of outside.c 'static _Atomic int word; void drop(void *); asm("drop: movl $0,(%rdi); ret");' \
        'while (atomic_exchange(&word, 1)); drop(&word);' 'word = 0;'
    sed -i '1s/^/#include <stdatomic.h>\n/' outside.c
    run 2 check outside.c --model sc
    contains stderr 'outside.c:2: the function drop, written in assembly'
    lock_of naked.c '__attribute__((naked)) static void nothing(void) { asm("ret"); }' 'nothing();' ''
    run 2 check naked.c --model sc
    contains stderr 'naked.c:1: the inline assembly "ret"'
}

test_a_function_in_assembly_is_refused() {
    need_x86
    with_each_compiler whole_functions
}

test_a_raw_string_as_the_template() {
    need_x86
    lock_of raw.cpp 'static int word;' 'for (int old = 1; old;) asm volatile(R"x(xchgl %0,%1 # \ )x"
        : "+r"(old), "+m"(word));' "$RELEASE"
    under tso raw.cpp holds
    sed 's/xchgl %0,%1/movl %1,%0/' raw.cpp >broken.cpp
    under sc broken.cpp fails
}
