/* What one line of a compiler's x86-64 assembly does to memory and to the scratch registers. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum { LINE_OTHER, LINE_LABEL, LINE_INSTRUCTION, LINE_CALL } LineKind;

enum { SCRATCH_WORD_COUNT = 9, SCRATCH_VECTOR_COUNT = 16 };

/* Sets of what a call may change: a bit for each of SCRATCH_WORDS, each vector, and the flags. */
enum {
    SCRATCH_RESULT_WORDS = 3,
    SCRATCH_RESULTS = SCRATCH_RESULT_WORDS | 3 << SCRATCH_WORD_COUNT,
    SCRATCH_FLAGS = 1 << (SCRATCH_WORD_COUNT + SCRATCH_VECTOR_COUNT),
    SCRATCH_ALL = 2 * SCRATCH_FLAGS - 1,
};

extern const char *const SCRATCH_WORDS[SCRATCH_WORD_COUNT];

typedef struct {
    const char *text;
    LineKind kind;
    const char *callee;  /* to the end of the line */
    const char *operand; /* in memory, or NULL */
    int operand_length;
    unsigned size; /* of that operand; 0 if the instruction is not known */
    bool reads, writes;
    bool on_stack;
    uint32_t scratch; /* what it may leave a value in */
} AssemblyLine;

/* Only labels that can be jumped to are LINE_LABEL. */
AssemblyLine x86_line_read(const char *text);
