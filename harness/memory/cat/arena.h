/* Memory that is handed out piece by piece and taken back all at once. */
#pragma once

#include <glib.h>

typedef struct ArenaBlock ArenaBlock;

/* An Arena of zeros is empty. */
typedef struct {
    ArenaBlock *blocks;
    char *next, *end;
    size_t bytes; /* in all its blocks */
} Arena;

void arena_grow(Arena *arena, size_t size);

/* The memory is not cleared. */
static inline void *arena_take(Arena *arena, size_t size)
{
    size = (size + 15) & ~(size_t)15;
    if (arena->next == NULL || (size_t)(arena->end - arena->next) < size)
        arena_grow(arena, size);
    arena->next += size;
    return arena->next - size;
}

#define ARENA_ARRAY(arena, Type, count) ((Type *)arena_take(arena, sizeof(Type) * (size_t)(count)))

/* A copy of a compound literal: ARENA_NEW(arena, Point, .x = 1). */
#define ARENA_NEW(arena, Type, ...)                                                                \
    ((Type *)memcpy(arena_take(arena, sizeof(Type)), &(Type){__VA_ARGS__}, sizeof(Type)))

/* Takes everything back, and keeps the largest block to use again. */
void arena_rewind(Arena *arena);

void arena_clear(Arena *arena);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Arena, arena_clear)
