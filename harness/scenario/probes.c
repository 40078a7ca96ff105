/* What a scenario's threads call to be measured. */
#include "scenario/trial.h"

#include "base/random.h"
#include "machine/pinning.h"

enum { LINGER_ROUNDS = 600, DOZE_GRADES = 1000 };

/* Spares the scenarios a parameter in every function, and reaches their signal handlers. */
static _Thread_local Worker *self;

void probes_attach(Worker *worker)
{
    self = worker;
}

int thread_number(void)
{
    return self->id;
}

bool running(void)
{
    return !atomic_load_explicit(&self->trial->stopping, memory_order_relaxed);
}

void completed(void)
{
    long count = atomic_load_explicit(&self->completed, memory_order_relaxed) + 1;
    atomic_store_explicit(&self->completed, count, memory_order_relaxed);
    bool power_of_two = (count & (count - 1)) == 0;
    if (power_of_two && !is_pinned_to(self->cpu))
        self->strayed = true;
}

static uint32_t draw_below(uint32_t bound)
{
    uint64_t state = atomic_load_explicit(&self->random, memory_order_relaxed);
    uint32_t drawn = random_below(&state, bound);
    atomic_store_explicit(&self->random, state, memory_order_relaxed);
    return drawn;
}

void linger(void)
{
    arch_idle(draw_below(LINGER_ROUNDS));
}

void doze(double longest)
{
    clock_sleep(longest * (1 + draw_below(DOZE_GRADES)) / DOZE_GRADES);
}

void wait_begins(void)
{
    self->waiting_since = clock_seconds();
}

void wait_ends(void)
{
    double waited = clock_seconds() - self->waiting_since;
    self->waiting_since = 0;
    self->waits++;
    self->waited += waited;
    self->longest_wait = MAX(self->longest_wait, waited);
}

void skip_variant(const char *reason)
{
    self->trial->skipped = reason;
}

static void note_first_fault(Trial *trial)
{
    double none = 0;
    if (trial->first_fault == none)
        atomic_compare_exchange_strong(&trial->first_fault, &none, clock_seconds());
}

void log_step(Step step)
{
    if (step.wrong)
        note_first_fault(self->trial);
    timeline_add(&self->trial->timeline, self->id, self->who, step);
}

const char *act_as(const char *who)
{
    return atomic_exchange(&self->who, who);
}

void count_faults(const char *kind, long count)
{
    Trial *trial = self->trial;
    if (count == 0)
        return;
    note_first_fault(trial);
    for (FaultCount *entry = trial->faults; entry < trial->faults + FAULT_KIND_LIMIT; entry++) {
        const char *listed = NULL;
        if (atomic_compare_exchange_strong(&entry->kind, &listed, kind) ||
            strcmp(listed, kind) == 0) {
            entry->count += count;
            return;
        }
    }
    g_error("a scenario may count at most %d kinds of fault", FAULT_KIND_LIMIT);
}

void note_request(const ResourceType *type)
{
    if (ledger_request(&self->trial->ledger, self->id, type)) {
        count_faults("deadlock", 1);
        sem_post(&self->trial->deadlock);
    }
}

void note_grant(const ResourceType *type)
{
    ledger_grant(&self->trial->ledger, self->id, type);
}

void note_release(const ResourceType *type)
{
    ledger_release(&self->trial->ledger, self->id, type);
}
