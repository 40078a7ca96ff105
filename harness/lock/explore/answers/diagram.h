#pragma once

#include "lock/explore/answers/inquiry.h"

/* The state-transition diagram as a JSON string of Graphviz text, or JSON null. */
json_t *diagram_of(const Inquiry *inquiry, Question question);
