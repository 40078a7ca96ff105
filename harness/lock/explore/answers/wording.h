/* Names, values and steps of a search, in the words of the lock's source. The caller frees each. */
#pragma once

#include "lock/explore/answers/bounds.h"

/* Stands for what the lock protects: a plain counter that each critical section increments. */
#define DATA_NAME "(data)"

typedef struct {
    const Symbols *symbols;
    const Machine *machine;
} Wording;

char *slot_name(Wording wording, int slot);
char *slot_value(Wording wording, int slot, int value);

/* What a store writes to, and what it writes. */
char *write_name(Wording wording, unsigned write);
char *write_value(Wording wording, unsigned write);

/* A step but for `enter`, `leave` and the data's flush, which depend on what came before. */
typedef struct {
    const char *kind;
    char *action;
    char *variable; /* or NULL */
    char *value;    /* or NULL */
} StepText;

StepText tell_step(Wording wording, const Step *step);
void step_text_clear(StepText *told);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(StepText, step_text_clear)

/* The slots whose values are followed, by address. A GArray of ints. */
GArray *followed_slots(const ThreadTables *tables);
