/* Variables on a stack that other threads touch, found by dynamic escape analysis: a stack is
 * private until another thread reaches into it, and the engine then starts again with those bytes
 * shared.
 * The compiler calls no hook when it puts a parameter or a returned struct in such a variable. So
 * the owner keeps a record of each shared range: a byte that says whether it is in use, then its
 * bytes as of the last event. What differs from the record is announced as a store.
 * Invariant: before a thread reads a shared range of its own, or lets out a pointer to its stack,
 * the engine has seen everything that it wrote there. */
#include "native/probe/internal.h"

#include <string.h>
#include <unwind.h>

/* Is stored over the shared variables of a function that returns. */
enum { GONE = 0xbd };

static const char RETURN[] = "return";

enum { SHORTEST_ROW = 8 };

bool probe_marks_return(const Event *event)
{
    return event->text == RETURN;
}

static SharedRange *range_at(const ThreadSlot *slot, guint index)
{
    return &g_array_index(slot->shared, SharedRange, index);
}

static guint first_ending_after(const ThreadSlot *slot, const char *address)
{
    guint low = 0;
    for (guint high = slot->shared->len; low < high;) {
        guint middle = (low + high) / 2;
        Block bytes = range_at(slot, middle)->bytes;
        if (bytes.start + bytes.size <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

Block stack_first_shared(int owner, Block bytes)
{
    const ThreadSlot *slot = &probe.slots[owner];
    guint index = slot->shared != NULL ? first_ending_after(slot, bytes.start) : 0;

    if (slot->shared == NULL || index == slot->shared->len)
        return (Block){bytes.start, 0};
    return block_overlap(bytes, range_at(slot, index)->bytes);
}

/* The first part of `bytes` that is not shared. */
static Block first_private(int owner, Block bytes)
{
    for (;;) {
        Block shared = stack_first_shared(owner, bytes);
        if (shared.size == 0)
            return bytes;
        if (shared.start > bytes.start)
            return (Block){bytes.start, (size_t)(shared.start - bytes.start)};
        bytes = (Block){bytes.start + shared.size, bytes.size - shared.size};
    }
}

bool stack_all_shared(int owner, Block bytes)
{
    return first_private(owner, bytes).size == 0;
}

static bool share(int owner, Block bytes)
{
    ThreadSlot *slot = probe_slot(owner);

    for (Block gap; (gap = first_private(owner, bytes)).size > 0;) {
        if (slot->record_size + 1 + gap.size > 2 * PROBE_SHARED_STACK_LIMIT)
            return false;
        SharedRange range = {.bytes = gap, .record = slot->record_size};
        g_array_insert_val(slot->shared, first_ending_after(slot, gap.start), range);
        slot->record_size += probe.is_program ? 1 + gap.size : 0;
    }
    return true;
}

/* A thread that goes through an array would start the engine again for each element. So when these
 * bytes continue a row of equal ranges at equal steps, the row is doubled, within its frame. */
static void share_ahead(int owner, Block bytes, int direction)
{
    const ThreadSlot *slot = &probe.slots[owner];
    int index = (int)first_ending_after(slot, bytes.start) - direction;
    if (index < 0 || index >= (int)slot->shared->len)
        return;
    const SharedRange *previous = range_at(slot, (guint)index);
    ptrdiff_t step = bytes.start - previous->bytes.start;
    const char *top = previous->origin.top;
    int row = 0;

    for (; index >= 0 && index < (int)slot->shared->len; index -= direction, row++) {
        Block member = range_at(slot, (guint)index)->bytes;
        if (member.size != bytes.size || member.start != bytes.start - (row + 1) * step)
            break;
    }
    for (int ahead = row >= SHORTEST_ROW ? row : 0; ahead > 0; ahead--) {
        bytes.start += step;
        if (bytes.start + bytes.size > top || bytes.start < region_start(REGION_STACK, owner) ||
            slot->record_size > PROBE_SHARED_STACK_LIMIT * 3 / 2)
            return;
        share(owner, bytes);
    }
}

bool probe_is_private_stack(Block bytes)
{
    const Region *region = probe_region(bytes.start, bytes.size);
    return region != NULL && region->kind == REGION_STACK &&
           !stack_all_shared(region->owner, bytes);
}

bool probe_share_stack(Block bytes)
{
    const Region *region = probe_region(bytes.start, bytes.size);
    g_assert(region != NULL && region->kind == REGION_STACK);

    if (!share(region->owner, bytes))
        return false;
    share_ahead(region->owner, bytes, 1);
    share_ahead(region->owner, bytes, -1);
    return true;
}

static const ThreadSlot *own_slot(void)
{
    return &probe.slots[probe.thread];
}

static char *record_of(const SharedRange *range)
{
    return (char *)(probe.running + 1) + range->record;
}

static bool is_in_use(const SharedRange *range)
{
    return *record_of(range) != 0;
}

static void announce_changes(const SharedRange *range, const void *pc)
{
    char *record = record_of(range);
    Block bytes = range->bytes;

    if (is_in_use(range) && memcmp(record + 1, bytes.start, bytes.size) == 0)
        return;
    *record = 1;
    memcpy(record + 1, bytes.start, bytes.size);
    probe_announce_pieces(
        (Event){.kind = EVENT_STORE, .address = bytes.start, .size = bytes.size, .pc = pc},
        record + 1);
}

/* Goes through the running thread's recorded ranges that overlap `bytes`. */
// NOLINTBEGIN(bugprone-macro-parentheses): `range` is the name that it declares
#define FOR_EACH(range, within)                                                                    \
    for (const SharedRange *range = first_recorded(within);                                        \
         range != NULL && range < range_at(own_slot(), own_slot()->shared->len) &&                 \
         block_overlap(range->bytes, within).size > 0;                                             \
         range++)
// NOLINTEND(bugprone-macro-parentheses)

static const SharedRange *first_recorded(Block bytes)
{
    const ThreadSlot *slot = own_slot();
    return slot->record_size > 0 ? range_at(slot, first_ending_after(slot, bytes.start)) : NULL;
}

void stack_before_access(Block bytes, bool overwrites, const void *pc)
{
    FOR_EACH (range, bytes)
        if (!overwrites || !block_holds(bytes, range->bytes.start, range->bytes.size))
            announce_changes(range, pc);
}

void stack_after_access(Block bytes)
{
    FOR_EACH (range, bytes) {
        *record_of(range) = 1;
        memcpy(record_of(range) + 1, range->bytes.start, range->bytes.size);
    }
}

static Block stack_from(const char *bottom)
{
    return (Block){(char *)bottom, (size_t)((char *)probe.running - bottom)};
}

typedef struct {
    const char *address;
    FrameOrigin found;
} FrameSearch;

/* The unwinder gives, with each return address, the top of the frame that returns to it. */
static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *frame, void *context)
{
    FrameSearch *search = context;
    const char *top = (const char *)_Unwind_GetCFA(frame);

    if (top > search->address) {
        search->found.top = top;
        return _URC_END_OF_STACK;
    }
    search->found.pc = (const void *)_Unwind_GetIP(frame);
    return _URC_NO_REASON;
}

/* Only names depend on this. */
__attribute__((noinline)) static void seek_origin(SharedRange *range)
{
    FrameSearch search = {.address = range->bytes.start};

    range->origin_sought_at = probe.last_block;
    calls_leave_litter(PROBE_UNWINDER_STACK);
    _Unwind_Backtrace(visit_frame, &search);
    if (search.found.top == NULL || !block_holds(probe.image.mapped, search.found.pc, 0))
        return;
    range->has_many_origins |= range->origin.pc != NULL && range->origin.top != search.found.top;
    range->origin = search.found;
}

FrameOrigin probe_frame_origin(int owner, const char *address)
{
    if (stack_first_shared(owner, (Block){(char *)address, 1}).size == 0)
        return (FrameOrigin){0};
    const ThreadSlot *slot = &probe.slots[owner];
    const SharedRange *range = range_at(slot, first_ending_after(slot, address));
    return range->has_many_origins ? (FrameOrigin){0} : range->origin;
}

void stack_before_event(const Event *event)
{
    if (own_slot()->record_size == 0 || event->kind == EVENT_LOAD || event_is_last(event))
        return;
    Block live = stack_from(__builtin_frame_address(0));
    bool lets_out = event->kind == EVENT_SPAWN || block_holds(live, (char *)event->operand, 0) ||
                    block_holds(live, (char *)event->operand_high, 0);

    FOR_EACH (range, live) {
        if (lets_out && range->origin_sought_at != probe.last_block) {
            seek_origin((SharedRange *)range);
            calls_wipe_litter();
        }
        if (lets_out || is_in_use(range))
            announce_changes(range, event->pc);
    }
}

static void leave_below(const void *top, bool even_unused, const void *pc)
{
    char *start = region_start(REGION_STACK, probe.thread);
    Block dead = {start, (size_t)((const char *)top - start)};
    FOR_EACH (range, dead) {
        if (even_unused || is_in_use(range)) {
            memset(record_of(range) + 1, GONE, range->bytes.size);
            probe_announce_pieces((Event){.kind = EVENT_STORE,
                                          .address = range->bytes.start,
                                          .size = range->bytes.size,
                                          .text = RETURN,
                                          .pc = pc},
                                  record_of(range) + 1);
        }
        memset(record_of(range), 0, 1 + range->bytes.size);
    }
}

/* The frame is taken to end at its return address. If it reaches higher, as on Arm, the rest stays
 * in use, which costs only needless stores. */
void stack_leave_frame(const char *bottom, const void *return_address, const void *pc)
{
    const void *const *top = (const void *const *)bottom;
    while ((const void *)top < (void *)probe.running && *top != return_address)
        top++;
    if ((const void *)top != probe.running)
        leave_below(top, false, pc);
}

void stack_leave_all(const void *result, const void *pc)
{
    Block stack = stack_from(region_start(REGION_STACK, probe.thread));
    leave_below(probe.running, block_holds(stack, result, 0), pc);
}

/* For runs that keep no graph. A shorter variable could hold that value by chance. */
void stack_after_load(Block bytes, const char *value, const void *pc)
{
    if (bytes.size < sizeof(int) || !probe.is_program)
        return;
    for (size_t i = 0; i < bytes.size; i++)
        if ((unsigned char)value[i] != GONE)
            return;
    const Region *region = probe_region(bytes.start, bytes.size);
    if (region->kind == REGION_STACK && region->owner != probe.thread)
        probe_crash(CRASH_MEMORY, "reads a variable of a function that has returned", pc);
}
