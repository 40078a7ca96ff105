/* The models' verdicts on locks, set against what the hardware showed. */
#pragma once

#include "records/record.h"

/* The `check` and `explain` records of locks, of locks and programs, or of litmus tests. The caller
 * releases them. */
json_t *lock_checks(const json_t *records);
json_t *code_checks(const json_t *records);
json_t *test_checks(const json_t *records);

/* The hardware runs that a lock's check speaks for: the same lock and fences, and no more threads.
 * The caller releases them. */
json_t *runs_covered(const json_t *records, const json_t *check);

/* Whether the hardware broke what this check, made under the CPU's own model, says must hold. */
bool check_contradicted(const json_t *records, const json_t *check);

/* Adds to `sentences`, an array that frees its strings, one for each lock or test in which one
 * machine's hardware did what its model rules out. */
void find_contradictions(const json_t *records, GPtrArray *sentences);
