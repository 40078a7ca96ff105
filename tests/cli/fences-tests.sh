# shellcheck shell=bash disable=SC2016
# `fences` on litmus tests: the cheapest barriers that forbid the outcome.

# adds BARRIERS ARGUMENT...: the first set, as "P0 DMB ST, P1 DMB LD".
adds() {
    run 0 fences "${@:2}" --json
    records fences ".[0].places[0] | map(\"P\(.thread) \(.barrier)\") | join(\", \") == \"$1\""
}

# arm_mp FILE READER...: message passing, where P1's lines follow its read of the flag.
arm_mp() {
    printf '%s\n' 'AArch64 MP' '{ 0:X1=x; 0:X3=y; 1:X1=x; 1:X3=y; 0:X0=1; }' 'P0 | P1 ;' \
        'STR W0,[X1] | LDR W0,[X3] ;' 'STR W0,[X3] | ;' >"$1"
    printf '| %s ;\n' "${@:2}" >>"$1"
    echo 'exists (1:X0=1 /\ 1:X2=0)' >>"$1"
}

test_one_way_barriers_are_preferred() {
    arm_mp mp.litmus 'LDR W2,[X1]'
    adds 'P0 DMB ST, P1 DMB LD' mp.litmus
    records fences '.[0] | .model == "aarch64" and .sets == [[4, 4]] and .program[1][1] == "DMB LD"'
    run 0 fences mp.litmus
    contains stdout 'the cheapest way to forbid the outcome is 2 more barriers'
    adds 'P0 DMB SY, P1 DMB SY' SB --model aarch64
    adds 'P0 fence w,w, P1 fence r,r' MP --model riscv
    adds 'P0 fence r,w, P1 fence r,w' LB --model riscv
}

test_what_is_ordered_already_gets_no_barrier() {
    arm_mp address.litmus 'EOR W4,W0,W0' 'LDR W2,[X1,W4,SXTW]'
    adds 'P0 DMB ST' address.litmus
    arm_mp control.litmus 'CBNZ W0,on' 'on:' 'LDR W2,[X1]'
    adds 'P0 DMB ST, P1 DMB LD' control.litmus
    records fences '.[0].sets | length == 1'
    arm_mp fenced.litmus 'DMB SY' 'LDR W2,[X1]'
    adds 'P0 DMB ST' fenced.litmus
    adds 'P0 DMB ST, P1 DMB LD' fenced.litmus --fence none
    adds '' MP --model tso
}

test_x86_c_and_kernel_barriers() {
    printf '%s\n' 'X86_64 R' '{}' 'P0 | P1 ;' 'movl $1,(x) | movl $2,(y) ;' \
        'movl $1,(y) | movl (x),%eax ;' 'exists (y=2 /\ 1:rax=0)' >r.litmus
    adds 'P1 mfence' r.litmus
    adds 'P0 sfence, P1 mfence' r.litmus --model pso
    adds 'P0 atomic_thread_fence(memory_order_release);, P1 atomic_thread_fence(memory_order_acquire);' MP
    printf '%s\n' 'C MP' '{}' 'P0(int *x, int *y) { WRITE_ONCE(*x, 1); WRITE_ONCE(*y, 1); }' \
        'P1(int *x, int *y) { int a = READ_ONCE(*y); int b = READ_ONCE(*x); }' \
        'exists (1:a=1 /\ 1:b=0)' >kernel.litmus
    adds 'P0 smp_wmb();, P1 smp_rmb();' kernel.litmus --model aarch64
}

test_a_race_is_ended_or_named() {
    printf '%s\n' 'C race' '{}' 'P0(int *x, atomic_int *y) { *x = 1;' \
        'atomic_store_explicit(y, 1, memory_order_relaxed); }' 'P1(int *x, atomic_int *y) {' \
        'if (atomic_load_explicit(y, memory_order_relaxed)) { int a = *x; } }' \
        'exists (1:a=2)' >race.litmus
    run 0 fences race.litmus --json
    records fences '.[0] | .ends_race and .racy == false and .sets == [[3, 6]]'
    sed 's/if (atomic.*relaxed))//' race.litmus >always.litmus
    run 0 fences always.litmus
    contains stdout 'a data race that no barrier ends'
}

test_an_outcome_that_needs_no_reordering_and_bad_input() {
    arm_mp mp.litmus 'LDR W2,[X1]'
    sed 's/X2=0/X2=1/' mp.litmus >plain.litmus
    run 0 fences plain.litmus mp.litmus --out run
    contains stdout 'no barrier forbids the outcome: sc allows it too'
    run 0 report run
    contains run/report.html 'P1, after line 4: DMB LD'
    run 2 fences mp.litmus --model riscv
    contains stderr 'applies only to C and RISCV tests'
    run 2 fences mp.litmus --measure
    contains stderr '--measure is for locks and programs'
}
