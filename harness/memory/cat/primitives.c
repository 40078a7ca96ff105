/* The functions that the cat language cannot define for itself. */
#include "memory/cat/value.h"

static const CatValue *domain(Interpreter *interpreter, const Syntax *at, const CatValue *argument)
{
    return cat_operate(interpreter, at, GATE_DOMAIN, argument, NULL);
}

static const CatValue *range(Interpreter *interpreter, const Syntax *at, const CatValue *argument)
{
    return cat_operate(interpreter, at, GATE_RANGE, argument, NULL);
}

static const CatValue *tag2events(Interpreter *interpreter, const Syntax *at, const CatValue *tag)
{
    if (tag->kind != VALUE_TAG || interpreter->circuit == NULL)
        return cat_fail(interpreter, at, "tag2events needs a tag that is known beforehand");
    return cat_gate_value(interpreter, circuit_gate(interpreter->circuit,
                                                    (Gate){GATE_ANNOTATED, .detail = tag->tag}));
}

/* The classes of an equivalence relation. */
static const CatValue *classes(Interpreter *interpreter, const Syntax *at, const CatValue *argument)
{
    Universe universe = interpreter->universe;
    const Bits *same =
        interpreter->run ? cat_as_bits(interpreter, at, argument, SHAPE_RELATION) : NULL;
    const CatValue *found = same ? &CAT_EMPTY : NULL;
    for (int event = 0; found != NULL && event < universe.events; event++) {
        const Bits *row = ROW(universe, same, event);
        if (bits_next(row, universe.words, 0) == event)
            found = cat_add(interpreter, at, cat_bits_value(interpreter, SHAPE_SET, row), found);
    }
    return found;
}

typedef struct {
    Interpreter *interpreter;
    const Syntax *at;
    const Bits *order;
    int placed[CAT_EVENT_LIMIT];
    const CatValue *found;
} Linearisation;

static void add_total_order(Linearisation *work, int count)
{
    Bits *total = cat_new_bits(work->interpreter, SHAPE_RELATION);
    for (int i = 0; i < count; i++)
        for (int j = i + 1; j < count; j++)
            relation_add(work->interpreter->universe, total, work->placed[i], work->placed[j]);
    work->found = cat_add(work->interpreter, work->at,
                          cat_bits_value(work->interpreter, SHAPE_RELATION, total), work->found);
}

static void linearise(Linearisation *work, Bits *left, int count)
{
    Universe universe = work->interpreter->universe;
    if (!bits_any(left, (size_t)universe.words))
        add_total_order(work, count);
    FOR_EACH_BIT (event, left, universe.words) {
        bool is_first = true;
        FOR_EACH_BIT (other, left, universe.words)
            is_first &= !relation_has(universe, work->order, other, event);
        if (is_first && cat_step(work->interpreter, work->at)) {
            left[event / 64] ^= (Bits)1 << event % 64;
            work->placed[count] = event;
            linearise(work, left, count + 1);
            bits_add(left, event);
        }
        work->interpreter->depth -= is_first;
    }
}

/* Every total order of a set that extends a relation. */
static const CatValue *linearisations(Interpreter *interpreter, const Syntax *at,
                                      const CatValue *argument)
{
    if (argument->kind != VALUE_TUPLE || argument->rest->kind != VALUE_TUPLE)
        return cat_fail(interpreter, at, "linearisations needs a set and a relation");
    if (interpreter->run == NULL)
        return NULL;
    const Bits *set = cat_as_bits(interpreter, at, argument->first, SHAPE_SET);
    const Bits *order = cat_as_bits(interpreter, at, argument->rest->first, SHAPE_RELATION);
    if (set == NULL || order == NULL)
        return NULL;
    Linearisation work = {interpreter, at, order, .found = &CAT_EMPTY};
    Bits left[ROW_WORD_LIMIT];
    linearise(&work, memcpy(left, set, sizeof(Bits) * (size_t)interpreter->universe.words), 0);
    return interpreter->error ? NULL : work.found;
}

const CatPrimitive CAT_PRIMITIVES[] = {
    {"domain", domain},         {"range", range},
    {"classes", classes},       {"linearisations", linearisations},
    {"tag2events", tag2events}, {NULL, NULL},
};
