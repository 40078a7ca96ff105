/* The Linux kernel's dialect of C tests. */
#pragma once

#include "litmus/load/c_thread.h"

/* Each reads what follows `name` if that is one of its functions, and says whether it was. */
bool kernel_parse_macro(CThread *thread, const Token *name, COperand *result);
bool kernel_parse_primitive(CThread *thread, const Token *name, COperand *result);

/* Reads the test's `Result:` comment. */
void kernel_read_expected(Test *test);

/* Kernel tests keep pointers in ints and cast freely, for herd7 gives their values no size. So
 * every integer is made as wide as a pointer. */
void kernel_widen(Test *test);
