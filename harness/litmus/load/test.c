#include "litmus/load/test.h"

#include <string.h>

const char *const QUANTIFIER_NAMES[] = {"exists", "~exists", "forall"};

void test_free(Test *test)
{
    if (test == NULL)
        return;
    for (int i = 0; i < TEST_THREAD_LIMIT; i++)
        code_clear(&test->threads[i]);
    for (int i = 0; i < test->location_count; i++) {
        g_free(test->locations[i].name);
        g_free(test->locations[i].initial);
    }
    g_array_unref(test->filter);
    g_array_unref(test->formula);
    g_free(test->columns);
    g_free(test->memory);
    g_free(test->condition);
    g_free(test->summary);
    g_free(test->expected);
    g_free(test->expected_flag);
    g_free(test->text);
    g_free(test->label);
    g_free(test->name);
    g_free(test);
}

int test_find_location(const Test *test, const char *name)
{
    for (int i = 0; i < test->location_count; i++)
        if (strcmp(test->locations[i].name, name) == 0)
            return i;
    return NONE;
}

int test_pointee(const Test *test, uint64_t value)
{
    int location = address_location(value);
    return test->has_pointers && location < test->location_count ? location : NONE;
}

bool test_can_access(const Test *test, uint64_t address, int size)
{
    int location = address_location(address);
    int offset = address_offset(address);
    return location != NONE && location < test->location_count && (offset & (size - 1)) == 0 &&
           offset < 8 * test->locations[location].words;
}

static int word_of(const Test *test, uint64_t address)
{
    return test->locations[address_location(address)].word + address_offset(address) / 8;
}

uint64_t memory_read(const Test *test, const uint64_t *memory, uint64_t address, IntType type)
{
    return int_convert(memory[word_of(test, address)] >> (address % 8 * 8), type);
}

void memory_write(const Test *test, uint64_t *memory, uint64_t address, int size, uint64_t value)
{
    uint64_t shift = address % 8 * 8;
    uint64_t mask = int_convert(UINT64_MAX, (IntType){size, false}) << shift;
    uint64_t *word = &memory[word_of(test, address)];
    *word = (*word & ~mask) | (value << shift & mask);
}
