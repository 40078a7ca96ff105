/* The languages in which a test's threads are written, a row each. */
#pragma once

#include "isa/isa.h"
#include "memory/fence.h"

typedef enum {
    DIALECT_X86_64,
    DIALECT_X86,
    DIALECT_C, /* C11's atomics, or the kernel's macros */
    DIALECT_AARCH64,
    DIALECT_RISCV,
    DIALECT_COUNT
} Dialect;

typedef struct Parser Parser;

typedef struct {
    const char *name;  /* the first word of a test */
    const Isa *isa;    /* NULL for C */
    const char *model; /* the name of its own memory model */
    FencedSubject fenced_as;
    void (*parse_threads)(Parser *parser);
} DialectRow;

extern const DialectRow DIALECTS[DIALECT_COUNT];
extern const char *const DIALECT_NAMES[DIALECT_COUNT];
