/* The table of memory models. A model is a row, and the order of the rows means nothing. */
#pragma once

#include "base/error.h"

/* Names a row of the table. */
typedef enum { MODEL_SC, MODEL_TSO, MODEL_PSO, MODEL_RC11, MODEL_COUNT } Model;

/* How the engines that run code let a store become visible. */
typedef enum {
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
} ModelRow;

const ModelRow *model_row(Model model);

static inline const char *model_name(Model model)
{
    return model_row(model)->name;
}

/* Indexed by Model, and ended by NULL. */
extern const char *const MODEL_NAMES[];

/* Finds the model that a user typed, by its name or alias. */
bool model_named(const char *typed, Model *model, GError **error);

/* The model that a CPU of this architecture is held to. */
Model model_of_architecture(const char *architecture);
