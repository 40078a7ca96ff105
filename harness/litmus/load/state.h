/* Final states: rows of values, one for each of a test's columns. */
#pragma once

#include "litmus/load/test.h"

/* Stands for a value that a model lets a cycle of copies make up, and is spelled "thin-air". */
enum { THIN_AIR_VALUE = 0x7417a125 };

/* Reads every column. */
bool state_passes_filter(const Test *test, const uint64_t *row);

/* These read the shown columns only. */
bool state_satisfies(const Test *test, const uint64_t *row);
int state_compare(const Test *test, const uint64_t *left, const uint64_t *right);
void state_spell(const Test *test, const uint64_t *row, GString *text); /* replaces `text` */

/* Whether the condition is about this state: it satisfies an `exists`, or breaks a `forall`. */
bool state_is_sought(const Test *test, const uint64_t *row);

/* Each appends to `text`. */
void spell_value(const Test *test, uint64_t value, IntType type, GString *text); /* -1, or x */
void spell_address(const Test *test, uint64_t address, GString *text);           /* x, or t[1] */
void spell_column(const Test *test, const Column *column, GString *text);        /* 0:rax, [x] */
