/* What the readers of AArch64 and RISC-V share. Each reads an instruction's operands and adds its
 * ops in one pass, and meanwhile notes a pattern from which the instruction is spelled again. */
#pragma once

#include "isa/assembler.h"

enum { MNEMONIC_LIMIT = 24, PATTERN_LIMIT = 160 };

typedef struct {
    Assembler *assembler;
    Scanner *scanner;
    int line;
    char name[MNEMONIC_LIMIT]; /* in lower case */
    /* Assembler text. A '%' and a letter stand for a register ('w' or 'x', then its number), a
     * label ('L', then its number), a location's offset ('O') or the register that holds them
     * ('M'). */
    char pattern[PATTERN_LIMIT];
    size_t length;
} Reader;

Reader reader_begin(Assembler *assembler, const Token *mnemonic);

/* Checks that no operand is left. Returns the pattern as a Statement's instruction. */
void *reader_end(Reader *reader);

/* Gives the instruction another mnemonic, in the statement's text too. */
void reader_rename(Reader *reader, const char *name);

/* Fails with the instruction's mnemonic and the problem. */
void reader_fail(Reader *reader, const char *problem);

/* Fails for a mnemonic that is not known. */
typedef struct {
    const char *feature;
    const char *prefixes; /* of its mnemonics, with spaces between */
} Unmodelled;
void reader_refuse(Reader *reader, const Token *mnemonic, const Unmodelled *features);

void reader_note(Reader *reader, const char *text);
void reader_note_number(Reader *reader, int64_t number);
void reader_note_field(Reader *reader, char letter, int number);

/* These read a token and note it. */
bool reader_accept(Reader *reader, const char *symbol);
void reader_expect(Reader *reader, const char *symbol);
uint64_t reader_number(Reader *reader);
int reader_label(Reader *reader);

/* Reads one of the NULL-ended `words`, in any letter case. Its index; NONE if another comes next.
 */
int reader_word(Reader *reader, const char *const *words);

/* The number from 0 to `most` that `digits` spell; NONE if they do not. */
int small_number(const char *digits, int most);

void spell_pattern(const void *pattern, const Spelling *spelling, GString *text);

/* Load-exclusive and store-conditional. The reservation is a variable that holds the address and
 * the size; a store to any other fails, and one to the same may fail too. */
void reservation_take(Assembler *assembler, Value address, int size);
void reservation_clear(Assembler *assembler);

/* Goes to the label `failed` if the store is not to happen. Either way the reservation is spent. */
void reservation_spend(Assembler *assembler, Value address, int size, int failed);
