#include "litmus/load/dialect.h"

#include "litmus/load/parser.h"

const DialectRow DIALECTS[DIALECT_COUNT] = {
    [DIALECT_X86_64] = {"X86_64", &ISA_X86_64, "tso", FENCED_ASSEMBLY_TEST, parse_thread_table},
    [DIALECT_X86] = {"X86", &ISA_X86, "tso", FENCED_ASSEMBLY_TEST, parse_thread_table},
    [DIALECT_C] = {"C", NULL, "rc11", FENCED_C_TEST, parse_c_threads},
    [DIALECT_AARCH64] = {"AArch64", &ISA_AARCH64, "aarch64", FENCED_ASSEMBLY_TEST,
                         parse_thread_table},
    [DIALECT_RISCV] = {"RISCV", &ISA_RISCV, "riscv", FENCED_ASSEMBLY_TEST, parse_thread_table},
};

const char *const DIALECT_NAMES[DIALECT_COUNT] = {"X86_64", "X86", "C", "AArch64", "RISCV"};
