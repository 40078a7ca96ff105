/* Divides memory into variables as the accesses find it.
 * Invariant: no two variables overlap, and each atomic or volatile access lies within one. */
#include "lock/explore/threads/variables.h"

enum { WORD = sizeof(uint64_t) };

static char *end_of(const SharedVariable *variable)
{
    return variable->address + variable->size;
}

static bool overlaps(const SharedVariable *variable, const char *start, const char *end)
{
    return variable->address < end && start < end_of(variable);
}

static Placing refuse(Event *event, const char *what)
{
    *event = (Event){.kind = EVENT_REFUSED, .text = what, .pc = event->pc};
    return PLACE_REFUSED;
}

/* A plain access may be a struct's copy, so it is taken one variable at a time. */
static void cut_to_piece(const GPtrArray *variables, Event *event)
{
    char *start = event->address;
    char *end = start + MIN(event->size, WORD - (uintptr_t)start % WORD);

    for (guint i = 0; i < variables->len; i++) {
        const SharedVariable *variable = variables->pdata[i];
        if (overlaps(variable, start, end))
            end = variable->address > start ? variable->address : MIN(end, end_of(variable));
    }
    event->size = (uint64_t)(end - start);
    event->operand = low_bytes(event->operand, event->size);
}

static bool fits(SharedVariable *variable, const Event *event)
{
    if (variable->address == event->address && variable->size == event->size) {
        variable->indivisible |= event->access != ACCESS_PLAIN;
        return true;
    }
    return variable->indivisible && variable->address <= event->address &&
           event->address + event->size <= end_of(variable);
}

/* Removes the variables in the way of `wanted`, which grows to cover the indivisible ones. */
static bool clear_way(GPtrArray *variables, SharedVariable *wanted)
{
    guint before = variables->len;

    for (guint i = variables->len; i-- > 0;) {
        const SharedVariable *other = variables->pdata[i];
        if (!overlaps(other, wanted->address, end_of(wanted)))
            continue;
        if (other->indivisible) {
            char *end = MAX(end_of(wanted), end_of(other));
            wanted->address = MIN(wanted->address, other->address);
            wanted->size = (uint64_t)(end - wanted->address);
        }
        g_ptr_array_remove_index(variables, i);
    }
    return variables->len < before;
}

static bool straddles(const GPtrArray *variables, const Event *event)
{
    char *start = event->address;
    char *end = start + event->size;
    uint64_t widest = MAX(WORD, event->size);

    for (guint i = 0; i < variables->len; i++) {
        const SharedVariable *other = variables->pdata[i];
        if (other->indivisible && overlaps(other, event->address, event->address + event->size)) {
            start = MIN(start, other->address);
            end = MAX(end, end_of(other));
            widest = MAX(widest, other->size);
        }
    }
    return (uint64_t)(end - start) > widest;
}

Placing variables_place(GPtrArray *variables, const Origin *origin, int thread, Event *event,
                        guint *index)
{
    if (event->size > WORD && event->access != ACCESS_ATOMIC)
        event->access = ACCESS_PLAIN;
    if (event->access == ACCESS_PLAIN)
        cut_to_piece(variables, event);
    for (*index = 0; *index < variables->len; ++*index)
        if (fits(variables->pdata[*index], event))
            return PLACED;

    const Region *region = probe_region(event->address, event->size);
    bool on_stack = region->kind == REGION_STACK;
    if (straddles(variables, event))
        return refuse(event, "an atomic access that half overlaps another");
    if (variables->len == SHARED_VARIABLE_LIMIT)
        return refuse(event, "touching more than 4,096 variables");
    if (on_stack && !probe_share_stack((Block){event->address, event->size}))
        return refuse(event, region->owner == thread ? "so large a shared variable on the stack"
                                                     : "so many accesses to another's stack");

    SharedVariable *variable = g_new(SharedVariable, 1);
    *variable = (SharedVariable){.address = event->address,
                                 .size = event->size,
                                 .indivisible = event->access != ACCESS_PLAIN,
                                 .value_count = 1};
    bool displaced = clear_way(variables, variable);
    variable->values[0] = origin_peek(origin, variable->address, variable->size);
    *index = variables->len;
    g_ptr_array_add(variables, variable);
    return displaced || on_stack ? PLACED_ANEW : PLACED;
}

int variable_find(const SharedVariable *variable, WideValue value)
{
    for (int i = 0; i < variable->value_count; i++)
        if (variable->values[i] == value)
            return i;
    return VALUE_UNKNOWN;
}

static bool is_in_pointer(WideValue value, uint64_t byte)
{
    uint64_t word = (uint64_t)(value >> (byte < WORD ? 0 : 64));
    return word > UINT16_MAX && probe_region((const char *)word, 0) != NULL;
}

static bool byte_has_room(const SharedVariable *variable, WideValue value, uint64_t byte, int bound)
{
    bool seen[UINT8_MAX + 1] = {false};
    int distinct = 0;

    for (int i = 0; i < variable->value_count; i++) {
        uint8_t old = (uint8_t)(variable->values[i] >> (8 * byte));
        if (!seen[old] && !is_in_pointer(variable->values[i], byte)) {
            seen[old] = true;
            distinct++;
        }
    }
    return distinct < bound || seen[(uint8_t)(value >> (8 * byte))];
}

static bool add_value(SharedVariable *variable, WideValue value)
{
    if (variable->value_count == VALUE_LIMIT || variable_find(variable, value) != VALUE_UNKNOWN)
        return false;
    variable->values[variable->value_count++] = value;
    return true;
}

bool variable_admit(SharedVariable *variable, WideValue value, int bound)
{
    if (variable_find(variable, value) != VALUE_UNKNOWN)
        return true;
    for (uint64_t byte = 0; byte < variable->size; byte++)
        if (!is_in_pointer(value, byte) && !byte_has_room(variable, value, byte, bound))
            return false;
    return add_value(variable, value);
}

bool variable_try_large(SharedVariable *variable, const GArray *literals)
{
    uint64_t largest = low_bytes(UINT64_MAX, variable->size);

    if (variable->tried_large)
        return false;
    variable->tried_large = true;
    bool added = add_value(variable, largest / 2 - 1);
    for (guint i = 0; i < literals->len && g_array_index(literals, uint64_t, i) <= largest; i++) {
        added |= add_value(variable, g_array_index(literals, uint64_t, i) - 1);
        added |= add_value(variable, g_array_index(literals, uint64_t, i));
    }
    return added;
}

static unsigned shift_of(const SharedVariable *variable, const Event *event)
{
    return 8 * (unsigned)(event->address - variable->address);
}

WideValue variable_mask(const SharedVariable *variable, const Event *event)
{
    return ~(WideValue)0 >> 8 * (sizeof(WideValue) - event->size) << shift_of(variable, event);
}

WideValue variable_part(const SharedVariable *variable, const Event *event, WideValue whole)
{
    return (whole & variable_mask(variable, event)) >> shift_of(variable, event);
}

WideValue variable_merge(const SharedVariable *variable, const Event *event, WideValue whole,
                         WideValue part)
{
    WideValue mask = variable_mask(variable, event);
    return (whole & ~mask) | (part << shift_of(variable, event) & mask);
}

bool variable_update(const SharedVariable *variable, const Event *event, WideValue whole,
                     WideValue *after)
{
    WideValue part = 0;
    bool writes = update_writes_wide(event, variable_part(variable, event, whole), &part);
    *after = variable_merge(variable, event, whole, part);
    return writes;
}
