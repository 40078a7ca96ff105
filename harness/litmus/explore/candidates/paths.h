/* The paths that each thread of a test can take, found by symbolic execution.
 *
 * Invariant: along a path every address is a constant, and so the events and their dependencies
 * are fixed. What the path assumed of the values read is kept as its conditions. */
#pragma once

#include "litmus/explore/candidates/terms.h"
#include "litmus/load/test.h"

enum { ACCESS_LIMIT = 128, CONDITION_LIMIT = 256, PATH_LIMIT = 4096, PATH_STEP_LIMIT = 1000000 };

typedef unsigned __int128 AccessSet;

typedef enum {
    DEPENDENCY_ADDRESS,
    DEPENDENCY_DATA,
    DEPENDENCY_CONTROL,
    DEPENDENCY_PICK_ADDRESS, /* each of these includes its plain kind */
    DEPENDENCY_PICK_DATA,
    DEPENDENCY_PICK_CONTROL,
    DEPENDENCY_COUNT
} Dependency;

/* An access to memory, a fence or a mark. */
typedef struct {
    const Op *op;
    bool reads, writes;
    bool same_instruction; /* as the one before, and in no order with it */
    Order order;
    Tags tags;
    const char *annotation;
    uint64_t address; /* 0 for a fence */
    int size;
    int paired_read; /* of the write of a read-modify-write; or NONE */
    Symbol read, written;
    AccessSet after[DEPENDENCY_COUNT];
} PathAccess;

typedef enum { CONDITION_IS, CONDITION_IS_NOT, CONDITION_INACCESSIBLE } ConditionKind;

typedef struct {
    ConditionKind kind;
    Symbol symbol;
    uint64_t number; /* a value, or the size of the access */
} PathCondition;

typedef enum {
    PATH_ENDS,
    PATH_WAITS,  /* it goes round a loop that changes nothing */
    PATH_IS_CUT, /* at the bound on loops */
    PATH_FAULTS, /* at `last` */
} PathEnd;

typedef struct {
    PathEnd end;
    const Op *last;
    int access_count, condition_count;
    const PathAccess *accesses;
    const PathCondition *conditions;
    const Symbol *variables; /* at the end */
} Path;

typedef struct {
    const Test *test;
    Arena arena;
    GArray *all;                       /* Path, thread by thread */
    int starts[TEST_THREAD_LIMIT + 1]; /* of each thread's */
} Paths;

/* A thread may jump back `loop_bound` times on account of what it has read. Returns NULL, or the
 * limit that was passed, for the caller to free. Either way the paths must be cleared. */
char *paths_find(Paths *paths, const Test *test, int loop_bound);
void paths_clear(Paths *paths);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Paths, paths_clear)

static inline const Path *path_at(const Paths *paths, int index)
{
    return &g_array_index(paths->all, Path, index);
}

/* Whether its accesses have C11's orders, and not a machine's or the kernel's marks. */
static inline bool test_has_c11_events(const Test *test)
{
    return test->dialect == DIALECT_C && test->target == NULL && test->macros == NULL;
}
