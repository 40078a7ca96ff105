/* The x86 instructions that a test may use, as parsed. Operands are in AT&T order. */
#pragma once

#include "isa/assembler.h"

/* Numbered in the order in which states list them. */
enum { X86_RAX = 0, X86_RCX = 2, X86_RDX = 3, X86_RSP = 7, X86_R8 = 8, X86_REGISTERS = 16 };

typedef struct {
    int number; /* NONE when there is no such register */
    int size;
    bool is_high; /* the second byte: ah, bh, ch or dh */
} X86Register;

typedef enum {
    FORM_MOVE,
    FORM_MOVE_NONTEMPORAL,
    FORM_MOVE_IF,
    FORM_EXTEND,
    FORM_ADDRESS,
    FORM_ARITHMETIC,
    FORM_WITH_CARRY,
    FORM_MULTIPLY,
    FORM_COMPARE,
    FORM_SHIFT,
    FORM_ROTATE,
    FORM_BIT,
    FORM_BIT_TEST,
    FORM_BIT_SCAN,
    FORM_BIT_COUNT,
    FORM_SWAP_BYTES,
    FORM_STEP, /* inc and dec */
    FORM_NEGATE,
    FORM_INVERT,
    FORM_EXCHANGE,
    FORM_EXCHANGE_ADD,
    FORM_COMPARE_EXCHANGE,
    FORM_SET_IF,
    FORM_JUMP,
    FORM_JUMP_IF,
    FORM_RETURN,
    FORM_FENCE,
    FORM_FLUSH,
    FORM_NOTHING,
    FORM_LABEL,
    FORM_COUNT
} X86Form;

typedef struct {
    const char *name; /* without a size suffix or a condition code */
    X86Form form;
    Operator operation;
    bool is_signed;
    bool from_low_end; /* rotates or scans from the lowest bit upwards */
    Order order;
    Tags tags;
} X86Mnemonic;

typedef enum { OPERAND_IMMEDIATE = 1, OPERAND_REGISTER = 2, OPERAND_MEMORY = 4 } X86OperandKind;

typedef struct {
    X86OperandKind kind;
    uint64_t number;   /* an immediate, or a displacement */
    X86Register base;  /* the register itself, or the base of an address */
    X86Register index; /* of an address */
    int scale;
    int location; /* of an address that has no base */
} X86Operand;

typedef struct X86Instruction {
    const X86Mnemonic *mnemonic;
    int size;        /* of its operands, in bytes */
    int source_size; /* of one that is extended; otherwise 0 */
    int condition;   /* as the processor numbers them */
    int label;       /* that it jumps to */
    bool locked;
    X86Operand source, destination; /* a single operand is the destination */
} X86Instruction;

extern const X86Mnemonic X86_MNEMONICS[]; /* ended by a NULL name */

/* Indexed by condition. Those that test parity are NULL. */
extern const char *const X86_CONDITION_NAMES[];

/* Names ignore letter case. This also sets the size and condition that the name implies. */
const X86Mnemonic *x86_mnemonic_named(const char *name, X86Instruction *instruction);

X86Register x86_register_named(const char *name);
const char *x86_register_name(int number, int size);
bool x86_register_exists(X86Register named, const Isa *isa);

bool x86_shifts(X86Form form); /* or rotates */

void x86_swap_operands(X86Instruction *instruction);

/* Settles the size and the order of the operands. NULL, or why the processor has no such form. */
const char *x86_check_operands(X86Instruction *instruction, const Assembler *assembler);

/* Adds the ops that do what a checked instruction does. */
void x86_lower(Assembler *assembler, const X86Instruction *instruction);

void *x86_read(Assembler *assembler, const Token *mnemonic);
