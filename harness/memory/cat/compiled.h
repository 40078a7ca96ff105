/* What is inside a CatModel. */
#pragma once

#include "memory/cat/circuit.h"

/* It passes when `gate` has a cycle, a loop or a member, as `kind` says, just if `negated`.
 * An axiom must pass, and a flag is raised when it does. */
typedef struct {
    CheckKind kind;
    bool negated;
    Gate *gate;
    Gate *hopeful; /* the bound of `gate` that is likelier to pass, or NULL */
    const char *name;
    int flag;
} CatCheck;

struct CatModel {
    Circuit circuit;
    GArray *axioms, *flag_checks; /* CatCheck */
    GPtrArray *choices;           /* Gate */
    Gate *ordered;                /* see cat_ordered_events */
    const char *flag_names[CAT_FLAG_LIMIT + 1];
    uint64_t race_flags;
    int weight;
    CatGuarantees guarantees;
    GPtrArray *files, *variants; /* interned strings, and then NULL */
    const char *macros_path;
};

CatGuarantees cat_find_guarantees(const CatModel *model);
