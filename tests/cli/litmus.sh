# shellcheck shell=bash
# Running litmus tests on the hardware.

# x86_test FILE INITIAL ROW... CONDITION: a two-thread test named T.
x86_test() {
    printf 'X86_64 T\n{ %s }\nP0 | P1 ;\n' "$2" >"$1"
    printf '%s ;\n' "${@:3:$#-3}" >>"$1"
    printf '%s\n' "${@: -1}" >>"$1"
}

store_buffering() {
    x86_test "$1" '0:rbx=1; 1:rbx=1' 'movl %ebx,(x) | movl %ebx,(y)' "$2 | $2" \
        'movl (y),%eax | movl (x),%eax' 'exists (0:rax=0 /\ 1:rax=0)'
}

test_built_in_tests_run_without_and_with_fences() {
    run 0 litmus --time 5ms --json
    records litmus 'length == 34 and (map(.fence) | unique) == ["full", "none"]'
    records litmus 'all(.status == "ok" and .forbidden == [] and .iterations == (.histogram | add))'
    records litmus 'map(select(.fence == "full")) | all(.weak == 0 and .positive == 0)'
}

test_store_buffering_is_seen() {
    need_two_cpus
    run 0 litmus sb R peterson-entry --fence none --iterations 1M --json
    records litmus 'all(.positive > 0 and .weak >= .positive and .first_positive_seconds >= 0)'
    records litmus '.[0].classes["0:r0=0; 1:r0=0;"] == "weak"'
}

test_until_seen_ends_a_run_at_its_witness() {
    need_two_cpus
    run 0 litmus SB R --fence none --until-seen --time 100s --json
    records litmus 'all(.positive > 0 and .seconds < 100)'
    run 0 litmus SB --fence full --until-seen --time 30ms --json
    records litmus '.[0] | .positive == 0 and .seconds >= 0.03'
}

test_made_up_cpus_are_not_filled() {
    HWLOC_SYNTHETIC="pack:2 core:64 pu:1" run 0 litmus SB --fence none --iterations 1000 --json
    records litmus ".[0].cpus | length <= $(nproc)"
}

test_kernel_macros_run_in_user_space() {
    need_two_cpus
    printf '%s\n' 'C SB' '{}' 'P0(int *x, int *y) { WRITE_ONCE(*x, 1); smp_mb(); int r0 = READ_ONCE(*y); }' \
        'P1(int *x, int *y) { WRITE_ONCE(*y, 1); smp_mb(); int r0 = READ_ONCE(*x); }' \
        'exists (0:r0=0 /\ 1:r0=0)' >fenced.litmus
    sed 's/smp_mb/smp_wmb/' fenced.litmus >weak.litmus
    printf '%s\n' 'C locked' '{}' P{0,1}'(spinlock_t *l, int *x, atomic_t *n) {
        spin_lock(l); WRITE_ONCE(*x, READ_ONCE(*x) + 1); spin_unlock(l); atomic_inc(n); }' \
        'forall (x=2 /\ n=2)' >locked.litmus
    run 0 litmus fenced.litmus locked.litmus --iterations 50k --json
    records litmus 'map(.positive) == [0, 50000]'
    run 0 litmus weak.litmus --until-seen --time 100s --json
    records litmus '.[0].positive > 0'
    sed 's/smp_mb/synchronize_rcu/' fenced.litmus >rcu.litmus
    run 2 litmus rcu.litmus
    contains stderr synchronize_rcu
}

test_another_cpus_test_points_to_export() {
    need_x86
    "$FENCELINE" generate --arch riscv PodWR Fre PodWR Fre >sb.litmus
    run 2 litmus sb.litmus
    contains stderr "export --arch riscv"
}

test_a_forbidden_state_is_loud() {
    need_two_cpus
    need_x86
    store_buffering fenced.litmus mfence
    # shellcheck disable=SC2016 # the wrapper expands these
    printf '%s\n' '#!/bin/sh' 'for word; do case $word in *.s) sed -i /mfence/d "$word";; esac; done' \
        'exec gcc "$@"' >forgetful-cc
    chmod +x forgetful-cc
    FENCELINE_CC=$PWD/forgetful-cc run 1 litmus fenced.litmus --iterations 1M --out run
    contains stdout FORBIDDEN
    contains stderr "FORBIDDEN STATE: fenced.litmus"
    records litmus '.[0].forbidden == ["0:rax=0; 1:rax=0;"]' run/results.jsonl
}

