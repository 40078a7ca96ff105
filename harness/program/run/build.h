/* Builds a program as an executable whose accesses call the library in embedded/. */
#pragma once

#include "memory/fence.h"
#include "program/load/source.h"

bool fence_applies_to_programs(Fence fence, GError **error);

/* The executable's path, which the caller frees. It runs only as trial.h starts it. The
 * program's other files are added to `files`, which frees its strings. */
char *stress_build(const ProgramSource *source, Fence fence, GPtrArray *files, GError **error);
