#include "litmus/run/portable/lanes.h"

#include "base/clock.h"
#include "machine/arch.h"
#include "machine/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static void *map_near(uintptr_t hint, size_t size)
{
    void *memory =
        mmap((void *)hint, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        abort();
    return memory;
}

/* Tests keep pointers in ints and in 32-bit registers, so every instance of such a test must lie
 * below 2^31. The kernel takes an address as a hint only, and goes elsewhere if it is taken. */
static void *map_low(size_t size)
{
    enum { FIRST_HINT = 0x13570000, ALIGNMENT = 1 << 16 };
    for (uintptr_t hint = FIRST_HINT; hint + size <= INT32_MAX;
         hint += roundup(size, (size_t)ALIGNMENT)) {
        void *memory = map_near(hint, size);
        if ((uintptr_t)memory + size <= INT32_MAX)
            return memory;
        munmap(memory, size);
    }
    abort();
}

void *map_on_node(size_t size, int node)
{
    void *memory = map_near(0, size);
    memory_place(memory, size, node);
    return memory;
}

Lanes lanes_open(const TestShape *test, int node)
{
    size_t size = (size_t)(test->location_count + 1) * LANE_STRIDE;
    Lanes lanes = {.test = test, .memory = test->has_pointers ? map_low(size) : map_near(0, size)};
    memory_place(lanes.memory, size, node);
    for (int i = 0; i < test->column_count; i++)
        if (test->columns[i].thread >= 0)
            lanes.result_widths[test->columns[i].thread]++;
    for (int i = 0; i < test->thread_count; i++)
        lanes.results[i] = map_on_node(8 * (ROUND_LIMIT * lanes.result_widths[i] + 1), node);
    return lanes;
}

void lanes_reset(const Lanes *lanes, int location, size_t count, size_t spacing)
{
    const TestShape *test = lanes->test;
    const LocationShape *shape = &test->locations[location];
    size_t end = count * spacing;
    char *lane = lanes->memory + (size_t)location * LANE_STRIDE;
    for (int word = 0; word < shape->words; word++) {
        uint64_t value = shape->initial[word];
        if (value == 0 && shape->words == 1 && spacing < ARCH_LINE_SIZE) {
            memset(lane, 0, end);
            break;
        }
        for (size_t at = 0; at < end; at += spacing)
            memcpy(lane + at + 8 * (size_t)word, &value, sizeof value);
    }
    for (int i = 0; i < test->pointer_count; i++) {
        const PointerShape *slot = &test->pointers[i];
        for (size_t at = 0; at < end && slot->offset / LANE_STRIDE == location; at += spacing) {
            uint64_t pointer = (uintptr_t)(lanes->memory + at + slot->pointee_offset);
            memcpy(lanes->memory + at + slot->offset, &pointer, (size_t)slot->size);
        }
    }
}

void lanes_find_values(const Lanes *lanes, size_t spacing, RoundValues *values)
{
    size_t taken[SHAPE_THREAD_LIMIT] = {0};
    values->memory = lanes->memory;
    values->spacing = spacing;
    for (int i = 0; i < lanes->test->column_count; i++) {
        const ColumnShape *column = &lanes->test->columns[i];
        int thread = column->thread;
        values->columns[i] = thread < 0 ? lanes->memory + column->offset
                                        : (const char *)(lanes->results[thread] + taken[thread]++);
        values->strides[i] = thread < 0 ? spacing : 8 * lanes->result_widths[thread];
    }
}

double lanes_time_alone(const Lanes *lanes, int thread)
{
    enum { TRIES = 32, ITERATIONS = 256 };
    const TestShape *test = lanes->test;
    size_t spacing = shape_least_spacing(test);
    double least = 1;
    for (int try = 0; try < TRIES; try++) {
        for (int i = 0; i < test->location_count; i++)
            lanes_reset(lanes, i, ITERATIONS, spacing);
        double start = clock_seconds();
        test->threads[thread].code(lanes->memory, lanes->results[thread], ITERATIONS, spacing, 0);
        double seconds = clock_seconds() - start;
        least = MIN(least, seconds);
    }
    return least * 1e9 / ITERATIONS;
}
