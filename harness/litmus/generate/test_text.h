/* The .litmus file of a cycle. */
#pragma once

#include "litmus/generate/cycle.h"

/* A line of every generated file, by which it is known that it may be replaced. */
#define GENERATOR_LINE "Generator=fenceline"

/* Takes a normalised cycle. The caller frees the text; NULL on failure. */
char *cycle_test_text(const Cycle *cycle, const char *name, GError **error);
