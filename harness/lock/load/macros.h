/* The signature of a macro, which the compiler cannot give. */
#pragma once

#include "lock/load/outline.h"
#include "lock/load/signature.h"

/* The function that `name` is, or that it stands for through macros which only pass on their
 * arguments in order; or NULL. It belongs to the outline. */
const char *macro_target(const Outline *outline, const char *name);

/* The one typedef of the user's that looks like a lock's, or NULL. It belongs to the outline. */
const char *likely_object_type(const Outline *outline);

/* For any other macro: a parameter named like an id is an int, and the first of the rest is
 * `object`, which may be NULL if that type is not known. */
bool macro_signature(const OutlineName *macro, const Parameter *object, Signature *found,
                     GError **error);
