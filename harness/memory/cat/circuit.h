/* A compiled model: a graph of operations on sets and relations, in which equal parts are shared
 * (hash-consing). A gate's operands come before it, except round a recursion. */
#pragma once

#include "memory/cat/cat.h"
#include "memory/cat/syntax.h"

enum { GATE_LIMIT = 50000, GATE_DEPTH_LIMIT = 1000 };

typedef enum {
    GATE_EMPTY,
    GATE_ALL,
    GATE_INPUT,     /* `index` into the table of inputs */
    GATE_ANNOTATED, /* the events with the annotation `detail` */
    GATE_UNION,
    GATE_INTERSECTION,
    GATE_DIFFERENCE,
    GATE_SEQUENCE,
    GATE_PRODUCT,
    GATE_INVERSE,
    GATE_CLOSURE,
    GATE_IDENTITY,
    GATE_DOMAIN,
    GATE_RANGE,
    GATE_UNKNOWN,     /* number `index` of the Recursion `detail`, as far as it has been solved */
    GATE_SOLUTION,    /* the same, solved */
    GATE_INTERPRETED, /* the CatValue `detail`, which needs to see single events */
    GATE_CHOICE,      /* number `index` of the `with` statements, over the CatValue `detail` */
    GATE_KIND_COUNT
} GateKind;

typedef struct Gate Gate;

struct Gate {
    GateKind kind;
    Shape shape;
    int index;
    bool upper; /* of an input */
    Gate *a, *b;
    const void *detail;

    int number, depth;
    bool varies;
    GPtrArray *reads; /* the gates it needs other than a and b, or NULL */
    const char *name; /* the first that a `let` gave it */
    Gate *bounds[2];  /* see bounds.c */
    bool bounds_known[2];
};

/* The equations of one `let rec`. */
typedef struct {
    const Syntax *place;
    int count;
    Gate **unknowns, **bodies, **solutions;
    GPtrArray *dependents; /* the gates to work out again when an unknown changes */
} Recursion;

typedef struct {
    Arena arena;
    GPtrArray *gates, *arrays;
    GHashTable *shared;
    const CatInput *inputs;
    bool as_written;
} Circuit;

void circuit_init(Circuit *circuit, const CatInput *inputs, bool as_written);
void circuit_clear(Circuit *circuit);

/* An array that lasts as long as the circuit. */
GPtrArray *circuit_array(Circuit *circuit);

/* The gate with the first seven fields of `wanted`, and with its `reads` if it is new. */
Gate *circuit_gate(Circuit *circuit, Gate wanted);

Gate *circuit_empty(Circuit *circuit, Shape shape);
Gate *circuit_input(Circuit *circuit, const char *name); /* or NULL */

bool gate_is_input(const Circuit *circuit, const Gate *gate, const char *name); /* NULL is not */

/* The shape that an operation on operands of this shape gives. */
Shape gate_result_shape(GateKind kind, Shape operands);

/* An operation on a, and b if it takes two, simplified. */
Gate *circuit_apply(Circuit *circuit, GateKind kind, Gate *a, Gate *b);

/* Make each unknown, then fill in the bodies, then close it, which makes the solutions. */
Recursion *recursion_open(Circuit *circuit, const Syntax *place, int count);
Gate *recursion_unknown(Circuit *circuit, Recursion *recursion, int index, Shape shape);
void recursion_close(Circuit *circuit, Recursion *recursion);

/* A gate that holds at most, or with `upper` at least, what `gate` holds in any completion of a
 * partial execution, and just what it holds in a complete one. NULL if there is none. */
Gate *circuit_bound(Circuit *circuit, Gate *gate, bool upper);
