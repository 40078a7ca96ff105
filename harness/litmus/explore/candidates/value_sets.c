#include "litmus/explore/candidates/value_sets.h"

typedef struct {
    uint64_t address;
    int size;
    ValueSet values;
} Store;

void stored_values_clear(StoredValues *stored)
{
    g_clear_pointer(&stored->stores, g_array_unref);
}

/* Returns whether the set grew. */
static bool add_value(ValueSet *set, uint64_t value)
{
    for (int i = 0; i < set->count; i++)
        if (set->values[i] == value)
            return false;
    if (set->count < VALUE_SET_LIMIT)
        set->values[set->count++] = value;
    else if (set->is_any)
        return false;
    else
        set->is_any = true;
    return true;
}

static void add_read_values(const StoredValues *stored, const Expression *read, ValueSet *set)
{
    add_value(set, memory_read(stored->test, stored->test->memory, read->address, read->type));
    for (guint i = 0; stored->stores != NULL && i < stored->stores->len; i++) {
        const Store *store = &g_array_index(stored->stores, Store, i);
        if (store->address >= read->address + (uint64_t)read->type.size ||
            read->address >= store->address + (uint64_t)store->size)
            continue;
        set->is_any |= store->values.is_any || store->size != read->type.size;
        for (int j = 0; j < store->values.count; j++)
            add_value(set, int_convert(store->values.values[j], read->type));
    }
}

static void add_computed_values(const StoredValues *stored, Arena *arena,
                                const Expression *expression, ValueSet *set)
{
    const ValueSet *left = possible_values(stored, arena, expression->left);
    const ValueSet *right = possible_values(stored, arena, expression->right);
    set->is_any = left->is_any || right->is_any;
    if (set->is_any && operator_compares(expression->operation))
        *set = (ValueSet){2, .values = {0, 1}};
    for (int i = 0; i < left->count && !set->is_any; i++)
        for (int j = 0; j < right->count; j++)
            add_value(set, expression_compute(expression, left->values[i], right->values[j]));
}

const ValueSet *possible_values(const StoredValues *stored, Arena *arena, Symbol symbol)
{
    Expression *expression = symbol.expression;
    if (expression != NULL && expression->possible != NULL)
        return expression->possible;
    ValueSet *set = ARENA_ARRAY(arena, ValueSet, 1);
    set->count = 0;
    set->is_any = false;
    if (expression == NULL) {
        add_value(set, symbol.constant);
        return set;
    }
    if (expression->kind == EXPRESSION_READ)
        add_read_values(stored, expression, set);
    else
        add_computed_values(stored, arena, expression, set);
    return expression->possible = set;
}

void stored_values_add(StoredValues *stored, uint64_t address, int size, const ValueSet *values)
{
    if (stored->stores == NULL)
        stored->stores = g_array_new(FALSE, TRUE, sizeof(Store));
    guint at = 0;
    while (at < stored->stores->len &&
           (g_array_index(stored->stores, Store, at).size != size ||
            g_array_index(stored->stores, Store, at).address != address))
        at++;
    if (at == stored->stores->len)
        g_array_append_vals(stored->stores, &(Store){address, .size = size}, 1);
    ValueSet *set = &g_array_index(stored->stores, Store, at).values;
    stored->grew |= values->is_any && !set->is_any;
    set->is_any |= values->is_any;
    for (int i = 0; i < values->count && !set->is_any; i++)
        stored->grew |= add_value(set, values->values[i]);
}
