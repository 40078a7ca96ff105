/* Scenarios as operands of `check` and `explain`, which take them for programs. */
#pragma once

#include "program/load/source.h"
#include "records/record.h"

/* Whether `typed` names a scenario or one of its variants, and no file. */
bool is_proof(const char *typed);

/* The operands (char *), with each scenario replaced by its variants. The caller frees them. */
GPtrArray *proofs_expanded(const GPtrArray *operands);

/* As program_source_load, for a file or a proof. */
ProgramSource *program_or_proof_load(const char *typed, const BuildOptions *options,
                                     GError **error);

/* Completes the record of a proof, and leaves that of a file alone. */
void proof_complete(const ProgramSource *source, json_t *record);
