/* A command's description, which also yields its help, manual page and completions; and its
 * parsed arguments. */
#pragma once

#include "base/error.h"

#include <stdint.h>

/* A flag whose name is one letter has one dash, and may have its value joined on: -DN=3. One whose
 * `value` ends in "..." may be repeated, and its text then has a line for each value. */
typedef struct {
    const char *name;           /* without the dashes; NULL ends a table */
    const char *value;          /* "LIST", "DURATION", "N", "DIR", "FILE"; NULL for a switch */
    const char *help;           /* one line */
    const char *fallback;       /* the default as it would be typed, or NULL */
    const char *const *choices; /* NULL-ended names that the value is drawn from, or NULL */
} Flag;

typedef enum {
    /* Takes --json. */
    COMMAND_READS,
    /* Also --out, --shard and --resume, and stores its records when given --out. */
    COMMAND_DECIDES,
    /* Also --cpus, --seed and experiment files, and always stores its records. */
    COMMAND_MEASURES,
} CommandKind;

typedef struct Args Args;
typedef struct Session Session;

typedef struct {
    const char *name;
    const char *operands; /* "LOCK..."; with "-- COMMAND", the words after -- are kept apart */
    const char *summary;
    CommandKind kind;
    const Flag *flags;           /* its own, beside those of its kind */
    const char *const *examples; /* NULL-ended whole command lines */
    /* False ends the program with `error` and exit code 2. */
    bool (*run)(Session *session, const Args *args, GError **error);
} Command;

struct Args {
    const Command *command;
    GPtrArray *operands; /* char * */
    GPtrArray *program;  /* char *: the words of "-- COMMAND..." */
    GHashTable *given;   /* flag name to the text typed */
};

/* Every flag that `command` takes, as const Flag pointers. The caller frees the array. */
GPtrArray *command_flags(const Command *command);

/* The flag of that name; or NULL, with the nearest name in the error. */
const Flag *command_flag(const Command *command, const char *name, GError **error);

/* Checks what the flag's own description can: a duration's form, and the names of choices. */
bool flag_accepts(const Flag *flag, const char *value, GError **error);

/* `words` follow the command's name, and end with NULL. */
Args *args_parse(const Command *command, const char *const *words, GError **error);
void args_free(Args *args);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Args, args_free)

/* Sets a flag as if it had been typed; `value` is NULL for a switch. */
bool args_set(Args *args, const char *name, const char *value, GError **error);

bool args_given(const Args *args, const char *flag);

/* As typed, or else the flag's default, or else NULL. */
const char *args_text(const Args *args, const char *name);

/* Each value of a flag that may be repeated. The caller frees them. */
GStrv args_values(const Args *args, const char *flag);

/* "-" or "--", as the flag of that name is spelled. */
const char *flag_dashes(const char *name);

/* Puts "--flag: " before the message in *error, and returns false. */
bool args_blame(const char *flag, GError **error);

/* These leave the output alone when the flag has neither a value nor a default. */
bool args_duration(const Args *args, const char *flag, double *seconds, GError **error);
bool args_count(const Args *args, const char *flag, uint64_t least, uint64_t most, uint64_t *count,
                GError **error);
bool args_choice(const Args *args, const char *flag, int *index, GError **error);

/* A LIST flag as int indices into its choices, without repeats; `fallback` stands in when the flag
 * has no value. The caller frees the array; NULL on failure. */
GArray *args_choices(const Args *args, const char *name, const char *fallback, GError **error);
