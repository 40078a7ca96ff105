#include "graphs/threads/cells.h"

enum { WORD = 8 };

/* CELL_SIZE_LIMIT aligned bytes. Bit i of a mask stands for the gap before byte i. */
typedef struct {
    uint32_t cuts;  /* some access starts or ends here */
    uint32_t joins; /* some indivisible access spans it, which overrules a cut */
    MemoryCell *starting_at[CELL_SIZE_LIMIT];
} Chunk;

struct Cells {
    GHashTable *chunks; /* by address */
    GPtrArray *all;
};

static MemoryCell *add_cell(Cells *cells, MemoryCell cell)
{
    cell.index = (int)cells->all->len;
    MemoryCell *added = g_memdup2(&cell, sizeof cell);
    g_ptr_array_add(cells->all, added);
    return added;
}

Cells *cells_new(void)
{
    Cells *cells = g_new(Cells, 1);
    cells->chunks = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    cells->all = g_ptr_array_new_with_free_func(g_free);
    add_cell(cells, (MemoryCell){.bytes = {NULL, 1}});
    return cells;
}

void cells_free(Cells *cells)
{
    g_hash_table_unref(cells->chunks);
    g_ptr_array_unref(cells->all);
    g_free(cells);
}

const MemoryCell *cells_protected_data(const Cells *cells)
{
    return cells->all->pdata[0];
}

static unsigned offset_of(const char *address)
{
    return (uintptr_t)address % CELL_SIZE_LIMIT;
}

static Chunk *chunk_at(Cells *cells, char *address)
{
    char *key = address - offset_of(address);
    Chunk *chunk = g_hash_table_lookup(cells->chunks, key);

    if (chunk == NULL) {
        chunk = g_new0(Chunk, 1);
        chunk->cuts = 1 | 1 << WORD | 1 << CELL_SIZE_LIMIT;
        g_hash_table_insert(cells->chunks, key, chunk);
    }
    return chunk;
}

void cells_forget(Cells *cells)
{
    for (guint i = 1; i < cells->all->len; i++) {
        char *start = ((MemoryCell *)cells->all->pdata[i])->bytes.start;
        chunk_at(cells, start)->starting_at[offset_of(start)] = NULL;
    }
    g_ptr_array_set_size(cells->all, 1);
}

bool cells_can_join(Block bytes)
{
    return offset_of(bytes.start) + bytes.size <= CELL_SIZE_LIMIT;
}

static uint32_t boundaries(const Chunk *chunk)
{
    return chunk->cuts & ~chunk->joins;
}

static unsigned length_from(const Chunk *chunk, unsigned start)
{
    return (unsigned)__builtin_ctz(boundaries(chunk) >> (start + 1)) + 1;
}

static const MemoryCell *first_miscut(const Chunk *chunk)
{
    for (unsigned i = 0; i < CELL_SIZE_LIMIT; i++) {
        const MemoryCell *cell = chunk->starting_at[i];
        if (cell != NULL &&
            (!(boundaries(chunk) >> i & 1) || length_from(chunk, i) != cell->bytes.size))
            return cell;
    }
    return NULL;
}

/* An array that was cleared at once is likely to be used an element at a time. Cutting all of it
 * now saves a fresh start for each element. */
static void cut_evenly(Cells *cells, Block run, size_t size)
{
    for (size_t i = 0; i < run.size && size < WORD && WORD % size == 0; i += size)
        chunk_at(cells, run.start + i)->cuts |= 1U << offset_of(run.start + i);
}

const MemoryCell *cells_find(Cells *cells, Block bytes, bool whole)
{
    Chunk *chunk = chunk_at(cells, bytes.start);
    unsigned first = offset_of(bytes.start);
    unsigned end = (unsigned)MIN(first + bytes.size, CELL_SIZE_LIMIT);

    chunk->cuts |= 1U << first | 1U << end;
    if (whole)
        chunk->joins |= (1U << end) - (2U << first);
    const MemoryCell *miscut = first_miscut(chunk);
    if (miscut != NULL) {
        cut_evenly(cells, miscut->run, bytes.size);
        return NULL;
    }
    unsigned start = g_bit_storage(boundaries(chunk) & ((2U << first) - 1)) - 1;
    if (chunk->starting_at[start] == NULL) {
        Block extent = {bytes.start - (first - start), length_from(chunk, start)};
        const Region *region = probe_region(extent.start, extent.size);
        RegionKind kind = region != NULL ? region->kind : REGION_KIND_COUNT;
        chunk->starting_at[start] = add_cell(
            cells, (MemoryCell){probe_initial_value(extent.start, extent.size), extent, bytes,
                                .on_heap = kind == REGION_HEAP, .on_stack = kind == REGION_STACK,
                                .is_thread_local = kind == REGION_THREAD_LOCAL,
                                .owner = (uint8_t)(region != NULL ? region->owner : 0)});
    }
    return chunk->starting_at[start];
}
