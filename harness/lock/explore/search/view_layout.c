/* Lays out and packs the states of the rc11 model, and brings each to a normal form by a live
 * variable analysis, so that states with the same futures are one.
 * Invariant: a view is raised only where no later access could read what it skips, except at the
 * bound on history, which is then reported. */
#include "lock/explore/search/view_layout.h"

static uint64_t fields_of(const Views *views, uint64_t slots)
{
    uint64_t fields = 0;
    for (int slot = 0; slot < views->slots; slot++)
        if (slots >> slot & 1)
            fields |= field_of(views, slot);
    return fields;
}

static size_t add_futures(Views *views, const ThreadTables *tables, size_t next_view)
{
    g_autofree Lookahead *all = lookahead_of(tables);

    views->futures = g_new(FutureAccesses, tables->count);
    for (uint32_t i = 0; i < tables->count; i++) {
        views->futures[i] = (FutureAccesses){all[i], fields_of(views, all[i].unfenced),
                                             fields_of(views, all[i].accessed)};
        size_t *released = views->released[tables->instructions[i].thread];
        for (int slot = 0; slot < views->slots; slot++)
            if ((all[i].relaxed_next >> slot & 1) && released[slot] == 0)
                released[slot] = next_view++;
    }
    return next_view;
}

bool views_init(Machine *machine)
{
    const ThreadTables *tables = machine->tables;
    int depth = machine->config.history;
    size_t threads = (size_t)tables->threads;
    int data_bit_count = 1 + (tables->has_readers ? tables->threads : 0);

    if (tables->shared_count > VIEW_SLOT_LIMIT ||
        data_bit_count + tables->shared_count * depth > 64)
        return false;
    Views *views = machine->views = g_new0(Views, 1);
    views->depth = depth;
    views->slots = tables->shared_count;
    views->data_bit_count = data_bit_count;
    views->data_bits = (UINT64_C(1) << data_bit_count) - 1;
    machine->reached[BOUND_SEQ_CST_ORDER] = !seq_cst_order_is_exact(tables);
    machine->reached[BOUND_LOAD_BUFFERING] = could_buffer_loads(tables);
    machine->reached[BOUND_MIXED_SIZES] = tables->mixes_sizes;
    views->histories_at = machine->packed_size;
    views->byte_count =
        views->histories_at + (size_t)views->slots * (sizeof(History) + (size_t)depth + 1);
    views->view_size = (size_t)(data_bit_count + views->slots * depth + 7) / 8;
    views->global = (views->byte_count + sizeof(uint64_t) - 1) / sizeof(uint64_t);
    views->current = views->global + 1;
    views->acquirable = views->current + threads;
    views->stores = add_futures(views, tables, views->acquirable + threads);
    views->packed_end = store_view(views, 0, depth);
    views->end = store_view(views, 0, depth + 1);
    machine->word_count = views->end;
    machine->packed_size =
        views->byte_count + views->view_size * (views->packed_end - views->global);
    return true;
}

void views_free(Views *views)
{
    if (views != NULL)
        g_free(views->futures);
    g_free(views);
}

void views_start(const Machine *machine, State *state)
{
    const Views *views = machine->views;

    for (int slot = 0; slot < views->slots; slot++)
        history_of(views, state, slot)->count = 1;
    for (size_t view = views->current; view < views->stores; view++)
        state->words[view] = views->data_bits;
}

void views_pack(const Machine *machine, const State *state, uint8_t *packed)
{
    const Views *views = machine->views;

    memcpy(packed, state, views->byte_count);
    packed += views->byte_count;
    for (size_t view = views->global; view < views->packed_end; view++, packed += views->view_size)
        memcpy(packed, &state->words[view], sizeof(uint64_t));
}

void views_unpack(const Machine *machine, const uint8_t *packed, State *state)
{
    const Views *views = machine->views;

    memcpy(state, packed, views->byte_count);
    packed += views->byte_count;
    for (size_t view = views->global; view < views->packed_end; view++, packed += views->view_size)
        state->words[view] = peek((const char *)packed, views->view_size);
}

