/* Memory models written in herd's cat language (Alglave, Maranget and Tautschnig, "Herding Cats").
 *
 * A model is compiled once into a circuit of operations on sets and relations. A CatRun then asks
 * it about executions, which may be partial: see bounds.c. */
#pragma once

#include "base/error.h"
#include "memory/cat/relation.h"

enum { CAT_FLAG_LIMIT = 64 };

/* A set or relation that models may name, and that the caller supplies. */
typedef struct {
    const char *name; /* NULL ends a table */
    Shape shape;
    bool varies; /* between executions that have the same events */
} CatInput;

typedef struct {
    const CatInput *inputs; /* must outlive the model, and hold "co" and "W" */
    const char *path;       /* of a .cat or .cfg file; with `text`, only what errors call it */
    const char *text;       /* or NULL to read the file */
    bool as_written;        /* keeps the author's grouping, for cat_violation, at a cost in speed */
} CatSource;

typedef struct CatModel CatModel;

/* Errors name a file and a line. The result never changes, so threads may share it. */
CatModel *cat_compile(const CatSource *source, GError **error);
void cat_model_free(CatModel *model);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CatModel, cat_model_free)

/* The path of the .def file that a .cfg names, or NULL. */
const char *cat_macros_path(const CatModel *model);

/* Whether any of its definitions is made from the input of this name. */
bool cat_uses_input(const CatModel *model, const char *name);

/* The paths of the user's files that were read, ended by NULL. */
const char *const *cat_files(const CatModel *model);

/* Flags are numbered by name, and a set of them is a mask. NULL past the last. */
const char *cat_flag_name(const CatModel *model, int flag);

/* The flags that mean a data race: `data-race`, and every `undefined_unless`. */
uint64_t cat_race_flags(const CatModel *model);

int cat_axiom_count(const CatModel *model);

/* How many operations judging one execution may take. */
int cat_weight(const CatModel *model);

/* What the axioms can be seen to imply, so that a search need not try the contrary. */
typedef struct {
    bool coherence; /* each location alone is sequentially consistent */
    bool atomicity; /* no other thread's write comes between the two halves of an rmw */
} CatGuarantees;

CatGuarantees cat_guarantees(const CatModel *model);

/* The execution under judgement. Each function is given a cleared `out`. Of an input that varies,
 * `fill` gives what is decided, or with `upper` all that it may yet come to hold. */
typedef struct {
    Universe universe;
    void (*fill)(void *context, int input, bool upper, Bits *out);
    void (*fill_annotated)(void *context, const char *annotation, Bits *out);
    void *context;
} CatExecution;

typedef struct CatRun CatRun;

CatRun *cat_run_new(const CatModel *model);
void cat_run_free(CatRun *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CatRun, cat_run_free)

/* Turns to another set of events. The model's `with` statements may give it several ways to look
 * at them: these two move to the first and the next, and are false when there is none. */
bool cat_run_start(CatRun *run, CatExecution execution);
bool cat_run_next(CatRun *run);

/* The events that the model wants `co` to order besides W, or NULL. */
const Bits *cat_ordered_events(CatRun *run);

/* Call this whenever an input that varies has changed. */
void cat_run_changed(CatRun *run);

/* False only if no completion of a partial execution is allowed. */
bool cat_may_allow(CatRun *run);

/* Those of `flags` that some completion may raise. */
uint64_t cat_may_raise(CatRun *run, uint64_t flags);

/* Whether a complete execution is allowed. If so, adds to `raised` those of `flags` it raises. */
bool cat_allows(CatRun *run, uint64_t flags, uint64_t *raised);

/* Once it is set, the answers mean nothing. */
const GError *cat_run_error(const CatRun *run);

typedef struct {
    int from, to;
    const char *relation;
} CatEdge;

typedef struct {
    const char *axiom; /* its name, or else its file and line */
    const char *kind;  /* "acyclic", "irreflexive" or "empty" */
    int axioms_passed; /* before it */
    GArray *edges;     /* CatEdge: a shortest cycle, or a pair that should not be related */
} CatViolation;

/* For each of `flags` that an allowed execution raises, a CatEdge that shows it, if there is one.
 * The caller frees the array. */
GArray *cat_flagged_edges(CatRun *run, uint64_t flags);

/* The first axiom that a complete execution breaks. The caller frees `edges`. */
bool cat_violation(CatRun *run, CatViolation *violation);
