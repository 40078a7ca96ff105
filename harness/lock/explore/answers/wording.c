#include "lock/explore/answers/wording.h"

#include "lock/explore/search/buffers.h"

static const Slot *slot_at(Wording wording, int slot)
{
    return &wording.machine->tables->slots[slot];
}

static Block bytes_of(const Slot *slot)
{
    return (Block){slot->variable->address, slot->variable->size};
}

static char *value_text(Wording wording, Block bytes, WideValue value)
{
    const size_t half = sizeof(uint64_t);

    if (bytes.size <= half)
        return symbols_value(wording.symbols, bytes, (uint64_t)value);
    g_autofree char *lower = value_text(wording, (Block){bytes.start, half}, value);
    g_autofree char *upper = value_text(wording, (Block){bytes.start + half, half}, value >> 64);
    return g_strdup_printf("{%s,%s}", lower, upper);
}

char *slot_name(Wording wording, int slot)
{
    return symbols_name(wording.symbols, bytes_of(slot_at(wording, slot)));
}

char *slot_value(Wording wording, int slot, int value)
{
    const Slot *at = slot_at(wording, slot);
    return value_text(wording, bytes_of(at), at->variable->values[value]);
}

static Block bytes_written(Wording wording, const Write *write)
{
    Block bytes = {slot_at(wording, write->slot)->variable->address, 0};

    for (WideValue mask = write->mask; mask != 0; mask >>= 8) {
        bytes.start += (mask & 1) == 0;
        bytes.size += (mask & 1) != 0;
    }
    return bytes;
}

char *write_name(Wording wording, unsigned write)
{
    if (write == WRITE_OF_DATA)
        return g_strdup(DATA_NAME);
    return symbols_name(wording.symbols,
                        bytes_written(wording, tables_write(wording.machine->tables, write)));
}

char *write_value(Wording wording, unsigned write)
{
    const Write *found = tables_write(wording.machine->tables, write);
    if (write == WRITE_OF_DATA || slot_at(wording, found->slot)->usage.frozen)
        return g_strdup("?");
    Block bytes = bytes_written(wording, found);
    return value_text(wording, bytes,
                      found->bits >>
                          8 * (bytes.start - slot_at(wording, found->slot)->variable->address));
}

static char *part_value(Wording wording, const Instruction *at, int value)
{
    const Slot *slot = slot_at(wording, at->slot);
    if (slot->usage.frozen)
        return g_strdup("?");
    return value_text(wording, (Block){at->event.address, at->event.size},
                      variable_part(slot->variable, &at->event, slot->variable->values[value]));
}

static bool is_buffered(Wording wording, const Step *step)
{
    unsigned write = 0;
    for (int i = 0; (write = buffer_write(wording.machine, &step->after, step->thread, i)); i++)
        if (tables_write(wording.machine->tables, write)->slot == step->instruction->slot)
            return true;
    return false;
}

static const char *load_remark(Wording wording, const Step *step)
{
    if (is_buffered(wording, step))
        return " (from its own buffer)";
    if (!step->stale)
        return "";
    return wording.machine->views != NULL ? " (not the newest value)"
                                          : " (misses a buffered store)";
}

static bool fails_for_no_reason(Wording wording, const Step *step)
{
    const Machine *machine = wording.machine;
    return machine->tables->written[machine_edge(machine, step->instruction, step->read)] !=
           VALUE_KEPT;
}

static StepText tell_access(Wording wording, const Step *step)
{
    const Instruction *at = step->instruction;
    char *name = symbols_name(wording.symbols, (Block){at->event.address, at->event.size});

    if (at->event.kind == EVENT_STORE) {
        char *value = write_value(wording, at->write);
        const char *remark = is_buffered(wording, step) ? " (buffered)" : "";
        if (step->stale)
            remark = " (ordered before another's store)";
        return (StepText){"store", g_strdup_printf("stores %s = %s%s", name, value, remark), name,
                          value};
    }
    char *old = part_value(wording, at, step->read);
    const char *remark = load_remark(wording, step);
    if (at->event.kind == EVENT_LOAD)
        return (StepText){"load", g_strdup_printf("loads %s = %s%s", name, old, remark), name, old};
    if (step->written == VALUE_KEPT)
        return (StepText){"update",
                          g_strdup_printf("fails to swap %s, %s %s%s", name,
                                          fails_for_no_reason(wording, step)
                                              ? "for no reason (it is weak), though it finds"
                                              : "finding",
                                          old, remark),
                          name, old};
    char *value = part_value(wording, at, step->written);
    StepText told = {"update",
                     g_strdup_printf("updates %s from %s to %s%s", name, old, value, remark), name,
                     value};
    g_free(old);
    return told;
}

