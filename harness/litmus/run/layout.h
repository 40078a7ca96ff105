/* Where a parsed test's locations and threads are found when it runs. */
#pragma once

#include "litmus/load/test.h"
#include "litmus/run/portable/shape.h"

/* The symbol of a ThreadFunction, from the test's number in its library and the thread's. */
#define THREAD_SYMBOL "test%d_P%d"

/* How far a model's address lies from the start of its iteration's memory. */
static inline int64_t lane_offset(uint64_t address)
{
    return (int64_t)address_location(address) * LANE_STRIDE + address_offset(address);
}

/* A TestShape with the arrays that it points into. It lasts as long as its test. */
typedef struct {
    TestShape shape;
    ThreadShape threads[SHAPE_THREAD_LIMIT];
    LocationShape locations[SHAPE_LOCATION_LIMIT];
    ColumnShape columns[SHAPE_COLUMN_LIMIT];
    PointerShape pointers[];
} TestLayout;

/* Leaves each thread's `code` NULL. The caller frees it with g_free. */
TestLayout *test_layout(const Test *test);
