/* Source code for the threads of a test, made from what was parsed and never from its text. */
#pragma once

#include "base/error.h"
#include "litmus/run/layout.h"

/* Fails, saying why, unless code can be made for a CPU that uname -m calls `architecture`. NULL
 * stands for any CPU at all. */
bool test_can_run_on(const Test *test, const char *architecture, GError **error);

/* Appends a ThreadFunction for every thread of each test, to the one text or the other. */
void emit_tests(const Test *const *tests, int count, GString *source, GString *assembly);

void emit_c_test(const Test *test, int number, GString *source);

/* What `source` is to be compiled with, ended by NULL. */
extern const char *const C_THREAD_FLAGS[];

/* The instructions of each thread, without the loop. The caller frees them. */
char *assembly_test_listing(const Test *test, GError **error);

/* Wraps one instruction set's threads in the loop that repeats them. */
typedef struct {
    const char *architecture;
    const char *needed; /* what a thread must leave unused */
    bool (*leaves_registers)(const ThreadCode *code);
    /* Appends the function `name`; with NULL, only the thread's own instructions. */
    void (*emit_thread)(const Test *test, int thread, const char *name, GString *out);
} LoopWriter;

extern const LoopWriter LOOP_X86, LOOP_AARCH64, LOOP_RISCV;

/* For those: the thread's own instructions, and the label at their end. It adds the offsets of the
 * locations to `spelling`, and takes one with no label prefix as asking for a listing. */
void emit_statements(const Test *test, int thread, Spelling spelling, GString *out);
