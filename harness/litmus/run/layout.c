#include "litmus/run/layout.h"

G_STATIC_ASSERT((int)SHAPE_THREAD_LIMIT >= (int)TEST_THREAD_LIMIT);
G_STATIC_ASSERT((int)SHAPE_LOCATION_LIMIT >= (int)LOCATION_LIMIT);
G_STATIC_ASSERT((int)SHAPE_COLUMN_LIMIT >= (int)COLUMN_LIMIT);
G_STATIC_ASSERT((int)STATE_FIRST_ADDRESS == (int)FIRST_ADDRESS);
G_STATIC_ASSERT((int)STATE_ADDRESS_SPAN == (int)ADDRESS_SPAN);

static void add_location(const Test *test, int index, TestLayout *layout)
{
    const Location *location = &test->locations[index];
    int size = location->type.size;
    layout->locations[index] = (LocationShape){location->words, test->memory + location->word};
    for (int i = 0; i < location->length; i++)
        if (test_pointee(test, location->initial[i]) != NONE)
            layout->pointers[layout->shape.pointer_count++] = (PointerShape){
                index * LANE_STRIDE + i * size, size, (int)lane_offset(location->initial[i])};
}

TestLayout *test_layout(const Test *test)
{
    size_t elements = 0;
    for (int i = 0; i < test->location_count; i++)
        elements += (size_t)test->locations[i].length;
    TestLayout *layout = g_malloc0(sizeof *layout + elements * sizeof(PointerShape));
    layout->shape = (TestShape){.thread_count = test->thread_count,
                                .location_count = test->location_count,
                                .column_count = test->column_count,
                                .has_pointers = test->has_pointers,
                                .threads = layout->threads,
                                .locations = layout->locations,
                                .pointers = layout->pointers,
                                .columns = layout->columns};
    for (int i = 0; i < test->thread_count; i++) {
        layout->threads[i].may_write = test->threads[i].ops[0].may_write;
        layout->shape.loops |= test->threads[i].loops;
    }
    for (int i = 0; i < test->location_count; i++)
        add_location(test, i, layout);
    for (int i = 0; i < test->column_count; i++) {
        const Column *column = &test->columns[i];
        int offset = column->thread == NONE ? (int)lane_offset(column_address(column)) : 0;
        layout->columns[i] =
            (ColumnShape){column->thread, offset, column->type.size, column->type.is_signed};
    }
    return layout;
}
