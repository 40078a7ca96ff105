/* Where blocks lie, and who finds their misuse.
 * - The set-up's blocks come from one list, and are checked here while the set-up runs.
 * - A program's thread takes blocks from a heap of its own, and never uses an address twice. Its
 *   engine is told of each, and does the checking, but for what the set-up left unwritten.
 * - A lock's thread has a few nodes that it uses over again, so that it has finitely many states.
 *   Each block has a word that says whether it is freed, or else a node's size, which is read
 * before each access. A block starts full of POISON, and reading that back is reading what was
 * never written. */
#include "native/probe/library/library.h"
#include "native/probe/origins.h"

#include <string.h>

enum { POISON = 0xbe, GAP = 16, LOCK_ALIGNMENT = 128, FREED = INT32_MAX };

typedef struct {
    Block bytes;
    const void *pc;
    bool freed;    /* by the set-up */
    bool *written; /* by the set-up, for each byte; NULL if it was zeroed */
} HeapBlock;

static struct {
    GArray *blocks[PROBE_SLOTS]; /* of HeapBlock, by address: the set-up's, then each thread's */
    size_t set_up_used;
    bool lock_frees;
} heap;

void heap_prepare(void)
{
    static const char *const FREEING[] = {"free",
                                          "realloc",
                                          "reallocarray",
                                          "munmap",
                                          "_ZdlPv",
                                          "_ZdlPvm",
                                          "_ZdaPv",
                                          "_ZdaPvm",
                                          "_ZdlPvSt11align_val_t",
                                          "_ZdlPvmSt11align_val_t"};

    for (size_t i = 0; i < PROBE_SLOTS; i++)
        heap.blocks[i] = g_array_new(FALSE, FALSE, sizeof(HeapBlock));
    if (probe.is_program)
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(FREEING); i++)
        heap.lock_frees |= image_imports(&probe.image, FREEING[i]);
    Block nodes = probe.areas[REGION_NODES].regions[0].bytes;
    memset(nodes.start, POISON, nodes.size);
}

size_t set_up_heap_used(void)
{
    return heap.set_up_used;
}