static void forget_oldest(const Views *views, State *state, int slot, int count)
{
    History *history = history_of(views, state, slot);
    uint64_t field = field_of(views, slot);

    for (int position = 0; position < history->count; position++) {
        bool kept = position + count < history->count;
        history->values[position] = kept ? history->values[position + count] : 0;
        state->words[store_view(views, slot, position)] =
            kept ? state->words[store_view(views, slot, position + count)] : 0;
    }
    history->count -= (uint8_t)count;
    history->updated = (uint8_t)(history->updated >> count);
    for (size_t view = views->global; view < views->end; view++)
        state->words[view] =
            (state->words[view] & ~field) | ((state->words[view] & field) >> count & field);
}

static const FutureAccesses *future_of(const Views *views, const State *state, int thread)
{
    return &views->futures[state->halves[thread]];
}

/* No future access of the thread goes behind this view. */
static uint64_t floor_of(const Views *views, const State *state, int thread)
{
    const FutureAccesses *future = future_of(views, state, thread);
    return state->words[views->current + (size_t)thread] |
           (state->words[views->global] & ~future->unfenced_fields) |
           (~future->accessed_fields & ~views->data_bits);
}

static void trim_histories(Machine *machine, State *state)
{
    const Views *views = machine->views;
    uint64_t floor = UINT64_MAX;

    for (int thread = 0; thread < machine->tables->threads; thread++)
        floor &= floor_of(views, state, thread);
    for (int slot = 0; slot < views->slots; slot++) {
        int count = history_of(views, state, slot)->count;
        int dead = MIN(position_in(views, floor, slot), count - 1);
        if (count - dead > views->depth) {
            machine->reached[BOUND_HISTORY] = true;
            dead++;
        }
        if (dead > 0)
            forget_oldest(views, state, slot, dead);
    }
}

/* Adds now what the thread is bound to learn before it could matter. */
static void settle_thread(const Views *views, State *state, int thread)
{
    const FutureAccesses *future = future_of(views, state, thread);
    uint64_t global = state->words[views->global];
    uint64_t *current = &state->words[views->current + (size_t)thread];
    uint64_t *acquirable = &state->words[views->acquirable + (size_t)thread];

    if (!future->ahead.publishes)
        *current |= global & ~future->unfenced_fields;
    if (!future->ahead.acquires)
        *acquirable = 0;
    else
        *acquirable |= *current | (future->ahead.acquires_weakly ? 0 : global);
}

/* A store's view only ever joins that of a reader, so it may as well hold all that they share. */
static void settle_stores(const Machine *machine, State *state, int slot)
{
    const Views *views = machine->views;
    const uint64_t *current = &state->words[views->current];

    for (int position = 0; position < history_of(views, state, slot)->count; position++) {
        uint64_t later = field_of(views, slot) & ~view_at(views, slot, position);
        uint64_t shared = UINT64_MAX;
        for (int thread = 0; thread < machine->tables->threads; thread++)
            if ((current[thread] & later) == 0)
                shared &= current[thread];
        uint64_t *view = &state->words[store_view(views, slot, position)];
        *view = shared == UINT64_MAX ? 0 : *view | shared;
    }
}

void views_settle(Machine *machine, State *state)
{
    const Views *views = machine->views;
    int threads = machine->tables->threads;
    uint64_t common = UINT64_MAX;

    trim_histories(machine, state);
    for (int thread = 0; thread < threads; thread++) {
        settle_thread(views, state, thread);
        common &= state->words[views->current + (size_t)thread];
    }
    for (int slot = 0; slot < views->slots; slot++) {
        settle_stores(machine, state, slot);
        for (int thread = 0; thread < threads; thread++) {
            size_t released = views->released[thread][slot];
            bool needed = future_of(views, state, thread)->ahead.relaxed_next >> slot & 1;
            if (released != 0)
                state->words[released] = needed ? state->words[released] | common : 0;
        }
    }
}

int views_older_values(const Machine *machine, const State *state, int thread, int slot,
                       int *values)
{
    const Views *views = machine->views;
    const History *history = history_of(views, state, slot);
    int count = 0;

    for (int position = position_in(views, floor_of(views, state, thread), slot);
         position < history->count - 1; position++)
        values[count++] = history->values[position];
    return count;
}
