#pragma once

#include "lock/explore/answers/bounds.h"

/* The state-transition diagram as a JSON string of Graphviz text, or JSON null. */
json_t *diagram_of(const LoadedLock *lock, SearchPlan plan);
