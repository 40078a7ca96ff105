# shellcheck shell=bash
# `check` on the built-in locks, on folders, and at its limits.
# shellcheck source=../fixtures/checker.bash
source "$ROOT/tests/fixtures/checker.bash"

checkable_locks() {
    grep -L '^ \* Unchecked:' "$ROOT"/locks/*.c | sed 's|.*/||; s|\.c$||'
}

# The comments are read here a second time, so that a fault in `unexpected` cannot hide one.
test_every_built_in_lock_does_what_its_comment_says() {
    local name holds names
    mapfile -t names < <(checkable_locks)
    run 0 check "${names[@]}" --json
    mv stdout written
    run 0 check "${names[@]}" --fence none --model tso --json
    for name in "${names[@]}"; do
        holds=$(sed -n 's/^ \* Holds: //p' "$ROOT/locks/$name.c")
        records check "map(select(.name == \"$name\")) | (\"$holds\" | gsub(\"-\"; \"_\") | split(\" \")) as \$listed
            | length == 4 and all(.[]; .exclusion == (\$listed | any(. == \"exclusion\")) and .protects_data == .exclusion)
            and all(.[0, 1] as \$check | (\"deadlock_free\", \"livelock_free\", \"starvation_free\", \"lone_entry\", \"fifo\") as \$property
                | \$check[\$property] == (\$listed | any(. == \$property)); .)" written
        records check "any(.name == \"$name\" and .exclusion == $(grep -q '^ \* Unfenced: holds' "$ROOT/locks/$name.c" && echo true || echo false))"
    done
    records check 'all(.warnings == [])' written
    records check 'all(.verdict != "fails" or (.counterexample.steps | length > 0))' written
}

# The table has Spin 6.5.2's verdicts on Promela models of the same algorithms.
test_agrees_with_the_reference_verdicts() {
    local table=$ROOT/tests/samples/lock-verdicts.tsv name expected found
    while read -r name expected; do
        run 0 check "${name%-3}" --threads "$([[ $name == *-3 ]] && echo 3 || echo 2)" \
            --fence none --model sc,tso,pso --json
        found=$(jq -rs '[(.[0] | .exclusion, .deadlock_free, .livelock_free, .starvation_free),
            .[1].exclusion, .[2].exclusion, .[2].protects_data]
            | map(if . == null then "null" elif . then "yes" else "no" end) | @tsv' stdout)
        [[ $found == "$expected" ]] || fail "$name: $found, not $expected"
    done < <(tail -n +2 "$table")
}

test_overtaking_and_order_with_three_threads() {
    run 0 check ticket bakery mcs tas-bounded filter tas --threads 3 --model sc --json
    records check 'map([.exclusion, .starvation_free, .fifo, .overtaking]) == [
        [true, true, true, 2], [true, true, true, 2], [true, true, true, 2], [true, true, false, 2],
        [true, true, false, "unbounded"], [true, false, false, "unbounded"]]'
    run 0 check tas ticket --threads 5 --model sc --json
    records check 'map([.verdict, .overtaking]) == [["holds", "unbounded"], ["holds", 4]]'
}

test_bounds_are_stated_only_when_reached() {
    run 0 check peterson --json
    records check 'all(.bounds.reached == false and .bounds.text == "")'
    run 0 check bakery --model sc --values 5 --json
    records check '.[0].bounds | .reached and .values == {limit: 5, reached: true}'
    run 0 check bakery --model sc --values 8
    contains stdout 'Bounded: counters were followed through 8 values'
}

test_a_wider_bound_finds_a_later_fault() {
    printf '%s\n' 'static _Atomic unsigned next, serving;' \
        'void lock(int id) { unsigned mine = next++; while (serving != mine % 12); }' \
        'void unlock(int id) { serving++; }' >wraps.c
    run 1 check wraps.c --model sc --values 16 --json
    records check '.[0].deadlock_free == false'
}

test_a_bound_that_stops_everything_is_not_a_pass() {
    tas lock.c 'static atomic_int count;' '' 'while (++count < 100);'
    verdicts lock.c undecided undecided undecided undecided
    records check 'all(.undecided | test("--values"))'
}

test_a_hang_under_a_weak_model_is_a_failure() {
    tas lock.c 'void lock_init(int n) { held = 1; }' ''
    verdicts lock.c deadlock_free deadlock_free deadlock_free deadlock_free
    sed 's/memory_order_acq_rel/memory_order_acquire/' "$ROOT/locks/mcs.c" >mcs.c
    verdicts mcs.c holds holds holds deadlock_free
    run 1 explain mcs.c
    contains stdout 'fails under rc11, and holds under sc, tso, pso'
    contains stdout 'repeat for ever'
}

test_limits_give_undecided_with_the_reason() {
    run 0 check bakery --threads 8 --model rc11 --timeout 1ms --json
    records check '.[0] | .verdict == "undecided" and .exclusion == null and (.undecided | test("time limit"))'
    run 0 check bakery --threads 4 --model sc --memory 2M --invariant 1
    contains stdout 'undecided, because the memory limit of 2 MB'
    contains stdout 'result: undecided'
    [[ $(tail -n 1 stdout) == 'UNDECIDED: bakery.'* ]] || fail "undecided is not said last"
    run 1 check bakery --threads 4 --model sc --memory 2M --invariant 1 --require decided
}

test_too_many_states_give_a_verdict_for_a_few_entries() {
    run 0 check bakery --values 100 --model rc11 --memory 1M --timeout 600s --json
    records check '.[0] | .verdict == "holds" and .bounds.entries.limit >= 1 and .starvation_free == null
        and (.bounds.text | test("each thread entered .*memory limit of 1 MB"))'
    sed 's/height < n/height < n - 1/' "$ROOT/locks/filter.c" >short.c
    run 1 check short.c --threads 4 --model rc11 --memory 1M --timeout 600s
}

test_a_folder_of_submissions() {
    mkdir class
    tas class/good.c '' ''
    cp "$ROOT/locks/set-then-check.c" class/stuck.c
    tas 'class/=hangs.c' 'void lock_init(int n) { for (;;); }' ''
    tas class/crashes.c 'int *nowhere;' '*nowhere = 1;'
    echo 'not C' >class/typo.c
    printf '\0\1\2' >class/binary.c
    cp "$ROOT/litmus/SB.litmus" class/
    run 2 check class --out marks
    (($(grep -c '^class/.*\.c  ' stdout) == 6)) || fail "not one row a file"
    grep -qE '^class/stuck.c +as-written +deadlocks' stdout || fail "stuck.c does not deadlock"
    contains stdout SB
    (($(grep -c '^check,' marks/verdicts.csv) == 6)) || fail "not one CSV row a file"
    contains marks/verdicts.csv 'class/good.c,as-written,2,holds,holds,holds,holds'
    contains marks/verdicts.csv 'class/crashes.c,as-written,2,crashes'
    contains marks/verdicts.csv "\"'=hangs\""
}

test_shards_and_resume() {
    local locks=(tas ticket peterson dekker cas)
    run 0 check "${locks[@]}" --shard 1/2 --out one
    run 0 check "${locks[@]}" --shard 2/2 --out two
    cat one/results.jsonl two/results.jsonl >both
    records check 'length == 20 and (map(.job) | unique | length == 20)' both
    run 0 check "${locks[@]}" --out whole
    sed -i '10,$d' whole/results.jsonl
    run 0 check "${locks[@]}" --out whole --resume
    records check 'length == 20 and (map(.job) | unique | length == 20)' whole/results.jsonl
}

test_bad_usage() {
    run 2 check petersen
    contains stderr "did you mean 'peterson'"
    run 2 check peterson --threads 3
    contains stderr 'at most 2 threads'
    run 2 check tas --threads 9
    run 2 check tas --fence full
    contains stderr 'only to litmus tests'
    run 2 check missing.c tas --json
    records check 'length == 4 and all(.name == "tas")'
}

# shape NAME CONDITION THREAD...: prints NAME if, once each THREAD has run, the CONDITION can be
# true. R(v) loads, and W(v, n) stores and fences, with the orders in ORDERS.
shape() {
    local name=$1 condition=$2 id=0 body
    shift 2
    {
        echo '#include <assert.h>'
        echo '#include <stdatomic.h>'
        echo '#define R(v) atomic_load_explicit(&v, LOAD)'
        echo '#define W(v, n) atomic_store_explicit(&v, n, STORE), atomic_thread_fence(FENCE)'
        echo "static atomic_int x, y, done; static int a, b, c, d; enum { $ORDERS };"
        echo 'void unlock(int id) {} void lock(int id) {'
        for body; do
            echo "if (id == $((id++))) { $body; }"
        done
        echo "if (atomic_fetch_add_explicit(&done, 1, memory_order_acq_rel) == $# - 1) assert(!($condition));"
        echo 'for (;;); }'
    } >"$name.c"
    "$FENCELINE" check "$name.c" --threads $# --model rc11 --history 4 --json |
        jq -r 'if .crash_free == null then "undecided" elif .crash_free then "" else .name end'
}

weak_shapes() {
    local ORDERS="LOAD = memory_order_$1, STORE = memory_order_$2, FENCE = memory_order_$3"
    {
        shape SB '!a && !b' 'W(x, 1); a = R(y)' 'W(y, 1); b = R(x)'
        shape MP 'a && !b' 'W(x, 1); W(y, 1)' 'a = R(y); b = R(x)'
        shape LB 'a && b' 'a = R(x); W(y, 1)' 'b = R(y); W(x, 1)'
        shape 2W 'x == 1 && y == 1' 'W(x, 1); W(y, 2)' 'W(y, 1); W(x, 2)'
        shape CoRR 'a && !b' 'W(x, 1)' 'a = R(x); b = R(x)'
        shape IRIW 'a && !b && c && !d' 'W(x, 1)' 'W(y, 1)' 'a = R(x); b = R(y)' 'c = R(y); d = R(x)'
    } | xargs
}

test_rc11_allows_the_weak_outcomes_that_it_should() {
    [[ $(weak_shapes relaxed relaxed relaxed) == 'SB MP 2W IRIW' ]] || fail relaxed
    [[ $(weak_shapes acquire release relaxed) == 'SB 2W IRIW' ]] || fail "acquire and release"
    [[ $(weak_shapes relaxed relaxed seq_cst) == 'MP IRIW' ]] || fail "fences after stores"
    [[ $(weak_shapes seq_cst seq_cst relaxed) == '' ]] || fail seq_cst
}