test_every_iteration_starts_afresh_and_counts_once() {
    need_x86
    x86_test add.litmus 'x=5; y=z; 0:rbx=2; 1:rsi=x' 'lock addl %ebx,(x) | lock incl (%rsi)' \
        'incl %ebx | movq (y),%rax' 'forall (x=8 /\ 0:rbx=3 /\ 1:rax=z)'
    run 0 litmus add.litmus CoWW --fence none --iterations 100003 --json
    records litmus '.[0].histogram == {"0:rbx=3; 1:rax=z; [x]=8;": 100003}'
    records litmus '.[1].histogram == {"[x]=2;": 100003} and .[1].instances == (.[1].cpus | length)'
}

test_filtered_iterations_are_counted_apart() {
    need_x86
    x86_test f.litmus '0:rbx=1' 'movl %ebx,(x) | movl (x),%eax' ' | movl (x),%ebx' \
        'filter 1:rax=1 exists 1:rbx=0'
    run 0 litmus f.litmus --iterations 200k --json
    records litmus '.[0] | .iterations + .filtered == 200000 and .filtered > 0
        and (.histogram | keys) == ["1:rbx=1;"]'
}

test_a_hang_or_crash_costs_one_test() {
    need_x86
    x86_test a.litmus '' 'L: jmp L | nop' 'exists x=0'
    x86_test b.litmus '' 'movl (%rbx),%eax | nop' 'exists 0:rax=0'
    echo 'PPC other' >c.litmus
    store_buffering d.litmus ''
    run 2 litmus . --time 5ms --json
    records litmus 'map(.status) == ["stalled", "crashed", "ok"] and .[0].iterations == null'
    contains stderr "c.litmus:1: the architecture 'PPC' is not supported"
}

test_one_cpu_says_why_nothing_is_seen() {
    printf '%s\n' 'C wait' '{}' 'P0(int *x, int *y) { while (!atomic_load(x)) {} atomic_store(y, 1); }' \
        'P1(int *x, int *y) { atomic_store(x, 1); while (!atomic_load(y)) {} }' 'forall y=1' >wait.litmus
    run 0 litmus SB IRIW wait.litmus --fence none --time 20ms --cpus "$(first_cpu)" --json
    records litmus 'all(.status == "ok" and .iterations > 0 and .weak == 0 and .oversubscribed)'
    records litmus 'all(.note | contains("With one CPU no reordering can be seen"))'
}

test_show_code_prints_only_the_tests_instructions() {
    need_x86
    store_buffering sb.litmus ''
    run 0 litmus sb.litmus --show-code --fence full
    [[ $(awk '/^\t/ { print $1 }' stdout | paste -s -d ' ') == "movl mfence movl movl mfence movl" ]] ||
        fail "other instructions"
    run 0 litmus SB --show-code --fence none
    ! grep -qE 'mfence|lock|xchg' stdout || fail "a fence under --fence none"
    run 0 litmus SB --show-code --fence full
    grep -qE 'mfence|lock' stdout || fail "no fence under --fence full"
    [[ ! -e results ]] || fail "--show-code stored a run"
}

test_many_tests_share_one_compiler_call() {
    # shellcheck disable=SC2016 # the wrapper expands these
    printf '%s\n' '#!/bin/sh' 'case "$*" in *-shared*) echo >>calls;; esac' 'exec gcc "$@"' >counting-cc
    chmod +x counting-cc
    FENCELINE_CC=$PWD/counting-cc run 0 litmus --iterations 10
    [[ $(wc -l <calls) == 1 ]] || fail "$(wc -l <calls) calls"
    FENCELINE_CC=no-such-cc run 2 litmus --iterations 10
    [[ $(grep -c 'is not on PATH' stderr) == 1 ]] || fail "not said once"
}

test_shards_and_resume_cover_each_job_once() {
    run 0 litmus --iterations 10 --shard 1/2 --out one
    run 0 litmus --iterations 10 --shard 2/2 --out two
    head -n 3 two/results.jsonl >kept
    mv kept two/results.jsonl
    run 0 litmus --resume --out two
    cat one/results.jsonl two/results.jsonl >all
    records litmus 'length == 34 and (map(.job) | unique | length) == 34' all
}

test_litmus7_log() {
    run 0 litmus CoWW --fence as-written --iterations 1000 --format litmus7
    diff - <(grep -v '^Time CoWW [0-9]*\.[0-9][0-9]$' stdout) <<'END' || fail "another log"
Test CoWW Allowed
Histogram (1 states)
1000  :>[x]=2;
No

Witnesses
Positive: 0, Negative: 1000
Condition exists ([x]=1) is NOT validated
Hash=NOHASH
Observation CoWW Never 0 1000

END
}

test_bad_usage_stores_nothing() {
    run 2 litmus SBB
    contains stderr "did you mean 'SB'"
    run 2 litmus SB --time 1s --iterations 5
    run 2 litmus SB --fence plain
    contains stderr "applies only to locks"
    [[ ! -e results ]] || fail "an empty run was stored"
}
