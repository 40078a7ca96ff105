/* What the interposer knows of the lock. The lock's variables are in two structs (instances.h): a
 * `shared` one for each mutex, and an `own` one for each acquisition under way. C and C++. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(hidden)

typedef struct {
    size_t shared_size, shared_alignment, own_size, own_alignment;
    unsigned id_limit;    /* the most threads that it can tell apart; 0 for any number */
    bool needs_seat;      /* it has variables of the second kind, or uses the id */
    bool sets_up_nodes;   /* its init may hand the mutex a node, which then travels */
    bool is_the_librarys; /* the program keeps its own mutexes, which are only counted */
    bool has_trylock, has_readers;
    bool may_call_pthread, may_set_errno;
} FencelineForm;

extern const FencelineForm fenceline_form;

/* True while the lock's own code runs, if that calls pthread: those calls go to the C library. */
extern __thread bool fenceline_in_lock;

/* Gives zeroed variables their first values. */
void fenceline_set_up(void *shared, void *own);

void fenceline_acquire(void *shared, void *own, int id);
bool fenceline_try(void *shared, void *own, int id);
void fenceline_release(void *shared, void *own, int id);
void fenceline_acquire_to_read(void *shared, void *own, int id);
void fenceline_release_from_reading(void *shared, void *own, int id);

/* The lock's spin(): the CPU's hint, and now and then a yield. */
void fenceline_spin(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
