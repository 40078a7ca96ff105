# shellcheck shell=bash
# The smallest sets of fences.
# shellcheck source=../fixtures/checker.bash
source "$ROOT/tests/fixtures/checker.bash"

# sets LOCK MODEL JSON: each line of a set is given by the variable and value that it stores.
sets() {
    run 0 fences "$1" --model "$2" --json
    # shellcheck disable=SC2016 # this is jq's variable
    records fences '.[0] | .lines as $lines | [.sets[] | map($lines[tostring]
        | sub(".*&(?<name>[a-z]+)[^,]*, (?<value>[^,]*),.*"; "\(.name)=\(.value)") | sub(".*void (?<name>[a-z]+).*"; .name))]
        == '"$3"
}

test_the_textbook_sets() {
    sets peterson tso '[["turn=other"]]'
    sets peterson pso '[["flag=true", "turn=other", "unlock"]]'
    sets dekker tso '[["flag=true", "flag=true"]]'
    sets dekker pso '[["flag=true", "flag=true", "turn=1 - me"]]'
    sets bakery tso '[["choosing=true", "number=mine"], ["choosing=true", "choosing=false"]]'
    sets bakery pso '[["choosing=true", "number=mine", "unlock"]]'
    sets tas tso '[[]]'
}

test_each_set_mends_the_file_and_no_smaller_one_does() {
    local model line lines
    peterson lock.c 'static volatile int flag[2], turn;' 'flag[me] = 1;' 'turn = other;' \
        'while (flag[other] && turn == other);' 'flag[me] = 0;'
    for model in tso pso rc11; do
        run 0 fences lock.c --model "$model" --json
        mapfile -t lines < <(jq 'select(.kind == "fences").sets[0][]' stdout)
        sed "$(printf '%ss/$/ __sync_synchronize();/;' "${lines[@]}")" lock.c >mended.c
        run 0 check mended.c --model "$model"
        for line in "${lines[@]}"; do
            sed "${line}s/ __sync_synchronize();//" mended.c >short.c
            run 1 check short.c --model "$model"
        done
    done
    [[ ${lines[*]} == '5 6 7 10' ]] || fail "rc11 needs ${lines[*]}"
}

test_a_store_in_a_helper_can_be_fenced_at_its_call() {
    peterson lock.c 'static volatile int flag[2], turn; static void set(volatile int *at, int to) { *at = to; }' \
        'set(&flag[me], 1);' 'set(&turn, other);' 'while (flag[other] && turn == other);' 'set(&flag[me], 0);'
    run 0 fences lock.c --model tso --json
    records fences '.[0].sets == [[6]]'
}

test_fences_that_are_not_needed() {
    run 0 fences peterson --model tso --fence as-written --json
    records fences '.[0] | .sets == [[]] and (.unneeded | length == 1)'
    run 0 fences peterson --model rc11 --fence as-written --json
    records fences '.[0] | .sets == [[]] and .unneeded == []'
    peterson misplaced.c 'static volatile int flag[2], turn;' 'flag[me] = 1; __sync_synchronize();' \
        'turn = other;' 'while (flag[other] && turn == other);' 'flag[me] = 0;'
    run 0 fences misplaced.c --model tso --json
    records fences '.[0] | .sets == [[6]] and .unneeded == [5]'
}

test_a_lock_that_no_fence_mends() {
    run 0 fences peterson-swapped --model tso --json
    records fences '.[0] | .sets == [] and (.reason | test("even under sc"))'
    cp "$ROOT/locks/check-then-set.c" mine.c
    run 1 fences mine.c --model tso
    contains stdout 'cannot be mended'
}

test_what_cannot_be_modelled_gets_no_sets() {
    tas lock.c '#include <unistd.h>' 'getppid();'
    run 2 fences lock.c --model tso --json
    records fences '.[0] | .sets == null and (.error | test("lock.c:6: the use of getppid"))'
}

test_measuring_each_set() {
    need_x86
    need_two_cpus
    local try
    for try in 1 2 3 4 5; do
        run 0 fences peterson --model tso --measure --time "$((100 * try))ms" --out "run$try" --json
        records fences '.[0] | (.measured | map(.lines)) == [[]] + .sets
            and (.measured[1] | .violations == 0 and .entries_per_second_alone > 0)'
        ! jq -e 'select(.kind == "fences").measured[0].violations > 0' stdout >/dev/null || return 0
    done
    fail "Peterson never failed without its fence"
}

test_a_hang_is_mended() {
    sed 's/\(ahead->next, mine, memory_order_\)release/\1relaxed/' "$ROOT/locks/mcs.c" >hangs.c
    run 1 check hangs.c --model rc11 --json
    records check '.[0] | .exclusion != false and .deadlock_free == false'
    run 0 fences hangs.c --model rc11 --json
    sed "$(jq 'select(.kind == "fences").sets[0][0]' stdout)a atomic_thread_fence(memory_order_seq_cst);" hangs.c >mended.c
    run 0 check mended.c --model rc11
}

test_a_line_in_a_header_can_take_a_fence() {
    peterson peterson.h 'static volatile int flag[2], turn;' 'flag[me] = 1;' 'turn = other;' \
        'while (flag[other] && turn == other);' 'flag[me] = 0;'
    echo '#include "peterson.h"' >lock.c
    run 0 fences lock.c --model tso
    contains stdout 'peterson.h:6  turn = other;'
}

test_a_program() {
    local line lines
    cp "$ROOT/docs/labs/starters/sleepy-ring.c" ring.c
    run 0 fences ring.c --model tso --json
    records fences '.[0] | .subject == "program" and (.sets | length > 0 and all(length == 2))'
    mapfile -t lines < <(jq 'select(.kind == "fences").sets[0][]' stdout)
    sed "$(printf '%ss/$/ __sync_synchronize();/;' "${lines[@]}")" ring.c >mended.c
    run 0 check mended.c --model tso
    for line in "${lines[@]}"; do
        sed "${line}s/ __sync_synchronize();//" mended.c >short.c
        run 1 check short.c --model tso
    done
    run 1 fences "$ROOT/docs/labs/starters/ring.c"
    contains stdout 'fails even under sc'
}

test_a_locked_instruction_is_not_a_fence_to_remove() {
    need_x86
    cat >lock.c <<'EOF'
static volatile int held;
void lock(int id) { for (int old = 1; old;) __asm__ volatile("xchgl %0, %1" : "+r"(old), "+m"(held) :: "memory"); }
void unlock(int id) { held = 0; }
EOF
    run 0 fences lock.c --model tso --json
    records fences '.[0] | .sets == [[]] and .unneeded == []'
}

# The state search keeps too few stores of `count` to read the first.
test_a_set_must_hold_in_the_graphs_too() {
    tas lock.c '#include <assert.h>' ''
    sed -i '4a static volatile int count, done;\
for (int i = 0; id == 0 && i < 20; i++) count = 1 + i % 2;\
if (id == 0) done = 1;\
if (id == 1 && done) {\
assert(count != 0);\
}' lock.c
    run 0 fences lock.c --model rc11 --json
    records fences '.[0].sets | length > 0 and all(length == 2)'
}
