/* Source code for the threads of a test, made from what was parsed and never from its text. */
#pragma once

#include "litmus/run/layout.h"

/* Each appends a ThreadFunction for every thread of the test that has `number` in its library. */
void emit_x86_test(const Test *test, int number, GString *assembly);
void emit_c_test(const Test *test, int number, GString *source);

/* The instructions of one thread of an x86 test, as emit_x86_test has them, without the loop. */
void emit_x86_listing(const Test *test, int thread, GString *listing);

/* The loop needs two registers that the thread leaves alone. */
bool x86_leaves_registers(const ThreadCode *program);
