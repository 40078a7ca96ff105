/* Maps a compiled subject. dlopen would bind its calls to the C library, run its constructors out
 * of sight, and give all its threads the same thread-local variables. */
#pragma once

#include "native/probe/probe.h"

#include <libelf.h>

/* A word that holds the distance from the thread pointer to a thread-local variable. */
typedef struct {
    char *slot;
    uint64_t offset;
} ThreadLocalSlot;

typedef struct {
    Elf *elf;
    Block mapped;
    Block writable; /* the rest is constant once it is relocated */
    Block constructors;
    Block destructors;
    Block thread_local_values;
    size_t thread_local_size;
    bool unwinds; /* it has destructors or handlers to run when its frames are unwound */
    GArray *thread_local_slots;
    GHashTable *thread_local_imports; /* a name to its offset, after the image's own variables */
} Image;

bool image_load(Image *image, const char *path, void *(*bind)(const char *name), GError **error);

/* The function of that name, static or not. NULL if there is none, or the name is NULL. */
void *image_function(const Image *image, const char *name);

bool image_imports(const Image *image, const char *name);

/* Where an imported thread-local variable, which is a pointer, lies in a thread's storage. */
size_t image_thread_local_import(const Image *image, const char *name);

/* Makes code that does not call __tls_get_addr find its thread-local variables in `storage`. */
void image_use_thread_locals(const Image *image, const char *storage);
