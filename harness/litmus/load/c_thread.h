/* What the parsers of C statements, expressions and atomic calls share. They add ops as they read,
 * so operands are evaluated from left to right. */
#pragma once

#include "litmus/load/parser.h"

typedef struct {
    Parser *parser;
    Scanner *scanner;
    ThreadCode *code;
    Assembler assembler;
    Type parameters[LOCATION_LIMIT]; /* by location; `stars` is 0 where there is none */
    int expansions;                  /* the depth of macros that the scanner is in */
    size_t expanded;                 /* bytes, so far */
    int break_label, continue_label; /* NONE outside a loop */
    int closing_line;                /* where the latest body ended */
} CThread;

typedef enum {
    OPERAND_VALUE,
    OPERAND_LOCATION, /* the constant address of one */
    OPERAND_VARIABLE, /* may be assigned to */
    OPERAND_POINTEE,  /* what `value` points to, not read yet */
} COperandKind;

typedef struct {
    COperandKind kind;
    Value value;
    Type type;
} COperand;

void c_parse_statement(CThread *thread);

/* May return an OPERAND_POINTEE, which c_read turns into a value. */
COperand c_parse_expression(CThread *thread);

/* Reads the arguments of the function `name`, from the opening parenthesis on. */
COperand c_parse_call(CThread *thread, const Token *name);

COperand c_number(uint64_t number);
COperand c_temporary(CThread *thread, Type type);
COperand c_read(CThread *thread, COperand operand);
Value c_value(CThread *thread, COperand operand); /* reads it too */
COperand c_pointee(CThread *thread, COperand pointer);
COperand c_compute(CThread *thread, COperand left, Operator operation, COperand right);
COperand c_convert(CThread *thread, COperand operand, Type type);
void c_assign(CThread *thread, COperand place, COperand operand);

void c_add(CThread *thread, Op op);
int c_new_label(CThread *thread);
void c_place_label(CThread *thread, int label);
void c_jump(CThread *thread, int label);

/* What runs from here up to the label `join` has a control dependency on the condition. */
void c_jump_if(CThread *thread, Value condition, int label, int join);
void c_jump_unless(CThread *thread, COperand condition, int label, int join);
