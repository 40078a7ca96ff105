# shellcheck shell=bash

SAMPLES=$ROOT/tests/samples
PARTS=(nesting trying kinds conditions forking rwlocks kept)

# Builds ./posix, once for all tests.
posix() {
    mkdir -p "$XDG_CACHE_HOME"
    [[ -f $XDG_CACHE_HOME/posix ]] || gcc -g -pthread -o "$XDG_CACHE_HOME/posix" "$SAMPLES/app/posix.c"
    cp "$XDG_CACHE_HOME/posix" .
}

# One lock of each build: the library's, in the mutex, with a node, with nodes that travel, with
# readers. `make test-apps` has them all.
test_every_kind_of_mutex_keeps_its_meaning() {
    posix
    run 0 app pthread-mutex futex mcs clh rw-phase-fair --json --out run -- ./posix "${PARTS[@]}"
    records app 'length == 5 and all(.status == "ok" and .exit_code == 0 and .seconds > 0
        and .cpu_seconds > 0 and .processes == 4 and .command[0] == "./posix"
        and (.counters | has("PAPI_TOT_CYC")))'
    records app 'all(.kept | .process_shared == 1 and .robust == 1 and .priority == 1 and .acquisitions == 403)'
    records app 'all((.kept.rwlock_acquisitions == 0) == (.name == "rw-phase-fair"))'
    lacks stdout works
    contains run/app-output/3-mcs-1.stdout "forking works"
}

test_a_users_lock_is_really_the_one_taken() {
    posix
    cat >mine.c <<'END'
#include <sched.h>
#include <stdatomic.h>
typedef struct { atomic_int free; long more[8]; } gate;
void gate_init(gate *g) { g->free = 1; }
void gate_lock(gate *g) { while (!atomic_exchange(&g->free, 0) && EXCLUDES) sched_yield(); }
void gate_unlock(gate *g) { g->free = 1; }
END
    run 0 app mine.c --functions lock=gate_lock -DEXCLUDES=1 --json -- ./posix "${PARTS[@]}" memory
    records app 'all(.status == "ok" and .file == "mine.c" and .source_hash)'
    # The program asserts nothing here, so only the interposer can tell.
    run 1 app mine.c --functions lock=gate_lock -DEXCLUDES=0 --json -- ./posix deadlock
    records app 'all(.status == "violated" and .violations > 0 and .exit_code == 0 and .seconds == null)'
}

# Nested mutexes need a node each, and on one CPU a waiter that never yields would take minutes.
test_a_users_queue_lock_nests_and_yields() {
    posix
    cat >queue.c <<'END'
#include <stdatomic.h>
typedef struct node { struct node *_Atomic next; atomic_int waits; } node;
typedef struct { node *_Atomic tail; } queue;
static node nodes[8];
void lock(queue *q, int id) {
    nodes[id].next = 0, nodes[id].waits = 1;
    node *ahead = atomic_exchange(&q->tail, &nodes[id]);
    if (ahead) for (ahead->next = &nodes[id]; nodes[id].waits;) {}
}
void unlock(queue *q, int id) {
    node *last = &nodes[id];
    if (atomic_compare_exchange_strong(&q->tail, &last, 0)) return;
    while (!nodes[id].next) {}
    nodes[id].next->waits = 0;
}
END
    run 0 app queue.c --cpus "$(first_cpu)" --json -- ./posix nesting
    records app 'all(.status == "ok" and .yields > 0)'
    run 1 app queue.c --ids 2 --json -- ./posix deadlock
    records app 'all(.status == "failed" and (.reason | test("--ids")))'
}

test_a_destroyed_mutex_gives_its_memory_back() {
    posix
    run 0 app mcs clh --json -- ./posix memory
    records app 'all(.status == "ok" and .acquisitions > 40000)'
}

