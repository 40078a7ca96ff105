#pragma once

#include "litmus/load/kernel_macros.h"
#include "litmus/load/test.h"

/* A barrier to add to a thread, before one of the statements that it has without any added. */
typedef struct {
    int thread, statement;
    const Barrier *barrier; /* one of test_barriers() */
} AddedBarrier;

typedef struct {
    Fence fence;
    /* With these, the kernel's macros make the events that the kernel's model judges. Without,
     * they are lowered to C11's atomics, and RCU is refused by name. */
    const KernelMacros *macros;
    /* &ISA_AARCH64 or &ISA_RISCV turns a C test's orders into that machine's tags and barriers, by
     * the standard mapping. Other dialects ignore it. */
    const Isa *target;
    const AddedBarrier *added;
    int added_count;
} LoadOptions;

/* Reads a litmus file's decoded text. Errors name `label` and a line. */
Test *test_load(const char *label, const char *text, const LoadOptions *options, GError **error);

/* The same, with no option but `fence`. */
Test *test_parse(const char *label, const char *text, Fence fence, GError **error);

/* The barriers that can be added to a test as it was loaded, cheapest first. A C test that is
 * mapped to a machine takes that machine's. */
const Barrier *test_barriers(const Test *test);
