/* The table of memory models. A model is a row, and the order of the rows means nothing. */
#pragma once

#include "base/error.h"

/* Names a row. Users' files get the rows from MODEL_COUNT up to MODEL_LIMIT as they are named. */
typedef enum {
    MODEL_SC,
    MODEL_TSO,
    MODEL_PSO,
    MODEL_RC11,
    MODEL_AARCH64,
    MODEL_RISCV,
    MODEL_COUNT,
    MODEL_LIMIT = 32
} Model;

/* How the engines that run code let a store become visible. */
typedef enum {
    STORES_BY_AXIOMS_ONLY, /* they cannot: the model is for litmus tests */
    STORES_AT_ONCE,
    STORES_BUFFERED_BY_THREAD,
    STORES_BUFFERED_BY_LOCATION,
    STORES_BY_HAPPENS_BEFORE,
} StoreVisibility;

typedef struct {
    const char *name;
    const char *alias;        /* or NULL */
    const char *architecture; /* whose CPUs it describes, as ARCH_NAME spells it; or NULL */
    StoreVisibility stores;
    bool has_data_races;
    const char *file; /* a user's .cat or .cfg, as typed; NULL for models/<name>.cat */
} ModelRow;

const ModelRow *model_row(Model model);

static inline const char *model_name(Model model)
{
    return model_row(model)->name;
}

/* Whether locks and programs can be checked under it, and not only litmus tests. */
static inline bool model_runs_code(Model model)
{
    return model_row(model)->stores != STORES_BY_AXIOMS_ONLY;
}

/* Fails, naming the model and those that would do, unless it runs code. */
bool model_check_runs_code(Model model, GError **error);

/* The built-in models: indexed by Model, and ended by NULL. */
extern const char *const MODEL_NAMES[];

/* Finds the model that a user typed: a name, an alias, or the path of a .cat or .cfg file, which
 * is not read yet. Any thread may call it. */
bool model_named(const char *typed, Model *model, GError **error);

/* The model that a CPU of this architecture is held to. */
Model model_of_architecture(const char *architecture);
