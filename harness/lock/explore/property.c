#include "lock/explore/property.h"

const char *const PROPERTY_NAMES[PROPERTY_COUNT + 1] = {
    [PROPERTY_EXCLUSION] = "exclusion",
    [PROPERTY_PROTECTS_DATA] = "protects-data",
    [PROPERTY_CRASH_FREE] = "crash-free",
    [PROPERTY_INVARIANT] = "invariant",
    [PROPERTY_DEADLOCK_FREE] = "deadlock-free",
    [PROPERTY_LIVELOCK_FREE] = "livelock-free",
    [PROPERTY_LONE_ENTRY] = "lone-entry",
    [PROPERTY_STARVATION_FREE] = "starvation-free",
    [PROPERTY_READER_STARVATION_FREE] = "reader-starvation-free",
    [PROPERTY_WRITER_STARVATION_FREE] = "writer-starvation-free",
    [PROPERTY_READERS_SHARE] = "readers-share",
    [PROPERTY_FIFO] = "fifo",
};

const PropertyRow PROPERTIES[PROPERTY_COUNT] = {
    [PROPERTY_EXCLUSION] = {"exclusion", GROUP_SAFETY, .label = "BOTH INSIDE"},
    [PROPERTY_PROTECTS_DATA] =
        {"protects_data", GROUP_SAFETY, .label = "STALE DATA",
         "Thread %d enters before it sees the last holder's write: a lost update."},
    [PROPERTY_CRASH_FREE] = {"crash_free", GROUP_SAFETY, .label = "CRASH"},
    [PROPERTY_INVARIANT] = {"invariant", .group = GROUP_INVARIANT},
    [PROPERTY_DEADLOCK_FREE] = {"deadlock_free", GROUP_PROGRESS, .label = "DEADLOCK",
                                "Deadlock: from here on, nobody can ever enter."},
    [PROPERTY_LIVELOCK_FREE] = {"livelock_free", GROUP_PROGRESS, .label = "LIVELOCK",
                                "Livelock: every thread keeps trying, and nobody enters."},
    [PROPERTY_LONE_ENTRY] = {"lone_entry", GROUP_PROGRESS, .label = "BLOCKED ALONE",
                             "Thread %d waits for ever, though no other wants the lock."},
    [PROPERTY_STARVATION_FREE] =
        {"starvation_free", GROUP_SERVICE,
         .summary = "Thread %d starves: it waits for ever, though it keeps running."},
    [PROPERTY_READER_STARVATION_FREE] =
        {"reader_starvation_free", GROUP_SERVICE, true,
         .summary = "Thread %d starves: it waits for ever to read, though it keeps running."},
    [PROPERTY_WRITER_STARVATION_FREE] =
        {"writer_starvation_free", GROUP_SERVICE, true,
         .summary = "Thread %d starves: it waits for ever to write, though it keeps running."},
    [PROPERTY_READERS_SHARE] = {"readers_share", GROUP_SERVICE, .of_readers = true},
    [PROPERTY_FIFO] = {"fifo", GROUP_SERVICE,
                       .summary =
                           "Thread %d is past its doorway, and one that came later enters first."},
};

bool property_applies(Property property, Model model)
{
    StoreVisibility stores = model_row(model)->stores;

    if (property == PROPERTY_INVARIANT)
        return stores == STORES_AT_ONCE;
    /* A doorway ends when all can see its stores, and C11 has no such moment. */
    return property != PROPERTY_FIFO || stores != STORES_BY_HAPPENS_BEFORE;
}

bool keeps_stores_in_order(Model model)
{
    StoreVisibility stores = model_row(model)->stores;
    return stores == STORES_AT_ONCE || stores == STORES_BUFFERED_BY_THREAD;
}
