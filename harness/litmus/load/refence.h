#pragma once

#include "litmus/load/test.h"

/* Applies a value of --fence to a thread that is not sealed yet: to its ops and to its text. */
void program_refence(ThreadCode *program, Dialect dialect, Fence fence);
