#include "memory/cat/arena.h"

#include <stdalign.h>

enum { FIRST_BLOCK = 16 << 10, LARGEST_STEP = 4 << 20 };

struct ArenaBlock {
    ArenaBlock *older;
    alignas(16) char bytes[];
};

void arena_grow(Arena *arena, size_t size)
{
    size += CLAMP(arena->bytes, FIRST_BLOCK, LARGEST_STEP);
    ArenaBlock *block = g_malloc(sizeof *block + size);
    block->older = arena->blocks;
    *arena = (Arena){block, block->bytes, block->bytes + size, arena->bytes + size};
}

static void free_blocks(ArenaBlock *block)
{
    while (block != NULL) {
        ArenaBlock *older = block->older;
        g_free(block);
        block = older;
    }
}

void arena_rewind(Arena *arena)
{
    if (arena->blocks == NULL)
        return;
    free_blocks(g_steal_pointer(&arena->blocks->older));
    arena->next = arena->blocks->bytes;
    arena->bytes = (size_t)(arena->end - arena->next);
}

void arena_clear(Arena *arena)
{
    free_blocks(arena->blocks);
    *arena = (Arena){0};
}
