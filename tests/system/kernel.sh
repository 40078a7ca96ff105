# shellcheck shell=bash
# The Linux kernel's own model, which `make test-kernel` names in $KERNEL_MODEL.

# kernel_test FILE RESULT CONDITION THREAD...
kernel_test() {
    local thread=0 body
    {
        printf 'C %s\n(*\n * Result: %s\n *)\n{}\n' "${1%.litmus}" "$2"
        for body in "${@:4}"; do
            printf 'P%d(int *x, int *y, spinlock_t *l, struct srcu_struct *s)\n{\nint a, b, i;\n%s\n}\n' \
                $((thread++)) "$body"
        done
        echo "exists ($3)"
    } >"$1"
}

test_the_kernels_own_tests_give_the_results_in_their_comments() {
    local tree
    tree=$(dirname "$KERNEL_MODEL")/../..
    run 0 check "$tree"/tools/memory-model/litmus-tests "$tree"/Documentation/litmus-tests \
        --model "$KERNEL_MODEL" --json
    records check 'length >= 30 and all(.model == "linux-kernel" and .expected == .observation)'
}

test_a_contradicted_comment_exits_1() {
    kernel_test sb.litmus Never '0:a=0 /\ 1:a=0' \
        'WRITE_ONCE(*x, 1); a = READ_ONCE(*y);' 'WRITE_ONCE(*y, 1); a = READ_ONCE(*x);'
    run 1 check sb.litmus --model "$KERNEL_MODEL"
    contains stdout "Sometimes (1 of 4), but its comment says Never"
    run 0 check sb.litmus --model "$KERNEL_MODEL" --fence full
    run 0 check sb.litmus --model tso
}

test_a_grace_period_outlasts_a_reader() {
    local writer='WRITE_ONCE(*x, 1); synchronize_rcu(); WRITE_ONCE(*y, 1);'
    local reads='a = READ_ONCE(*y); b = READ_ONCE(*x);'
    kernel_test rcu.litmus Never '1:a=1 /\ 1:b=0' "$writer" "rcu_read_lock(); $reads rcu_read_unlock();"
    kernel_test srcu.litmus Never '1:a=1 /\ 1:b=0' "${writer/rcu()/srcu(s)}" \
        "i = srcu_read_lock(s); $reads srcu_read_unlock(s, i);"
    kernel_test bare.litmus Sometimes '1:a=1 /\ 1:b=0' "$writer" "$reads"
    run 0 check rcu.litmus srcu.litmus bare.litmus --model "$KERNEL_MODEL" --json
    records check 'map(.observation) == ["Never", "Never", "Sometimes"]'
    run 0 explain rcu.litmus --model "$KERNEL_MODEL"
    contains stdout "by the axiom 'rcu'"
}

test_plain_accesses_race_unless_a_lock_guards_them() {
    kernel_test bare.litmus 'Sometimes DATARACE' '1:a=1' '*x = 1;' 'a = *x;'
    kernel_test locked.litmus Sometimes '1:a=1' \
        'spin_lock(l); *x = 1; spin_unlock(l);' 'spin_lock(l); a = *x; spin_unlock(l);'
    run 0 check bare.litmus locked.litmus --model "$KERNEL_MODEL" --json
    records check 'map([.racy, .flags]) == [[true, ["data-race"]], [false, []]]'
    run 0 explain bare.litmus --model "$KERNEL_MODEL"
    contains stdout "-race->"
}

test_deadlocks_and_unbalanced_readers_are_found() {
    kernel_test twice.litmus DEADLOCK 'x=0' 'spin_lock(l); spin_lock(l); WRITE_ONCE(*x, 1);'
    kernel_test open.litmus Always 'x=1' 'rcu_read_lock(); WRITE_ONCE(*x, 1);'
    run 0 check twice.litmus open.litmus --model "$KERNEL_MODEL" --json
    records check '.[0].states == [] and (.[1].flags[0] | test("rcu-lock"))'
}
