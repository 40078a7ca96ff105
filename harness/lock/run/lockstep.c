#include "lock/run/lockstep.h"

#include "machine/single_step.h"

/* Stepping is a thousand times slower, so a long delay loop would pass for a stall. All are let go
 * once a thread has gone this long without coming back to a state that it was in before. */
static const double PATIENCE_NS = 30e6;

typedef struct {
    LockWorker *worker;
    uint64_t landmark; /* an earlier state, chosen as in Brent's search for a cycle */
    uint64_t deadline; /* in ticks */
} Walk;

static uint64_t deadline_from_now(const LockTrial *trial)
{
    return arch_ticks() + (uint64_t)(PATIENCE_NS * trial->ticks_per_ns);
}

static bool wait_for_the_others(void *context, uint64_t state)
{
    Walk *walk = context;
    LockTrial *trial = walk->worker->trial;
    uint64_t step = ++walk->worker->steps;
    if (state == walk->landmark)
        walk->deadline = deadline_from_now(trial);
    if ((step & (step - 1)) == 0)
        walk->landmark = state;
    for (int caught_up = 0; trial->in_step && arch_ticks() < walk->deadline;) {
        if (trial->workers[caught_up].steps >= step && ++caught_up == trial->config.threads)
            return true;
    }
    trial->in_step = false;
    return false;
}

void lockstep_announce(LockTrial *trial, uint64_t round)
{
    for (int i = 0; i < trial->config.threads; i++)
        trial->workers[i].steps = 0;
    trial->in_step = true;
    trial->workers[0].lockstep_round = round;
}

void lockstep_lock(LockWorker *worker)
{
    LockTrial *trial = worker->trial;
    Walk walk = {worker, .deadline = deadline_from_now(trial)};
    single_step(trial->lock->lock, worker->id, wait_for_the_others, &walk);
    trial->in_step = false;
}

bool lockstep_is_holding(const LockTrial *trial)
{
    for (int i = 0; i < trial->config.threads; i++)
        if (trial->workers[i].steps == 0)
            return false;
    return trial->in_step;
}
