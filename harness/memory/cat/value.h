/* The values of the cat language, and its interpreter.
 *
 * The interpreter runs at two times. Compiling, it is a partial evaluator: functions are applied
 * and sets and relations are gates, and what needs to see single events is put off. Judging an
 * execution, it works out what was put off, on bits. */
#pragma once

#include "memory/cat/circuit.h"

enum { CAT_CALL_DEPTH_LIMIT = 2000, CAT_STEP_LIMIT = 5000000, CAT_MEGABYTE_LIMIT = 48 };

typedef enum {
    VALUE_EMPTY, /* 0 or {}: of any shape, and the end of a list */
    VALUE_GATE,
    VALUE_BITS,
    VALUE_EVENT,
    VALUE_TAG,
    VALUE_TUPLE, /* `first` and `rest`; a pair of events is one */
    VALUE_LIST,  /* a set of anything but events and pairs */
    VALUE_FUNCTION,
    VALUE_PROCEDURE,
    VALUE_PRIMITIVE,
    VALUE_PUT_OFF, /* `syntax` in `scope` */
    VALUE_CHOSEN,  /* by the `with` statement `gate` */
    VALUE_KIND_COUNT
} ValueKind;

typedef struct CatValue CatValue;
typedef struct CatScope CatScope;
typedef struct Interpreter Interpreter;

typedef struct {
    const char *name;
    /* NULL without an error puts the call off. */
    const CatValue *(*call)(Interpreter *interpreter, const Syntax *at, const CatValue *argument);
} CatPrimitive;

extern const CatPrimitive CAT_PRIMITIVES[]; /* ended by a NULL name */

struct CatValue {
    ValueKind kind;
    Shape shape;
    union {
        Gate *gate;
        const Bits *bits;
        int event;
        const char *tag;
        const CatValue *first;
        const Syntax *syntax;
        const CatPrimitive *primitive;
    };
    union {
        const CatValue *rest;
        const CatScope *scope;
    };
};

struct CatScope {
    const char *name;
    const CatValue *value;
    const CatScope *outer;
};

struct Interpreter {
    Arena *arena;
    Circuit *circuit; /* when compiling */
    CatRun *run;      /* when judging */
    Universe universe;
    int depth, steps;
    int catching; /* the `try`s that are open */
    bool is_over; /* a limit was passed, which `try` does not catch */
    GError *error;
};

extern const CatValue CAT_EMPTY;

/* Whatever returns a value returns NULL after an error, and passes a NULL operand on. */
const CatValue *cat_fail(Interpreter *interpreter, const Syntax *at, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Counts a step and a level, which the caller takes off `depth` again. False past a limit. */
bool cat_step(Interpreter *interpreter, const Syntax *at);

const char *cat_describe(const CatValue *value); /* "a set", "a function" */

const CatValue *cat_value(Interpreter *interpreter, CatValue value);
const CatValue *cat_gate_value(Interpreter *interpreter, Gate *gate);
const CatScope *cat_bind(Interpreter *interpreter, const CatScope *scope, const char *name,
                         const CatValue *value);
const CatValue *cat_look_up(const CatScope *scope, const char *name); /* or NULL */

static inline bool cat_is_late(const CatValue *value)
{
    return value->kind == VALUE_PUT_OFF || value->kind == VALUE_CHOSEN;
}

/* Whether its members can be told while compiling. */
static inline bool cat_is_known(const CatValue *value)
{
    return value->kind != VALUE_GATE && !cat_is_late(value);
}

/* interpret.c */
const CatValue *cat_evaluate(Interpreter *interpreter, const Syntax *syntax, const CatScope *scope);
const CatValue *cat_force(Interpreter *interpreter, const CatValue *value); /* when judging */

/* These extend `*scope`, and are false after an error. */
bool cat_bind_pattern(Interpreter *interpreter, const Syntax *pattern, const CatValue *value,
                      const CatScope **scope);
bool cat_bind_let(Interpreter *interpreter, const Syntax *let, const CatScope **scope);
bool cat_bind_recursive(Interpreter *interpreter, const Syntax *let, const CatScope **scope);

/* The body of the case that fits, with its names added to `*scope`; or NULL. */
const Syntax *cat_match(Interpreter *interpreter, const Syntax *match, const CatValue *value,
                        const CatScope **scope);

/* operators.c */
const CatValue *cat_operate(Interpreter *interpreter, const Syntax *at, GateKind kind,
                            const CatValue *a, const CatValue *b);
const CatValue *cat_operator(Interpreter *interpreter, const Syntax *at, const CatValue *a,
                             const CatValue *b);
const CatValue *cat_all_events(Interpreter *interpreter);
Gate *cat_as_gate(Interpreter *interpreter, const Syntax *at, const CatValue *value, Shape shape);
const Bits *cat_as_bits(Interpreter *interpreter, const Syntax *at, const CatValue *value,
                        Shape shape);
Bits *cat_new_bits(Interpreter *interpreter, Shape shape);
const CatValue *cat_bits_value(Interpreter *interpreter, Shape shape, const Bits *bits);

/* The gates that a value which was put off may read. */
GPtrArray *cat_gates_read(Circuit *circuit, const CatValue *value);

/* members.c: sets of any kind, seen member by member. */
const CatValue *cat_add(Interpreter *interpreter, const Syntax *at, const CatValue *member,
                        const CatValue *set);

/* Takes a member out of `*set`. NULL when it is empty, or after an error. */
const CatValue *cat_take(Interpreter *interpreter, const Syntax *at, const CatValue **set);

bool cat_equal(Interpreter *interpreter, const Syntax *at, const CatValue *a, const CatValue *b);
bool cat_member(Interpreter *interpreter, const Syntax *at, const CatValue *a, const CatValue *set);
bool cat_subset(Interpreter *interpreter, const Syntax *at, const CatValue *a, const CatValue *b);
const CatValue *cat_combine_lists(Interpreter *interpreter, const Syntax *at, GateKind kind,
                                  const CatValue *a, const CatValue *b);