test_a_run_that_fails_or_hangs_has_no_time() {
    posix
    run 1 app mcs --json -- sh -c './posix kinds; echo "out of <luck>" >&2; exit 3'
    records app 'all(.status == "failed" and .exit_code == 3 and .seconds == null
        and .cpu_seconds == null and .last_output == "out of <luck>")'
    run 1 app mcs --json -- ./posix no-such-part
    records app 'all(.status == "crashed" and .signal == 6 and .exit_code == null and .seconds == null)'
    run 1 app mcs futex --stall 100ms --repeat 3 --json -- ./posix deadlock
    records app 'length == 2 and all(.status == "stalled" and .seconds == null and .exit_code == null)'
    run 1 app mcs --timeout 300ms --json -- setsid -w sh -c 'echo $$ >id; while :; do sleep 0.01; done'
    records app 'all(.status == "stalled" and (.reason | test("timeout")))'
    [[ ! -s id || ! -e /proc/$(<id) ]] || fail "the program outlived its run"
}

test_a_run_without_a_swapped_mutex_has_no_time() {
    posix
    gcc -static -pthread -o static "$SAMPLES/app/posix.c"
    run 2 app mcs --json -- ./static kinds
    records app 'all(.status == "no-mutex" and .exit_code == 0 and .seconds == null and .acquisitions == null)'
    contains stderr static
    run 2 app mcs --json -- ./posix
    records app 'all(.status == "no-mutex" and .seconds == null and .acquisitions == 0)'
    run 0 app mcs --json -- ./posix kept
    records app 'all(.status == "not-swapped" and .seconds == null)'
}

test_bad_requests_are_refused_and_the_rest_runs() {
    posix
    run 2 app mcs ./posix
    contains stderr "give the program after"
    run 2 app mcs -- ./absent
    contains stderr "cannot run ./absent"
    run 2 app peterson bakery no-lock mcs --json -- ./posix kinds
    records app 'map(.name) == ["mcs"]'
    contains stderr "at most 2 threads"
    contains stderr "slot for each thread"
    contains stderr "does not exclude"
}

test_the_profile_ranks_by_waiting_and_its_imitation_runs() {
    g++ -g -pthread -o hot "$SAMPLES/app/hot.cpp"
    run 0 app pthread-mutex futex --profile --out run -- ./hot
    records app 'all(.acquisitions == 1041 and (.mutexes | length == 2
        and (.[0] | .symbol == "ledger" and .acquisitions == 41 and .contended > 0 and .wait_seconds > 0
            and .mean_hold_ns > 9e5 and (.file | endswith("hot.cpp")) and .line == 12)
        and (.[1] | .symbol == "diary" and .acquisitions == 1000 and .contended == 0 and .line == 24)))' \
        run/results.jsonl
    contains stdout "hot.cpp:12"
    local words
    read -ra words < <(grep "fenceline lock futex --cs .* --ncs " stdout)
    run 0 "${words[@]:1}" --time 10ms --json
    records lock 'all(.cs_ns > 9e5)'
}

test_repeats_are_interleaved_and_reach_the_report_and_compare() {
    posix
    echo "from a file" >input
    run 0 app futex mcs --repeat 3 --out quick -- sh -c './posix kinds; cat; : "<b>"' "" <input
    records app 'map(.repeat) == [1, 1, 2, 2, 3, 3]' quick/results.jsonl
    contains quick/app-output/2-mcs-3.stdout "from a file"
    contains quick/results.csv cpu_seconds
    run 0 report quick --figures svg
    contains quick/report.html "&lt;b&gt;"
    contains quick/tables/app-1.md mcs
    run 0 app --experiment quick/experiment.txt --repeat 1 --json
    records app 'all(.command[2:] == ["./posix kinds; cat; : \"<b>\"", ""])'
    mkdir slow
    jq -c 'if .seconds then .seconds *= 100 else . end' quick/results.jsonl >slow/results.jsonl
    run 1 compare quick slow --threshold 10% --json
    records comparison 'length == 2 and all(.subject == "app" and .verdict == "slower" and .after > .before)'
}
