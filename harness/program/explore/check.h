/* The verdict on a whole program, as a record (docs/records/program.md). */
#pragma once

#include "graphs/verdict.h"
#include "program/load/source.h"

/* A record of `kind` for task.library, which program_build_for_checking made from `source`. The
 * task's label is filled in. With `cause` set, nothing is run and that is the error. */
json_t *program_check(const ProgramSource *source, GraphTask task, const char *kind,
                      const GError *cause);
