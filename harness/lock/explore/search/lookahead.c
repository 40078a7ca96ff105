/* Backward data-flow analysis over the threads' instructions, to a least fixed point.
 * Invariant: each set holds at least what the thread can really still do. */
#include "lock/explore/search/lookahead.h"

static bool is_fence(const Event *event)
{
    return event->kind == EVENT_FENCE || event->kind == EVENT_FENCE_POINT;
}

static bool is_weak_access(const Event *event)
{
    bool may_fail = event->kind == EVENT_UPDATE && update_compares(event->update);
    return event->order != ORDER_SEQ_CST || (may_fail && event->failure_order != ORDER_SEQ_CST);
}

static bool merge(Lookahead *into, Lookahead more)
{
    Lookahead was = *into;

    into->unfenced |= more.unfenced;
    into->relaxed_next |= more.relaxed_next;
    into->accessed |= more.accessed;
    into->written_early |= more.written_early;
    into->publishes |= more.publishes;
    into->acquires_weakly |= more.acquires_weakly;
    into->acquires |= more.acquires;
    return into->unfenced != was.unfenced || into->relaxed_next != was.relaxed_next ||
           into->accessed != was.accessed || into->written_early != was.written_early ||
           into->publishes != was.publishes || into->acquires_weakly != was.acquires_weakly ||
           into->acquires != was.acquires;
}

static void before_fence(Lookahead *ahead, Order order)
{
    ahead->acquires |= order_acquires(order);
    if (order != ORDER_RELAXED)
        ahead->written_early = 0;
    if (order_releases(order))
        ahead->relaxed_next = 0;
    if (order == ORDER_SEQ_CST) {
        ahead->unfenced = 0;
        ahead->publishes = false;
    } else {
        ahead->publishes |= order_releases(order);
        ahead->acquires_weakly |= order_acquires(order);
    }
}

static void before_access(Lookahead *ahead, const Instruction *at)
{
    const Event *event = &at->event;
    uint64_t slot = UINT64_C(1) << at->slot;

    ahead->accessed |= slot;
    if (is_weak_access(event))
        ahead->unfenced |= slot;
    if (event->kind == EVENT_LOAD)
        return;
    ahead->publishes |= order_releases(event->order);
    ahead->written_early |= order_releases(event->order) ? 0 : slot;
    if (!order_releases(event->order))
        ahead->relaxed_next |= slot;
    else if (event->kind == EVENT_STORE)
        ahead->relaxed_next &= ~slot;
}

static Lookahead look_from(const ThreadTables *tables, const Lookahead *all, uint32_t index)
{
    const Instruction *at = &tables->instructions[index];
    Lookahead ahead = {0};

    for (uint32_t edge = tables->first_edge[index]; edge < tables->first_edge[index + 1]; edge++)
        merge(&ahead, all[tables->targets[edge]]);
    if (at->event.kind == EVENT_UPDATE && at->event.update == UPDATE_WEAK_CAS)
        merge(&ahead, all[at->spurious]);
    if (is_fence(&at->event))
        before_fence(&ahead, at->event.order);
    else if (at->shared)
        before_access(&ahead, at);
    return ahead;
}

Lookahead *lookahead_of(const ThreadTables *tables)
{
    Lookahead *all = g_new0(Lookahead, tables->count);

    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t i = tables->count; i-- > 0;)
            grew |= merge(&all[i], look_from(tables, all, i));
    }
    return all;
}

bool seq_cst_order_is_exact(const ThreadTables *tables)
{
    bool fences = false;
    bool strong_accesses = false;
    bool weak_accesses = false;

    for (uint32_t i = 0; i < tables->count; i++) {
        const Instruction *at = &tables->instructions[i];
        fences |= is_fence(&at->event) && at->event.order == ORDER_SEQ_CST;
        strong_accesses |= at->shared && at->event.order == ORDER_SEQ_CST;
        weak_accesses |= at->shared && is_weak_access(&at->event);
    }
    return !weak_accesses || (!strong_accesses && (!fences || tables->threads <= 2));
}

static bool is_written_by_another(const ThreadTables *tables, const Instruction *read)
{
    for (const Instruction *at = tables->instructions; at < tables->instructions + tables->count;
         at++)
        if (at->shared && at->slot == read->slot && at->event.kind != EVENT_LOAD &&
            at->thread != read->thread)
            return true;
    return false;
}

/* A loop that only rereads until it sees a value orders later stores by that branch. */
static bool spins_in_place(const ThreadTables *tables, uint32_t index)
{
    for (uint32_t edge = tables->first_edge[index]; edge < tables->first_edge[index + 1]; edge++)
        if (tables->targets[edge] == index)
            return true;
    return false;
}

static bool reads_without_acquire(const Event *event)
{
    bool may_fail = event->kind == EVENT_UPDATE && update_compares(event->update) && !event->blocks;
    return event_reads(event) &&
           (!order_acquires(event->order) || (may_fail && !order_acquires(event->failure_order)));
}

bool could_buffer_loads(const ThreadTables *tables)
{
    g_autofree Lookahead *all = lookahead_of(tables);

    for (uint32_t i = 0; i < tables->count; i++) {
        const Instruction *at = &tables->instructions[i];
        if (at->shared && reads_without_acquire(&at->event) &&
            (all[i].written_early & ~(UINT64_C(1) << at->slot)) != 0 &&
            !spins_in_place(tables, i) && is_written_by_another(tables, at))
            return true;
    }
    return false;
}
