/* Which names are declared atomic. It reads declarations as they are commonly written, and what
 * it misses keeps its seq_cst operators. */
#pragma once

#include "native/rewrite/tokens.h"

typedef struct {
    int depth;       /* subscripts and stars between the name and the atomic */
    bool is_integer; /* so that += is fetch_add */
} AtomicShape;

typedef struct AtomicNames AtomicNames;

AtomicNames *atomic_names_new(void);
void atomic_names_free(AtomicNames *names);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AtomicNames, atomic_names_free)

/* Takes the tokens of syntax_tokens, which must outlive `names`. */
void atomic_names_learn(AtomicNames *names, const GArray *tokens, bool is_cxx);

/* For a use of a variable or member. NULL if it is not atomic, or if `name` declares it. */
const AtomicShape *atomic_names_find(const AtomicNames *names, const Token *name);
