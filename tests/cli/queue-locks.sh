# shellcheck shell=bash
# check.sh holds every built-in lock to its comment with two threads. These locks have paths that
# only a third thread reaches: a queue behind the pending bit, a stack, a queue for another socket.

# three_threads LOCK [SED-SCRIPT]: writes LOCK.c, in which three threads enter once each.
three_threads() {
    {
        echo '#include <sys/syscall.h>'
        echo '#include <unistd.h>'
        sed "s/syscall(SYS_getcpu, NULL, &mine->socket, NULL)/mine->socket = me == 1/; ${2:-}" "$ROOT/locks/$1.c"
        cat <<'END'
#include <assert.h>
#include <pthread.h>
static int entries;
static void *enter(void *id) { lock((long)id); entries++; unlock((long)id); return NULL; }
int main(void) {
    pthread_t threads[3];
    for (long id = 0; id < 3; id++) pthread_create(&threads[id], NULL, enter, (void *)id);
    for (long id = 0; id < 3; id++) pthread_join(threads[id], NULL);
    assert(entries == 3);
}
END
    } >"$1.c"
}

test_each_holds_with_three_threads_under_every_model() {
    local name
    for name in qspinlock hemlock cna reciprocating mcs-park; do
        three_threads "$name" 's/LOOKS = 32/LOOKS = 1/'
    done
    run 0 check ./*.c --program --model sc,tso,pso,rc11 --json
    records check 'length == 20 and all(.verdict == "holds")'
}

test_a_fault_on_the_third_threads_path_is_found() {
    three_threads cna '/local->remote = remote;/d'
    three_threads qspinlock '/&behind->waiting, false/d'
    three_threads reciprocating 's/mine->below = below/mine->below = NULL/'
    run 1 check ./*.c --program --model sc --json
    records check 'length == 3 and all(.verdict == "fails")'
}
