/* What cycles can be made of in each language that tests are generated in, under the names that
 * diyone7 gives them. Every list ends with a NULL name. A `usual` row is one that --size uses
 * unasked. */
#pragma once

#include "base/error.h"

typedef struct {
    const char *name;
    const char *code;
    bool usual;
    bool surveyed; /* though it is not usual */
} NamedBarrier;

typedef enum { FEEDS_ADDRESS, FEEDS_DATA, FEEDS_BRANCH } Feed;

typedef struct {
    const char *name;
    Feed feeds;
    bool usual;
    bool selects;     /* the value passes through a conditional select */
    const char *then; /* an instruction that follows the branch, or NULL */
} Dependency;

typedef enum { COMBINE_REPLACE, COMBINE_ADD, COMBINE_OR, COMBINE_XOR, COMBINE_CLEAR } Combination;
typedef enum { UPDATE_SINGLE, UPDATE_EXCLUSIVE, UPDATE_COMPARING, UPDATE_UNREAD } UpdateForm;

/* A read-modify-write. */
typedef struct {
    const char *name;
    const char *code;
    Combination combination;
    UpdateForm form;
    bool usual;
} NamedUpdate;

/* Acquire, release and the like. Each text is what the mark adds to that kind of access, or NULL
 * where it cannot stand. */
typedef struct {
    const char *name;
    const char *on_read, *on_write;
    bool usual;
    bool is_atomic; /* the access becomes a read-modify-write */
} Mark;

typedef struct {
    const char *name, *meaning;
} Synonym;

typedef struct Step Step;
typedef struct ThreadText ThreadText;

typedef struct {
    const char *name;    /* as --arch spells it */
    const char *machine; /* as uname does, or NULL */
    const char *dialect; /* the first word of a test */
    const char *unmarked;
    const NamedBarrier *barriers; /* the first is the full fence */
    const Dependency *dependencies;
    const NamedUpdate *updates;
    const Mark *marks;
    const Synonym *synonyms; /* for the start of an edge's name */
    /* The marks that order an access as a fence would, and what a survey calls them. */
    struct {
        const char *read, *write, *label;
    } ordering_marks;
    int registers;
    bool has_functions; /* threads are C functions, not columns */
    /* Appends one access with what leads up to it. NULL, or why there is no such instruction. */
    const char *(*write_step)(ThreadText *thread, const Step *step);
} Target;

extern const Target TARGET_X86_64, TARGET_AARCH64, TARGET_RISCV, TARGET_C;

/* Ended by NULL. */
extern const char *const TARGET_NAMES[];

/* By its name, or its machine's. */
const Target *target_named(const char *name, GError **error);
