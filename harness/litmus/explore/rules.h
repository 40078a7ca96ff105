/* A model's compiled file, and the form of a test that it judges. */
#pragma once

#include "litmus/load/parse.h"
#include "memory/cat/cat.h"
#include "memory/model.h"

typedef struct {
    CatModel *cat;
    KernelMacros *macros; /* those that a .cfg file names, or NULL */
} ModelRules;

/* Compiled when first asked for, by any thread, and kept. NULL if its files have an error. */
const ModelRules *model_rules(Model model, GError **error);

/* A fresh copy with the author's grouping, for cat_violation. */
CatModel *model_compile_as_written(Model model, GError **error);

bool model_applies(Model model, const Test *test);

/* "the model rc11 applies only to C tests", for the caller to free. */
char *model_describe_subjects(Model model);

/* The model that a dialect's tests are written for. */
Model model_of_dialect(Dialect dialect);

/* How a test must be loaded for the model: C is mapped to an architecture's instructions, and the
 * kernel's macros make the kernel's events. */
LoadOptions model_load_options(Model model, const Test *test);

/* `test` itself, or else one loaded again and left in `*reloaded` for the caller to free. Its
 * final states have the same columns. NULL on failure. */
const Test *test_for_model(const Test *test, Model model, Test **reloaded, GError **error);
