# shellcheck shell=bash
# `check` of programs that wait, retry or run for long, with no annotation.
# shellcheck source=../fixtures/programs.bash
source "$ROOT/tests/fixtures/programs.bash"

test_a_long_loop_does_not_bury_a_lost_update() {
    program count <<'END'
long counter; pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
THREAD(add) { for (int i = 0; i < N; i++) { if (LOCKS) pthread_mutex_lock(&m); counter++; if (LOCKS) pthread_mutex_unlock(&m); } return 0; }
int main(void) { RUN(add, add) assert(counter == 2 * N); }
END
    gives assertion count sc -DN=50000 -DLOCKS=0
    gives holds count sc -DN=3 -DLOCKS=1
    records check '.[0] | .executions == 20 and (.bounds.reached | not)'
    gives undecided count sc -DN=1000000 -DLOCKS=1 --timeout 500ms
    records check '.[0] | .bounds.reached and (.undecided | test("time ran out|too many"))'
}

# No time limit is near, and the search for a lost update counts graphs, not seconds.
test_a_long_loop_does_not_bury_a_broken_lock() {
    program peterson <<'END'
FLAG wants[2], turn; long counter;
THREAD(add) { long me = (long)arg; for (int i = 0; i < N; i++) { wants[me] = 1; turn = !me; while (wants[!me] && turn != me); counter++; wants[me] = 0; } return 0; }
int main(void) { RUN(add, add) assert(counter == 2 * N); }
END
    program split <<'END'
atomic_int taken; long counter;
THREAD(add) { for (int i = 0; i < N; i++) { while (TEST); taken = 1; counter++; taken = 0; } return 0; }
int main(void) { RUN(add, add, add, add) assert(counter == 4 * N); }
END
    gives assertion peterson tso,pso -DFLAG='volatile int' -DN=20000
    records check 'all(.counterexample.steps | map(select(.action | test("^stores counter = 1"))) | length == 2)'
    gives assertion split sc -DTEST=taken -DN=5000
    gives undecided peterson sc -DFLAG='volatile int' -DN=1000 --timeout 300ms
    gives undecided peterson tso -DFLAG=atomic_int -DN=1000 --timeout 300ms
    gives undecided split tso -DTEST='atomic_exchange(&taken, 1)' -DN=1000 --timeout 300ms
}

test_stores_are_buffered_past_the_first_steps() {
    program late <<'END'
volatile int wants[2], turn; long counter;
#define FENCE if (i < FENCED) atomic_thread_fence(memory_order_seq_cst)
THREAD(add) { long me = (long)arg; for (int i = 0; i < 2000; i++) { wants[me] = 1; turn = !me; FENCE; while (wants[!me] && turn != me); counter++; wants[me] = 0; } return 0; }
int main(void) { RUN(add, add) assert(counter == 4000); }
END
    gives assertion late tso -DFENCED=200
    records check '.[0].counterexample.steps | any(.action | test("buffering their stores"))'
    gives undecided late tso -DFENCED=2000 --timeout 500ms
}

test_a_thread_that_backs_off_in_a_long_loop_is_no_hang() {
    program dekker <<'END'
atomic_int wants[2], turn; long counter;
static void enter(long me) { wants[me] = 1; while (wants[!me]) if (turn != me) { wants[me] = 0; while (turn != me); wants[me] = 1; } }
THREAD(use) { long me = (long)arg; for (int i = 0; i < 1000; i++) { enter(me); counter++; if (YIELDS) turn = !me; wants[me] = 0; } return 0; }
int main(void) { RUN(use, use) }
END
    gives undecided dekker sc -DYIELDS=1 --timeout 500ms
    gives deadlock dekker sc -DYIELDS=0
}

test_a_wait_that_counts_its_rounds() {
    program spin <<'END'
atomic_int flag; long data, total;
THREAD(set) { data = 1; flag = SETS; return 0; }
THREAD(await) { long own = 0; while (!flag && COUNT++ < PATIENCE); assert(data && COUNT <= MOST); return 0; }
int main(void) { RUN(await, set) }
END
    local count
    for count in own total; do
        gives holds spin sc -DCOUNT=$count -DSETS=1 -DPATIENCE=1000000000000 -DMOST=1000000000000
        records check '.[0].bounds.loop_rounds'
        gives deadlock spin sc -DCOUNT=$count -DSETS=0 -DPATIENCE=1000000000000 -DMOST=1000000000000
        gives assertion spin sc -DCOUNT=$count -DSETS=1 -DPATIENCE=1000000000000 -DMOST=20
    done
    gives assertion spin sc -DCOUNT=own -DSETS=1 -DPATIENCE=300000000 -DMOST=1000000000000
    records check '.[0].counterexample.steps | any(.kind == "gap")'
}

