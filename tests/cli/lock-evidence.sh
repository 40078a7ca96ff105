# shellcheck shell=bash
# A run that saw nothing says how much that is worth.

test_a_hunt_on_one_cpu_is_inconclusive() {
    run 0 lock peterson --fence none --hunt --time 20ms --cpus "$(first_cpu)" --json
    records lock 'all(.status == "inconclusive" and .concurrent_tries == 0)'
    run 1 lock peterson --fence none --hunt --time 20ms --cpus "$(first_cpu)" --require decided
    contains stdout "0 (one CPU)"
}

test_a_short_hunt_goes_on_until_it_has_raced_enough() {
    need_two_cpus
    run 0 lock ticket --fence as-written --hunt --time 100us --json
    records lock 'all(if .status == "ok" then .concurrent_tries >= 1000 else .status == "inconclusive" and .seconds >= 1 end)'
}

test_a_lock_that_only_sleeps_is_never_ok() {
    need_two_cpus
    printf '#include <unistd.h>\nvoid lock(int id) { usleep(1000 * (id + 1)); }\nvoid unlock(int id) {}\n' >naps.c
    "$FENCELINE" lock naps.c --hunt --time 50ms --json >stdout || true
    records lock 'all(.status == "violated" or .status == "inconclusive")'
}

test_a_slow_lock_is_inconclusive() {
    need_two_cpus
    cat >slow.c <<'END'
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
void lock(int id) { usleep(20000); pthread_mutex_lock(&mutex); }
void unlock(int id) { pthread_mutex_unlock(&mutex); }
END
    run 0 lock slow.c --hunt --time 10ms --out run
    grep -q "slow.c .* inconclusive" stdout || fail "the table does not say inconclusive"
    run 0 report run --figures svg
    contains run/tables/violations.md inconclusive
}

test_the_plain_table_gives_its_tries() {
    run 0 lock tas --fence as-written --time 5ms --cpus "$(first_cpu)"
    grep -Eq "lost updates +entries +entries/s" stdout || fail "no column of entries"
    contains stdout "0 (one CPU)"
}
