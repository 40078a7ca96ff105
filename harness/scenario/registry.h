/* The scenarios built into the program. */
#pragma once

#include "base/error.h"
#include "scenario/scenario.h"

/* Every `const Scenario *`, in teaching order. The caller frees the array. */
GPtrArray *scenarios_all(void);

/* Ignores letter case. NULL, with the nearest name in the error, when there is none. */
const Scenario *scenario_find(const char *typed, GError **error);
