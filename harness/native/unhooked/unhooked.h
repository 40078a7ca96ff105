/* Hooks for the accesses that -fsanitize=thread leaves out: the copy of a struct that is passed or
 * returned by value, and the load that a store to a bit-field makes. */
#pragma once

/* On other CPUs, code that could make such an access is refused. */
#if defined(__x86_64__)
enum { HOOKS_EVERY_ACCESS = 1 };
#else
enum { HOOKS_EVERY_ACCESS = 0 };
#endif

/* The last argument of the hook fenceline_instruction, after the address and the size. */
enum {
    INSTRUCTION_READS = 1,
    INSTRUCTION_WRITES = 2,
    INSTRUCTION_AFTER_STORE_HOOK = 4, /* no call has come since the compiler's hook for a store */
};

/* Takes a compiler's x86-64 assembly. The caller frees the result. */
char *hook_remaining_accesses(const char *assembly);
