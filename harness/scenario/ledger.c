#include "scenario/ledger.h"

/* Each outweighs any number of the one before. */
enum {
    WEIGHT_HELD = 1,
    WEIGHT_BLOCKED = 1 << 8,
    WEIGHT_CYCLE = 1 << 16,
    WEIGHT_DEADLOCK = 1 << 24
};

static void keep_if_most_tangled(Ledger *ledger, int tangle)
{
    const Allocation *now = &ledger->now;
    for (int thread = 0; thread < SCENARIO_THREAD_LIMIT; thread++)
        for (int resource = 0; resource < now->resources; resource++)
            tangle += WEIGHT_HELD * now->edges[HOLDS][thread][resource] +
                      WEIGHT_BLOCKED * allocation_blocks(now, thread, resource);
    if (tangle > ledger->tangle) {
        ledger->tangle = tangle;
        ledger->most_tangled = *now;
    }
}

bool ledger_request(Ledger *ledger, int thread, const ResourceType *type)
{
    pthread_mutex_lock(&ledger->guard);
    int resource = allocation_resource(&ledger->now, type);
    ledger->now.edges[AWAITS][thread][resource]++;
    bool cycle = allocation_on_cycle(&ledger->now, AWAITS, thread, resource);
    bool deadlock = !ledger->deadlocked && allocation_reduce(&ledger->now) != 0;
    ledger->cycles += cycle;
    ledger->deadlocked |= deadlock;
    keep_if_most_tangled(ledger, WEIGHT_CYCLE * cycle + WEIGHT_DEADLOCK * deadlock);
    pthread_mutex_unlock(&ledger->guard);
    return deadlock;
}

void ledger_grant(Ledger *ledger, int thread, const ResourceType *type)
{
    pthread_mutex_lock(&ledger->guard);
    int resource = allocation_resource(&ledger->now, type);
    ledger->now.edges[AWAITS][thread][resource] = 0;
    ledger->now.edges[HOLDS][thread][resource]++;
    keep_if_most_tangled(ledger, 0);
    pthread_mutex_unlock(&ledger->guard);
}

void ledger_release(Ledger *ledger, int thread, const ResourceType *type)
{
    pthread_mutex_lock(&ledger->guard);
    ledger->now.edges[HOLDS][thread][allocation_resource(&ledger->now, type)]--;
    pthread_mutex_unlock(&ledger->guard);
}

void ledger_close(Ledger *ledger)
{
    pthread_mutex_lock(&ledger->guard);
}
