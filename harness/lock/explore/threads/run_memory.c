#include "lock/explore/threads/run_memory.h"

#include "base/hash.h"

enum { WORD = sizeof(uint64_t) };

void run_memory_init(RunMemory *memory, Origin *origin)
{
    *memory = (RunMemory){.words = origin->words};
    key_set_init(&memory->numbers, sizeof(char *));
}

void run_memory_clear(RunMemory *memory)
{
    key_set_clear(&memory->numbers);
}

static uint64_t *word_at(RunMemory *memory, char *start)
{
    uint32_t number = key_set_add(&memory->numbers, &start);

    if (number == memory->words->len)
        g_array_append_vals(memory->words,
                            &(MemoryWord){start, (uint64_t)origin_peek(NULL, start, WORD)}, 1);
    return &g_array_index(memory->words, MemoryWord, number).value;
}

static void flip_bits(RunMemory *memory, char *start, uint64_t bits)
{
    uint64_t *word = word_at(memory, start);
    uint64_t place = hash_mix(0, (uintptr_t)start);

    memory->hash ^= hash_mix(place, *word) ^ hash_mix(place, *word ^ bits);
    *word ^= bits;
}

bool run_memory_takes(const Event *event)
{
    uint64_t offset = (uintptr_t)event->address % WORD;
    return (event->access != ACCESS_ATOMIC || offset == 0 || offset + event->size <= WORD) &&
           !probe_is_private_stack((Block){event->address, event->size});
}

Reply run_memory_access(RunMemory *memory, Event event, WideValue *written)
{
    uint64_t offset = (uintptr_t)event.address % WORD;
    char *start = event.address - offset;
    bool is_wide = event.access == ACCESS_ATOMIC && event.size > WORD;

    g_assert(run_memory_takes(&event));
    event.size = is_wide ? event.size : MIN(event.size, WORD - offset);
    Reply reply = {.value = low_bytes(*word_at(memory, start) >> (8 * offset), event.size),
                   .size = event.size};
    reply.high = is_wide ? *word_at(memory, start + WORD) : 0;
    *written = wide_value(low_bytes(event.operand, event.size), event.operand_high);
    reply.wrote = event.kind == EVENT_STORE ||
                  (event.kind == EVENT_UPDATE &&
                   update_writes_wide(&event, wide_value(reply.value, reply.high), written));
    if (reply.wrote)
        flip_bits(memory, start, (reply.value ^ (uint64_t)*written) << (8 * offset));
    if (reply.wrote && is_wide)
        flip_bits(memory, start + WORD, reply.high ^ (uint64_t)(*written >> 64));
    return reply;
}