/* An access that the modelled library makes for a call, such as to pthread_mutex_lock. */
static StepText within_call(const Event *event, StepText text)
{
    g_autofree char *action = text.action;

    text.action = event->text != NULL ? g_strdup_printf("%s, in %s", action, event->text)
                                      : g_steal_pointer(&action);
    return text;
}

static StepText tell_fence(const Event *event)
{
    static const char *const FENCES[] = {
        [ORDER_RELAXED] = "goes on",
        [ORDER_ACQUIRE] = "passes an acquire fence",
        [ORDER_RELEASE] = "passes a release fence",
        [ORDER_ACQ_REL] = "passes an acquire-release fence",
        [ORDER_SEQ_CST] = "passes a full fence",
    };
    return (StepText){"fence", .action = g_strdup(FENCES[event->order])};
}

static const char *const OTHER_WAYS[WAY_COUNT][EVENT_KIND_COUNT] = {
    [WAY_READ_LOCK] = {[EVENT_REQUEST] = "calls read_lock",
                       [EVENT_ENTER] = "enters as a reader",
                       [EVENT_LEAVE] = "leaves as a reader"},
    [WAY_TRYLOCK] = {[EVENT_REQUEST] = "calls trylock",
                     [EVENT_ENTER] = "enters the critical section",
                     [EVENT_LEAVE] = "leaves the critical section"},
};

static Way way_in(const Step *step)
{
    const Instruction *at = step->instruction;
    return at->event.kind == EVENT_REQUEST ? request_way(&at->event, step->read) : at->way;
}

StepText tell_step(Wording wording, const Step *step)
{
    static const struct {
        const char *kind;
        const char *action;
    } PLAIN[EVENT_KIND_COUNT] = {
        [EVENT_REQUEST] = {"request", "calls lock"},
        [EVENT_ENTER] = {"enter", "enters the critical section"},
        [EVENT_LEAVE] = {"leave", "leaves the critical section"},
        [EVENT_DRAIN] = {"fence", "makes an atomic update on its own stack"},
        [EVENT_RANDOM] = {"local", "draws a random number"},
        [EVENT_CHOICE] = {"local", "gets one of the results that its call can have"},
        [EVENT_IDLE] = {"local", "loops on values that never change"},
    };

    if (step->instruction == NULL) {
        char *name = write_name(wording, step->write);
        char *value = write_value(wording, step->write);
        return (StepText){"flush", g_strdup_printf("%s = %s reaches memory", name, value), name,
                          value};
    }
    const Event *event = &step->instruction->event;
    if (event_accesses(event))
        return within_call(event, tell_access(wording, step));
    if (event_marks_phase(event) && way_in(step) != WAY_LOCK)
        return (StepText){PLAIN[event->kind].kind,
                          .action = g_strdup(OTHER_WAYS[way_in(step)][event->kind])};
    if (event->kind == EVENT_CRASH)
        return (StepText){"crash", .action = g_strdup(event->text)};
    if (PLAIN[event->kind].kind == NULL)
        return tell_fence(event);
    return (StepText){PLAIN[event->kind].kind, .action = g_strdup(PLAIN[event->kind].action)};
}

void step_text_clear(StepText *told)
{
    g_free(told->action);
    g_free(told->variable);
    g_free(told->value);
}

static int by_address(const void *left, const void *right, void *tables)
{
    const Slot *slots = ((const ThreadTables *)tables)->slots;
    const char *a = slots[*(const int *)left].variable->address;
    const char *b = slots[*(const int *)right].variable->address;
    return (a > b) - (a < b);
}

GArray *followed_slots(const ThreadTables *tables)
{
    GArray *slots = g_array_new(FALSE, FALSE, sizeof(int));

    for (int slot = 0; slot < tables->slot_count; slot++)
        if (!tables->slots[slot].usage.frozen)
            g_array_append_val(slots, slot);
    g_array_sort_with_data(slots, by_address, (void *)tables);
    return slots;
}
