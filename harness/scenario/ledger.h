/* The live resource-allocation graph of a run, and what it has shown. It may understate what
 * threads hold but never overstates it, so a deadlock that it shows is real. */
#pragma once

#include "scenario/allocation.h"

#include <pthread.h>

typedef struct {
    pthread_mutex_t guard;
    Allocation now;
    Allocation most_tangled;
    int tangle;
    long cycles;
    bool deadlocked;
} Ledger;

/* True for the one request that completes a deadlock. */
bool ledger_request(Ledger *ledger, int thread, const ResourceType *type);
void ledger_grant(Ledger *ledger, int thread, const ResourceType *type);
void ledger_release(Ledger *ledger, int thread, const ResourceType *type);

/* Waits for any update in progress, and holds off all later ones for good. */
void ledger_close(Ledger *ledger);
