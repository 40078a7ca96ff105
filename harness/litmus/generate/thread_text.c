#include "litmus/generate/thread_text.h"

void thread_line(ThreadText *thread, const char *format, ...)
{
    GString *line = g_string_new(NULL);
    g_string_printf(line, "%*s", 2 * thread->depth, "");
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(line, format, arguments);
    va_end(arguments);
    g_ptr_array_add(thread->lines, g_string_free(line, FALSE));
}

void thread_barrier(ThreadText *thread, const NamedBarrier *barrier)
{
    if (barrier != NULL)
        thread_line(thread, "%s", barrier->code);
}

int thread_register(ThreadText *thread, Role role)
{
    if (thread->by_role[role] == 0)
        thread->by_role[role] = ++thread->registers;
    return thread->by_role[role] - 1;
}

int thread_address(ThreadText *thread, int location, const char *prefix, int first)
{
    if (thread->by_location[location] == 0) {
        g_string_append_printf(thread->initial, "%d:%s%d=%s; ", thread->number, prefix,
                               first + thread->registers, location_name(location).text);
        thread->by_location[location] = ++thread->registers;
    }
    return thread->by_location[location] - 1;
}

void thread_expect(ThreadText *thread, int value, const char *format, ...)
{
    g_string_append_printf(thread->condition, " /\\ %d:", thread->number);
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(thread->condition, format, arguments);
    va_end(arguments);
    g_string_append_printf(thread->condition, "=%d", value);
}

LocationName location_name(int location)
{
    static const char LETTERS[] = "xyzabcdefghijklmnopqstuv";
    enum { LETTER_COUNT = sizeof LETTERS - 1 };
    LocationName name = {{LETTERS[location % LETTER_COUNT]}};
    if (location >= LETTER_COUNT)
        name.text[1] = name.text[0];
    return name;
}
