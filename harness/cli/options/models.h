/* Reading --model. A flag whose choices are MODEL_NAMES also takes aliases and files. */
#pragma once

#include "cli/options/args.h"
#include "memory/model.h"

typedef struct {
    Model models[MODEL_LIMIT];
    int count;
} ModelList;

/* The models that a LIST flag names, without repeats; none when the flag has no value. */
bool args_models(const Args *args, const char *flag, ModelList *list, GError **error);

/* For locks and programs: refuses by name a model that is only for litmus tests, and gives every
 * model that runs code when the flag has no value. */
bool args_code_models(const Args *args, const char *flag, ModelList *list, GError **error);

/* For a flag that takes one model. These leave `model` alone when it has no value. */
bool args_model(const Args *args, const char *flag, Model *model, GError **error);
bool args_code_model(const Args *args, const char *flag, Model *model, GError **error);
