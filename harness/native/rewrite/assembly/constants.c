#include "native/rewrite/assembly/constants.h"

#include "isa/value.h"

#include <glib.h>
#include <string.h>

enum { DEPTH_LIMIT = 32, RANKS = 3 };

/* As GNU as ranks them, which is not as C does. */
static const struct {
    const char *symbol;
    Operator operation;
    int rank;
} OPERATORS[] = {
    {"+", OPERATOR_ADD, 0},         {"-", OPERATOR_SUBTRACT, 0},     {"|", OPERATOR_OR, 1},
    {"&", OPERATOR_AND, 1},         {"^", OPERATOR_XOR, 1},          {"*", OPERATOR_MULTIPLY, 2},
    {"<<", OPERATOR_SHIFT_LEFT, 2}, {">>", OPERATOR_SHIFT_RIGHT, 2},
};

static const char *read_chain(const char *at, int rank, int depth, uint64_t *value);

static const char *read_operand(const char *at, int depth, uint64_t *value)
{
    at += strspn(at, " ");
    if (depth > DEPTH_LIMIT)
        return NULL;
    if (*at == '(') {
        at = read_chain(at + 1, 0, depth + 1, value);
        at = at != NULL ? at + strspn(at, " ") : NULL;
        return at != NULL && *at == ')' ? at + 1 : NULL;
    }
    if (*at == '-' || *at == '~') {
        const char *after = read_operand(at + 1, depth + 1, value);
        *value = *at == '-' ? -*value : ~*value;
        return after;
    }
    char *end = NULL;
    *value = g_ascii_strtoull(at, &end, 0);
    return g_ascii_isdigit(*at) && !g_ascii_isalnum(*end) ? end : NULL;
}

static const char *read_chain(const char *at, int rank, int depth, uint64_t *value)
{
    if (rank == RANKS)
        return read_operand(at, depth, value);
    at = read_chain(at, rank + 1, depth, value);
    for (size_t i = 0; at != NULL && i < G_N_ELEMENTS(OPERATORS);) {
        const char *next = at + strspn(at, " ");
        uint64_t right = 0;
        if (OPERATORS[i].rank != rank || !g_str_has_prefix(next, OPERATORS[i].symbol)) {
            i++;
            continue;
        }
        at = read_chain(next + strlen(OPERATORS[i].symbol), rank + 1, depth, &right);
        *value = operator_apply(OPERATORS[i].operation, *value, right, TYPE_BITS);
        i = 0;
    }
    return at;
}

const char *asm_read_constant(const char *text, int64_t *value)
{
    uint64_t bits = 0;
    const char *after = read_chain(text, 0, 0, &bits);
    *value = (int64_t)bits;
    return after;
}
