/* A parsed litmus test, under one value of --fence. */
#pragma once

#include "litmus/load/dialect.h"
#include "litmus/load/kernel_macros.h"

enum {
    TEST_THREAD_LIMIT = 32,
    LOCATION_SIZE_LIMIT = 256, /* bytes in an array */
    COLUMN_LIMIT = 128,
};

typedef enum { QUANTIFIER_EXISTS, QUANTIFIER_NOT_EXISTS, QUANTIFIER_FORALL } Quantifier;

extern const char *const QUANTIFIER_NAMES[];

/* One value of a final state: a thread's variable, or an element of a location. */
typedef struct {
    int thread; /* NONE for memory */
    int index;  /* of the variable or location */
    int element;
    IntType type;
    bool shown;       /* false when only `filter` needs it */
    bool whole_array; /* spelled with its neighbours as t={1,2} */
} Column;

typedef enum { TERM_TRUE, TERM_IS, TERM_SAME, TERM_NOT, TERM_AND, TERM_OR } TermKind;

/* A formula is an array of these in postfix order. */
typedef struct {
    TermKind kind;
    int column;
    uint64_t operand; /* a value for TERM_IS, a column for TERM_SAME */
} Term;

typedef struct {
    char *name;
    char *label;   /* what messages call its file */
    char *summary; /* may be NULL */
    char *text;    /* of the file, to load it again in another way */
    Dialect dialect;
    Fence fence;
    const KernelMacros *macros; /* these two as in its LoadOptions */
    const Isa *target;
    bool is_kernel;      /* whether it calls the kernel's macros */
    char *expected;      /* the first word of a `Result:` comment, such as "Never"; or NULL */
    char *expected_flag; /* the name in "Result: Flag name", or NULL */
    bool expects_race;   /* whether the comment goes on with DATARACE */
    bool has_pointers;   /* whether an address is ever used as a value */

    ThreadCode threads[TEST_THREAD_LIMIT];
    Location locations[LOCATION_LIMIT];
    int thread_count, location_count;
    uint64_t *memory; /* the initial contents of every location */
    int words;

    /* A final state is a row with a value for each column. The shown ones come first. */
    Column *columns;
    int column_count, shown_count;
    GArray *filter, *formula;
    Quantifier quantifier;
    char *condition;
} Test;

void test_free(Test *test);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Test, test_free)

static inline uint64_t column_address(const Column *column)
{
    return location_address(column->index) + (uint64_t)(column->element * column->type.size);
}

int test_find_location(const Test *test, const char *name); /* or NONE */

/* The location that `value` points into, or NONE when it is only a number. */
int test_pointee(const Test *test, uint64_t value);

/* Whether `size` bytes at `address` lie inside a location, naturally aligned. */
bool test_can_access(const Test *test, uint64_t address, int size);

/* These take an image laid out like the test's `memory`, and an address that can be accessed. */
uint64_t memory_read(const Test *test, const uint64_t *memory, uint64_t address, IntType type);
void memory_write(const Test *test, uint64_t *memory, uint64_t address, int size, uint64_t value);
