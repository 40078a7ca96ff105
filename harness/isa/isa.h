/* The instruction sets. Each is one row: how to read, lower and respell it, and its barriers. */
#pragma once

#include "isa/scanner.h"
#include "isa/thread_code.h"

#include <glib.h>

typedef struct Assembler Assembler;

enum { REGISTER_LIMIT = 32 };

typedef struct {
    const char *text; /* as a test spells it; NULL ends a list */
    unsigned keeps;
    int cost; /* only a rank: what orders more costs more */
} Barrier;

/* What changes when an instruction is written out for an assembler. */
typedef struct {
    const int *registers;     /* the number that each register becomes; NULL keeps them all */
    const char *label_prefix; /* label 3 is "<prefix>3", and the end of the thread "<prefix>end" */
    /* Where an instruction names a location, as x86's and RISC-V's `la` do, the location is at
     * location_offsets[its index] bytes from the register numbered `memory_register`. */
    const int64_t *location_offsets;
    int memory_register;
} Spelling;

typedef struct {
    const char *name;        /* as uname -m and --arch have it */
    const Barrier *barriers; /* cheapest first; the last is the full fence */

    /* The number of the register that a test's state may call `name`, or NONE. */
    int (*register_named)(const char *name);
    const char *(*state_name)(int number);     /* "X3", as final states have it */
    const char *(*assembler_name)(int number); /* "x3", for the whole register */

    /* Reads what follows the mnemonic and adds the ops. Returns a Statement's instruction. */
    void *(*read)(Assembler *assembler, const Token *mnemonic);

    /* Appends a Statement's instruction as GNU as takes it; several are joined with "; ". */
    void (*spell)(const void *instruction, const Spelling *spelling, GString *text);
} Isa;

extern const Isa ISA_X86_64, ISA_X86, ISA_AARCH64, ISA_RISCV;

const Barrier *barrier_full(const Barrier *barriers);

void spell_label(const Spelling *spelling, int label, GString *text);

/* Appends any statement of a thread, a label included, with no line end. */
void isa_spell(const Isa *isa, const ThreadCode *code, int statement, const Spelling *spelling,
               GString *text);
