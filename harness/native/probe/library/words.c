#include "native/probe/library/library.h"
#include "native/probe/origins.h"

G_STATIC_ASSERT(sizeof(LibraryMemory) <= PROBE_LIBRARY_SIZE);

/* A word keeps its meaning for the life of the process, whichever thread first asked for it. */
static struct {
    GHashTable *by_address[WORD_USE_COUNT];
    LibraryWord meanings[HIDDEN_WORD_LIMIT];
    size_t count;
} hidden;

uint64_t *library_word_for(const void *address, WordUse use, Call call)
{
    static const char *const USES[WORD_USE_COUNT] = {[WORD_WAITERS] = "waiters",
                                                     [WORD_GUARD] = "guard",
                                                     [WORD_FREED] = "freed",
                                                     [WORD_SEMAPHORE] = "semaphore"};

    calls_leave_litter(1024);
    if (hidden.by_address[use] == NULL)
        hidden.by_address[use] = g_hash_table_new(NULL, NULL);
    uint64_t *word = g_hash_table_lookup(hidden.by_address[use], address);
    if (word != NULL)
        return word;
    if (hidden.count == HIDDEN_WORD_LIMIT)
        probe_end(EVENT_REFUSED, "the use of more than 16,384 futexes or blocks", call.pc);
    hidden.meanings[hidden.count] = (LibraryWord){USES[use], address, -1};
    word = &library_memory()->hidden[hidden.count++];
    g_hash_table_insert(hidden.by_address[use], (void *)address, word);
    return word;
}

LibraryWord probe_library_word(const char *address)
{
    static const char *const OF_THREADS[] = {"woken", "detached", "ignored_futex_bits"};
    const LibraryMemory *memory = library_memory();
    size_t thread = (size_t)(address - (const char *)memory->woken) / sizeof *memory->woken;
    size_t index = (size_t)(address - (const char *)memory->hidden) / sizeof *memory->hidden;

    if (thread < G_N_ELEMENTS(OF_THREADS) * PROBE_SLOTS)
        return (LibraryWord){OF_THREADS[thread / PROBE_SLOTS],
                             .thread = (int)(thread % PROBE_SLOTS)};
    thread = (size_t)(address - (const char *)memory->requeued_to) / sizeof *memory->requeued_to;
    if (thread < PROBE_SLOTS)
        return (LibraryWord){"requeued_to", .thread = (int)thread};
    if (index < hidden.count)
        return hidden.meanings[index];
    if (address < (const char *)&memory->key_count)
        return (LibraryWord){"strtok", .thread = -1};
    bool is_key = address < (const char *)memory->thread_handlers;
    return (LibraryWord){is_key ? "keys" : "exit_handlers", .thread = -1};
}

uint64_t word_access(Call call, Event event)
{
    event.text = call.name;
    event.pc = call.pc;
    event.internal = true;
    if (event.failure_order == ORDER_PLAIN)
        event.failure_order = ORDER_RELAXED;
    for (;;) {
        uint64_t value = (uint64_t)probe_atomically(event);
        if (!event.blocks || event_accepts(&event, value))
            return value;
    }
}

static Event word_event(EventKind kind, uint32_t *word, uint32_t operand, Order order)
{
    return (Event){.kind = (uint16_t)kind,
                   .address = (char *)word,
                   .size = sizeof *word,
                   .operand = operand,
                   .order = (uint8_t)order};
}

uint32_t word_load(Call call, uint32_t *word, Order order)
{
    return (uint32_t)word_access(call, word_event(EVENT_LOAD, word, 0, order));
}

void word_store(Call call, uint32_t *word, uint32_t value, Order order)
{
    word_access(call, word_event(EVENT_STORE, word, value, order));
}

uint32_t word_update(Call call, uint32_t *word, Update update, uint32_t operand, Order order)
{
    Event event = word_event(EVENT_UPDATE, word, operand, order);
    event.update = (uint16_t)update;
    return (uint32_t)word_access(call, event);
}

void *pointer_exchange(Call call, void *word, void *value, Order order)
{
    return (void *)word_access(call, (Event){.kind = EVENT_UPDATE,
                                             .update = UPDATE_EXCHANGE,
                                             .address = word,
                                             .size = sizeof value,
                                             .operand = (uintptr_t)value,
                                             .order = (uint8_t)order});
}

bool word_acquire(Call call, uint32_t *word, uint32_t owner, bool blocks)
{
    Event event = word_event(EVENT_UPDATE, word, owner, ORDER_ACQUIRE);
    event.update = UPDATE_CAS;
    event.blocks = blocks;
    uint64_t old = word_access(call, event);
    if (old == DESTROYED)
        probe_crash(CRASH_ASSERTION, "uses a lock that was destroyed", call.pc);
    return old == 0;
}

int read_int(Call call, const void *address)
{
    int value = 0;
    probe_read(call, address, &value, sizeof value, false);
    return value;
}

void write_int(Call call, void *address, int value)
{
    probe_write(call, address, &value, sizeof value);
}

void *read_pointer(Call call, const void *address)
{
    void *value = NULL;
    probe_read(call, address, &value, sizeof value, false);
    return value;
}

void write_pointer(Call call, void *address, const void *value)
{
    probe_write(call, address, &value, sizeof value);
}

unsigned choose(Call call, unsigned count)
{
    if (count == 1 || !(probe.modelled || probe.is_program))
        return 0;
    return (unsigned)probe_announce(
        (Event){.kind = EVENT_CHOICE, .operand = count, .text = call.name, .pc = call.pc});
}
