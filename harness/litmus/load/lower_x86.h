#pragma once

#include "litmus/load/parser.h"
#include "litmus/load/x86.h"

/* Adds the ops that do what a checked instruction does. */
void x86_lower(Parser *parser, ThreadCode *program, const X86Instruction *instruction);
