#include "litmus/explore/witness/steps.h"

#include "litmus/load/state.h"

char *spell_access(const Test *test, uint64_t address, const char *separator, uint64_t value,
                   IntType type)
{
    GString *text = g_string_new(NULL);
    spell_address(test, address, text);
    g_string_append(text, separator);
    type.is_signed = test->locations[address_location(address)].type.is_signed;
    spell_value(test, int_convert(value, type), type, text);
    return g_string_free(text, FALSE);
}

static json_t *describe_memory(const Test *test, const uint64_t *memory)
{
    json_t *cells = json_object();
    for (int i = 0; i < test->location_count; i++) {
        IntType type = test->locations[i].type;
        for (int element = 0; element < test->locations[i].length; element++) {
            uint64_t address = location_address(i) + (uint64_t)(element * type.size);
            g_autoptr(GString) name = g_string_new(NULL);
            g_autoptr(GString) value = g_string_new(NULL);
            spell_address(test, address, name);
            spell_value(test, memory_read(test, memory, address, type), type, value);
            record_set_text(cells, name->str, value->str);
        }
    }
    return cells;
}

json_t *step_new(const Test *test, int thread, const Op *op, const char *effect,
                 const uint64_t *memory)
{
    const Statement *statement = &test->threads[thread].statements[op->statement];
    return json_pack("{s:i, s:i, s:i, s:o, s:o, s:n, s:o}", "thread", thread, "line",
                     statement->line, "index", op->statement, "text", json_text(statement->text),
                     "effect", json_text(effect), "buffers", "memory",
                     describe_memory(test, memory));
}
