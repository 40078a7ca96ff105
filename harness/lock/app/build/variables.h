/* The variables that a unit defines at file scope, and where it uses them, from its tokens. It is a
 * skim, and whatever it misses makes the build fail (interposer.c), never a wrong lock. */
#pragma once

#include "native/rewrite/tokens.h"

typedef struct {
    const Token *name;
    const Token *first, *last; /* of its whole declaration, up to the semicolon */
    const Token *value;        /* the `=` or `{` that starts its initialiser, or NULL */
    const Token *value_end;    /* the token after that initialiser */
    bool is_array;
    bool is_thread_local;
} Variable;

typedef struct {
    const Token *name;
    const Token *parameter; /* the name of its last, or NULL */
    const Token *open;      /* its `(` */
    const Token *close;     /* the `}` that ends it */
} Function;

typedef struct {
    GArray *tokens;
    GArray *variables; /* Variable; constants and `extern` ones are left out */
    GArray *functions; /* Function, for those with a body */
} Skim;

/* `text` must outlast it. */
Skim *skim_new(const char *text);
void skim_free(Skim *skim);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Skim, skim_free)

/* Adds to `uses` the tokens of `function` that mean the file-scope `name`. */
void find_uses(const Function *function, const Token *name, GPtrArray *uses);

/* Whether the word is a member's name, as after `.` or `->`. */
bool is_member(const Token *word);