test_a_loop_that_adds_and_takes_back_is_no_hang() {
    program permit <<'END'
atomic_int permits = 1; int inside;
THREAD(use) { while (permits-- <= 0) permits++; inside++; permits += RETURNS; return 0; }
int main(void) { RUN(use, use, use) assert(inside == 3); }
END
    gives holds permit rc11 -DRETURNS=1
    gives deadlock permit rc11 -DRETURNS=0
}

test_backing_off_adds_no_executions() {
    program backoff <<'END'
atomic_int taken;
THREAD(use) { for (int delay = 1; atomic_exchange(&taken, 1); delay *= delay < 512 ? 2 : 1) usleep(delay); taken = 0; usleep(rand() % 9); return 0; }
int main(void) { RUN(use, use, use) }
END
    gives holds backoff rc11
    records check '.[0].executions == 6'
}

test_retries_of_compare_and_swap() {
    program retry <<'END'
atomic_int sum;
THREAD(add) { int old = sum, tries = 1; while (!SWAP(&sum, &old, old + 1) && GOES_ON); return 0; }
int main(void) { RUN(add, add, add, add) assert(sum == 4); }
END
    local strong=-DSWAP=atomic_compare_exchange_strong weak=-DSWAP=atomic_compare_exchange_weak
    gives holds retry rc11 $weak -DGOES_ON=1
    records check '.[0] | .executions == 24 and (.bounds.reached | not)'
    gives assertion retry sc $strong -DGOES_ON='tries++ < 3'
    gives holds retry sc $strong -DGOES_ON='tries++ < 4'
    gives assertion retry sc $weak -DGOES_ON='tries++ < 4'
}

test_wake_ups_that_are_lost_or_spurious() {
    program wake <<'END'
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER; pthread_cond_t c = PTHREAD_COND_INITIALIZER; atomic_int ready;
THREAD(await) { pthread_mutex_lock(&m); TEST (!ready) pthread_cond_wait(&c, &m); assert(ready); pthread_mutex_unlock(&m); return 0; }
THREAD(wake) { if (LOCKS) pthread_mutex_lock(&m); ready = 1; if (LOCKS) pthread_mutex_unlock(&m); pthread_cond_signal(&c); return 0; }
int main(void) { RUN(await, wake) }
END
    gives holds wake rc11 -DTEST=while -DLOCKS=1
    gives assertion wake sc -DTEST=if -DLOCKS=1
    gives deadlock wake sc -DTEST=while -DLOCKS=0
    contains stdout 'having missed the last wake-up, by T2 at line 4'
}

test_a_program_with_no_end_is_not_passed() {
    program dine <<'END'
pthread_mutex_t forks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
THREAD(dine) { for (long a = FIRST;;) { pthread_mutex_lock(&forks[a]); pthread_mutex_lock(&forks[!a]); pthread_mutex_unlock(&forks[!a]); pthread_mutex_unlock(&forks[a]); } }
int main(void) { RUN(dine, dine) }
END
    gives deadlock dine sc -DFIRST='(long)arg'
    gives undecided dine sc -DFIRST=0
    contains stdout 'works for ever'
    program flags <<'END'
atomic_int wants[2], turn, inside;
THREAD(enter) { for (long me = (long)arg;;) { wants[me] = 1; turn = !me; while (wants[!me] && TEST); assert(!inside++); inside--; wants[me] = 0; } }
int main(void) { RUN(enter, enter) }
END
    gives deadlock flags sc -DTEST=1
    gives assertion flags sc -DTEST='turn == me'
    gives undecided flags sc -DTEST='turn != me' --timeout 300ms
    program poll <<'END'
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER; pthread_cond_t c = PTHREAD_COND_INITIALIZER; int ready;
THREAD(poll) { pthread_mutex_lock(&m); while (!ready) pthread_cond_timedwait(&c, &m, &(struct timespec){1}); return 0; }
int main(void) { RUN(poll) }
END
    gives undecided poll sc
    contains stdout 'keeps timing out'
}

test_a_failure_comes_before_the_threads_run_out() {
    program rounds <<'END'
volatile int x, y, a, b;
THREAD(left) { x = 1; a = y; return 0; }
THREAD(right) { y = 1; b = x; return 0; }
int main(void) { for (int i = 0; i < 1000; i++) { x = y = 0; RUN(left, right) assert(a || b); } }
END
    gives assertion rounds tso
}
