/* The x86 instructions that a test may use, as parsed. Operands are in AT&T order. */
#pragma once

#include "isa/assembler.h"

/* Numbered in the order in which states list them. */
enum { X86_RAX = 0, X86_RSP = 7, X86_R8 = 8, X86_REGISTERS = 16 };

typedef struct {
    int number; /* NONE when there is no such register */
    int size;
} X86Register;

typedef enum {
    FORM_MOVE,
    FORM_MOVE_NONTEMPORAL,
    FORM_MOVE_IF,
    FORM_ADDRESS,
    FORM_ARITHMETIC,
    FORM_COMPARE,
    FORM_SHIFT,
    FORM_BIT,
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
    int size;      /* of its operands, in bytes */
    int condition; /* as the processor numbers them */
    int label;     /* that it jumps to */
    bool locked;
    X86Operand source, destination; /* a single operand is the destination */
} X86Instruction;

/* Indexed by condition. Those that test parity are NULL. */
extern const char *const X86_CONDITION_NAMES[];

/* Names ignore letter case. This also sets the size and condition that the name implies. */
const X86Mnemonic *x86_mnemonic_named(const char *name, X86Instruction *instruction);

X86Register x86_register_named(const char *name);
const char *x86_register_name(int number, int size);
bool x86_register_exists(X86Register named, const Isa *isa);

void x86_swap_operands(X86Instruction *instruction);

/* Settles the size and the order of the operands. NULL, or why the processor has no such form. */
const char *x86_check_operands(X86Instruction *instruction, const Location *locations);

/* Adds the ops that do what a checked instruction does. */
void x86_lower(Assembler *assembler, const X86Instruction *instruction);

void *x86_read(Assembler *assembler, const Token *mnemonic);