static guint blocks_up_to(const GArray *blocks, const char *address)
{
    guint low = 0;
    for (guint high = blocks->len; low < high;) {
        guint middle = (low + high) / 2;
        if (g_array_index(blocks, HeapBlock, middle).bytes.start <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The last block that starts at or before `address`, if that is in the set-up's heap. */
static HeapBlock *set_up_block(const char *address)
{
    if (!block_holds(probe.areas[REGION_HEAP].regions[0].bytes, address, 0))
        return NULL;
    guint count = blocks_up_to(heap.blocks[0], address);
    return count > 0 ? &g_array_index(heap.blocks[0], HeapBlock, count - 1) : NULL;
}

bool probe_heap_origin(const char *address, HeapOrigin *origin)
{
    const Region *region = probe_region(address, 0);
    if (region == NULL || region->kind != REGION_HEAP)
        return false;
    guint count = blocks_up_to(heap.blocks[region->owner], address);
    if (count == 0)
        return false;
    const HeapBlock *block = &g_array_index(heap.blocks[region->owner], HeapBlock, count - 1);
    *origin = (HeapOrigin){block->bytes, region->owner - 1, count, block->pc};
    return true;
}

bool probe_initially_unset(const char *address, size_t size)
{
    const HeapBlock *block = set_up_block(address);
    return block != NULL && block->written != NULL && block_holds(block->bytes, address, size) &&
           memchr(block->written + (address - block->bytes.start), true, size) == NULL;
}

/* Leaves a gap before the block, so that running off the one before is noticed. */
static Block next_block(Call call, int heap_index, size_t used, size_t alignment, size_t size)
{
    char *free_from = region_start(REGION_HEAP, heap_index) + used + GAP;
    size_t skip = GAP + -(uintptr_t)free_from % MAX(alignment, GAP);
    size_t room = PROBE_HEAP_SIZE - used;

    if (skip >= room || size >= room - skip)
        probe_end(EVENT_REFUSED, "allocating more than 64 MB", call.pc);
    return (Block){free_from - GAP + skip, size};
}

static size_t used_after(Block block, int heap_index)
{
    return (size_t)(block.start + block.size - region_start(REGION_HEAP, heap_index));
}

static void *allocate_in_set_up(Call call, size_t alignment, size_t size, bool zeroed)
{
    alignment = probe.is_program ? alignment : MAX(alignment, LOCK_ALIGNMENT);
    HeapBlock block = {next_block(call, 0, heap.set_up_used, alignment, size), .pc = call.pc};

    heap.set_up_used = used_after(block.bytes, 0);
    if (!zeroed) {
        block.written = g_new0(bool, size);
        memset(block.bytes.start, POISON, size);
    }
    g_array_append_val(heap.blocks[0], block);
    return block.bytes.start;
}

static void announce_block(Call call, Block block, bool has_values)
{
    probe_announce((Event){.kind = EVENT_ALLOCATE,
                           .address = block.start,
                           .size = block.size,
                           .operand = has_values,
                           .text = call.name,
                           .pc = call.pc});
}

void heap_announce_set_up(void)
{
    for (guint i = 0; i < heap.blocks[0]->len; i++) {
        const HeapBlock *block = &g_array_index(heap.blocks[0], HeapBlock, i);
        if (!block->freed)
            announce_block((Call){"malloc", block->pc}, block->bytes, true);
    }
}

/* Only names depend on this list, so it need hold no more than the latest run. */
__attribute__((noinline)) static void note_origin(GArray *blocks, HeapBlock block)
{
    calls_leave_litter(1024);
    g_array_set_size(blocks, blocks_up_to(blocks, block.bytes.start - 1));
    g_array_append_val(blocks, block);
}

static void *allocate_in_program(Call call, size_t alignment, size_t size, bool zeroed)
{
    int own = probe.thread + 1;
    Block block = next_block(call, own, own_state()->heap_used, alignment, size);

    own_state()->heap_used = (uint32_t)used_after(block, own);
    announce_block(call, block, zeroed);
    note_origin(heap.blocks[own], (HeapBlock){block, .pc = call.pc});
    return block.start;
}

static char *own_node(unsigned node)
{
    return region_start(REGION_NODES, 0) +
           ((size_t)probe.thread * PROBE_NODES + node) * PROBE_NODE_SIZE;
}

static uint32_t *freed_word(Call call, const char *block)
{
    return (uint32_t *)library_word_for(block, WORD_FREED, call);
}

static void *allocate_node(Call call, size_t alignment, size_t size, bool zeroed)
{
    if (size > PROBE_NODE_SIZE || alignment > PROBE_NODE_SIZE)
        probe_end(EVENT_REFUSED, "allocating more than 4 KB outside lock_init", call.pc);
    unsigned node = (unsigned)__builtin_ctz(~(unsigned)own_state()->nodes_in_use);
    if (node == PROBE_NODES)
        probe_end(EVENT_OUT_OF_NODES, NULL, call.pc);

    own_state()->nodes_in_use |= (uint16_t)(1U << node);
    if (heap.lock_frees)
        word_store(call, freed_word(call, own_node(node)), (uint32_t)size, ORDER_RELAXED);
    if (zeroed)
        bytes_fill(call, own_node(node), 0, size);
    return own_node(node);
}

void *heap_allocate(Call call, size_t alignment, size_t size, bool zeroed)
{
    if (!probe.modelled)
        return allocate_in_set_up(call, alignment, size, zeroed);
    return (probe.is_program ? allocate_in_program : allocate_node)(call, alignment, size, zeroed);
}

static bool engine_checks(void)
{
    return probe.is_program && probe.modelled;
}

/* The node, or the set-up's block, that `address` belongs to. Its start is NULL if none. */
static Block block_at(const char *address)
{
    Block nodes = probe.areas[REGION_NODES].regions[0].bytes;
    if (block_holds(nodes, address, 0))
        return (Block){(char *)address - (address - nodes.start) % PROBE_NODE_SIZE,
                       PROBE_NODE_SIZE};
    const HeapBlock *block = set_up_block(address);
    return block != NULL ? block->bytes : (Block){0};
}

/* FREED, a live node's size, or else 0. */
static uint32_t state_of(Call call, const char *start)
{
    const HeapBlock *block = set_up_block(start);
    if (block != NULL && block->freed)
        return FREED;
    return probe.modelled && heap.lock_frees
               ? word_load(call, freed_word(call, start), ORDER_RELAXED)
               : 0;
}

void heap_free(Call call, void *start)
{
    if (start == NULL)
        return;
    if (engine_checks()) {
        probe_announce(
            (Event){.kind = EVENT_FREE, .address = start, .text = call.name, .pc = call.pc});
        return;
    }
    if (block_at(start).start != start)
        probe_crash(CRASH_MEMORY, "frees what it did not allocate", call.pc);
    if (state_of(call, start) == FREED)
        probe_crash(CRASH_MEMORY, "frees a block twice", call.pc);
    if (!probe.modelled) {
        set_up_block(start)->freed = true;
        return;
    }
    word_store(call, freed_word(call, start), FREED, ORDER_RELAXED);
    /* A node that another thread frees is not used again. */
    for (unsigned node = 0; node < PROBE_NODES; node++)
        if (start == own_node(node))
            own_state()->nodes_in_use &= (uint16_t) ~(1U << node);
}

size_t heap_measure(Call call, void *start)
{
    if (!engine_checks()) {
        uint32_t state = state_of(call, start);
        return state > 0 && state != FREED ? state : block_at(start).size;
    }
    return probe_announce(
        (Event){.kind = EVENT_MEASURE, .address = start, .text = call.name, .pc = call.pc});
}

void heap_before_access(Block bytes, bool writes, const void *pc)
{
    if (engine_checks())
        return;
    Block block = block_at(bytes.start);
    uint32_t state = block.start != NULL ? state_of((Call){"free", pc}, block.start) : 0;
    if (state == FREED)
        probe_crash(CRASH_MEMORY, "uses a block after it was freed", pc);
    if (!block_holds((Block){block.start, state > 0 ? state : block.size}, bytes.start, bytes.size))
        probe_crash(CRASH_MEMORY, "reaches outside an allocated block", pc);
    bool *written = writes && !probe.modelled ? set_up_block(bytes.start)->written : NULL;
    if (written != NULL)
        memset(written + (bytes.start - block.start), true, bytes.size);
}

void heap_after_load(Block bytes, const char *value, const void *pc)
{
    for (size_t i = 0; i < bytes.size; i++)
        if ((unsigned char)value[i] != POISON)
            return;
    if (block_holds(probe.areas[REGION_NODES].regions[0].bytes, bytes.start, 0) ||
        probe_initially_unset(bytes.start, bytes.size))
        probe_crash(CRASH_MEMORY, "reads allocated memory that was never written", pc);
}
