/* Maps a compiled lock. dlopen would bind its calls to the C library, run its constructors out of
 * sight, and give all its threads the same thread-local variables. */
#pragma once

#include "native/probe/probe.h"

#include <elf.h>

typedef struct {
    char *slot; /* holds the distance from the thread pointer to a thread-local variable */
    uint64_t offset;
} ThreadLocalSlot;

typedef struct {
    char *file;
    Block mapped;
    Block constructors;
    Block thread_local_values;
    size_t thread_local_size;
    GArray *thread_local_slots;
} Image;

bool image_load(Image *image, const char *path, void *(*bind)(const char *name), GError **error);

/* The function of that name, static or not; or NULL. */
void *image_function(const Image *image, const char *name);

bool image_imports(const Image *image, const char *name);

/* Makes the code find its thread-local variables in `storage`. */
void image_use_thread_locals(const Image *image, const char *storage);
