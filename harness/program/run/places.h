#pragma once

#include "program/run/embedded/tally.h"
#include "records/record.h"

/* The fault's threads as a JSON array, each at its innermost line in the user's own files. */
json_t *places_of(const Fault *fault, const char *executable);
