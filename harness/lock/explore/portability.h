/* What a verdict under a model weaker than x86's must say of code that is written for one CPU. */
#pragma once

#include "lock/explore/task.h"

/* Adds to a `check` record a warning if other CPUs compile other lines, or else "advisory" if
 * it builds only for x86 and the model was not asked for. */
void note_portability(const Task *task, json_t *record);
