/* The syntax tree of a .cat file. */
#pragma once

#include "base/error.h"
#include "memory/cat/arena.h"

/* The comments name the parts a, b and c. A list is linked through `next`. */
typedef enum {
    SYNTAX_NAME, /* as a pattern, a NULL name is `_` */
    SYNTAX_TAG,
    SYNTAX_EMPTY, /* 0 */
    SYNTAX_ALL,   /* _ */
    SYNTAX_SET,   /* {a...} */
    SYNTAX_TUPLE, /* (a...) */
    SYNTAX_UNION,
    SYNTAX_INTERSECTION,
    SYNTAX_DIFFERENCE,
    SYNTAX_SEQUENCE,
    SYNTAX_PRODUCT,
    SYNTAX_ADD, /* a ++ b */
    SYNTAX_COMPLEMENT,
    SYNTAX_INVERSE,
    SYNTAX_PLUS,
    SYNTAX_STAR,
    SYNTAX_OPTIONAL,
    SYNTAX_IDENTITY, /* [a] */
    SYNTAX_APPLY,    /* a b */
    SYNTAX_FUNCTION, /* fun a -> b */
    SYNTAX_BINDING,  /* a = b; in a match, a -> b */
    SYNTAX_LET,      /* let a... in b; as a statement it has no b */
    SYNTAX_LET_REC,
    SYNTAX_TRY,   /* try a with b */
    SYNTAX_IF,    /* if a then b else c, where a is one of the next three */
    SYNTAX_EQUAL, /* a = b */
    SYNTAX_SUBSET,
    SYNTAX_MEMBER,
    SYNTAX_MATCH, /* match a with b... */

    SYNTAX_BLOCK, /* a... */
    SYNTAX_CHECK, /* of a, as `name` */
    SYNTAX_INCLUDE,
    SYNTAX_ENUM,      /* enum name = a... */
    SYNTAX_PROCEDURE, /* procedure name a = b end */
    SYNTAX_CALL,      /* call a b as name */
    SYNTAX_FORALL,    /* forall name in a do b end */
    SYNTAX_WITH,      /* with name from a */
    SYNTAX_KIND_COUNT
} SyntaxKind;

typedef enum { CHECK_ACYCLIC, CHECK_IRREFLEXIVE, CHECK_EMPTY, CHECK_KIND_COUNT } CheckKind;
typedef enum { ROLE_AXIOM, ROLE_FLAG, ROLE_UNDEFINED_UNLESS, ROLE_ASSERT } CheckRole;

extern const char *const CHECK_KIND_NAMES[CHECK_KIND_COUNT];

typedef struct Syntax Syntax;

struct Syntax {
    SyntaxKind kind;
    int line;
    const char *file, *name; /* interned */
    Syntax *a, *b, *c, *next;
    CheckKind check;
    CheckRole role;
    bool negated;
};

enum { CAT_NESTING_LIMIT = 200 };

/* A SYNTAX_BLOCK, or NULL. Tests of variants are settled here, by the NULL-ended `variants`. */
const Syntax *cat_parse(Arena *arena, const char *file, const char *text,
                        const char *const *variants, GError **error);
