/* Compiles a lock for the hardware. */
#pragma once

#include "lock/load/source.h"
#include "memory/fence.h"

typedef enum { LAYOUT_PACKED, LAYOUT_PADDED } Layout;
typedef enum { SPIN_HINT, SPIN_NONE, SPIN_YIELD } Spin;

/* Indexed by those, and ended by NULL. */
extern const char *const LAYOUT_NAMES[];
extern const char *const SPIN_NAMES[];

typedef struct {
    const LockSource *source;
    Fence fence;
    Layout layout;
    Spin spin;
} LockBuild;

/* The path of a shared library that holds the lock inside the measuring loop; or NULL, with the
 * compiler's message. The caller frees it. */
char *lock_build_library(const LockBuild *build, GError **error);

/* The instructions of the lock alone. The caller frees them. */
char *lock_build_listing(const LockBuild *build, GError **error);

/* Whether the compiler leaves stores written as `x = 1` stronger than the --fence value asks. */
bool lock_build_keeps_implicit_order(const LockBuild *build);
