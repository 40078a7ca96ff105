/* Sets seen member by member. Events and pairs of them are bits, and anything else is a list, in
 * which a member may be repeated. */
#include "memory/cat/value.h"

static const CatValue *cell(Interpreter *interpreter, ValueKind kind, const CatValue *first,
                            const CatValue *rest)
{
    return cat_value(interpreter, (CatValue){kind, .first = first, .rest = rest});
}

static const CatValue *cat_pair(Interpreter *interpreter, const CatValue *first,
                                const CatValue *second)
{
    return cell(interpreter, VALUE_TUPLE, first,
                cell(interpreter, VALUE_TUPLE, second, &CAT_EMPTY));
}

static bool is_edge(const CatValue *value)
{
    return value->kind == VALUE_TUPLE && value->first->kind == VALUE_EVENT &&
           value->rest->kind == VALUE_TUPLE && value->rest->first->kind == VALUE_EVENT &&
           value->rest->rest->kind == VALUE_EMPTY;
}

static bool is_empty(const Interpreter *interpreter, const CatValue *set)
{
    return set->kind == VALUE_EMPTY ||
           (set->kind == VALUE_BITS &&
            !bits_any(set->bits, shape_words(interpreter->universe, set->shape)));
}

static Bits *copy_bits(Interpreter *interpreter, const Bits *bits, Shape shape)
{
    return memcpy(cat_new_bits(interpreter, shape), bits,
                  sizeof(Bits) * shape_words(interpreter->universe, shape));
}

const CatValue *cat_add(Interpreter *interpreter, const Syntax *at, const CatValue *member,
                        const CatValue *set)
{
    if (member == NULL || set == NULL)
        return NULL;
    set = is_empty(interpreter, set) ? &CAT_EMPTY : set;
    if (member->kind != VALUE_EVENT && !is_edge(member)) {
        if (set->kind == VALUE_EMPTY || set->kind == VALUE_LIST)
            return cell(interpreter, VALUE_LIST, member, set);
        return cat_fail(interpreter, at, "%s cannot be added to %s", cat_describe(member),
                        cat_describe(set));
    }
    Shape shape = member->kind == VALUE_EVENT ? SHAPE_SET : SHAPE_RELATION;
    const Bits *old = cat_as_bits(interpreter, at, set, shape);
    if (old == NULL)
        return NULL;
    Bits *bits = copy_bits(interpreter, old, shape);
    if (shape == SHAPE_SET)
        bits_add(bits, member->event);
    else
        relation_add(interpreter->universe, bits, member->first->event, member->rest->first->event);
    return cat_bits_value(interpreter, shape, bits);
}

static const CatValue *event_value(Interpreter *interpreter, int event)
{
    return cat_value(interpreter, (CatValue){VALUE_EVENT, .event = event});
}

const CatValue *cat_take(Interpreter *interpreter, const Syntax *at, const CatValue **set)
{
    const CatValue *whole = *set;
    bool going = cat_step(interpreter, at);
    interpreter->depth--;
    if (!going || is_empty(interpreter, whole))
        return NULL;
    if (whole->kind == VALUE_LIST) {
        *set = whole->rest;
        return whole->first;
    }
    if (whole->kind != VALUE_BITS)
        return cat_fail(interpreter, at, "this needs a set, and is given %s", cat_describe(whole));
    Universe universe = interpreter->universe;
    Bits *rest = copy_bits(interpreter, whole->bits, whole->shape);
    int place = bits_next(rest, (int)shape_words(universe, whole->shape), 0);
    rest[place / 64] &= rest[place / 64] - 1;
    *set = cat_bits_value(interpreter, whole->shape, rest);
    const CatValue *column = event_value(interpreter, place % (64 * universe.words));
    if (whole->shape == SHAPE_SET)
        return column;
    return cat_pair(interpreter, event_value(interpreter, place / (64 * universe.words)), column);
}

bool cat_member(Interpreter *interpreter, const Syntax *at, const CatValue *a, const CatValue *set)
{
    for (const CatValue *member; (member = cat_take(interpreter, at, &set)) != NULL;)
        if (cat_equal(interpreter, at, a, member))
            return true;
    return false;
}

bool cat_subset(Interpreter *interpreter, const Syntax *at, const CatValue *a, const CatValue *b)
{
    if (a->kind == VALUE_BITS && b->kind == VALUE_BITS && a->shape == b->shape)
        return !bits_difference(shape_words(interpreter->universe, a->shape),
                                cat_new_bits(interpreter, a->shape), a->bits, b->bits);
    for (const CatValue *member; (member = cat_take(interpreter, at, &a)) != NULL;)
        if (!cat_member(interpreter, at, member, b))
            return false;
    return true;
}

static bool same_contents(Interpreter *interpreter, const Syntax *at, const CatValue *a,
                          const CatValue *b)
{
    if (a->kind == VALUE_EVENT || b->kind == VALUE_EVENT)
        return a->kind == b->kind && a->event == b->event;
    if (a->kind == VALUE_TAG || b->kind == VALUE_TAG)
        return a->kind == b->kind && a->tag == b->tag;
    if (a->kind == VALUE_TUPLE || b->kind == VALUE_TUPLE)
        return a->kind == b->kind && cat_equal(interpreter, at, a->first, b->first) &&
               cat_equal(interpreter, at, a->rest, b->rest);
    return cat_subset(interpreter, at, a, b) && cat_subset(interpreter, at, b, a);
}

bool cat_equal(Interpreter *interpreter, const Syntax *at, const CatValue *a, const CatValue *b)
{
    bool equal = cat_step(interpreter, at) && same_contents(interpreter, at, a, b);
    interpreter->depth--;
    return equal;
}

const CatValue *cat_combine_lists(Interpreter *interpreter, const Syntax *at, GateKind kind,
                                  const CatValue *a, const CatValue *b)
{
    if (b->kind != VALUE_LIST && b->kind != VALUE_EMPTY)
        return cat_fail(interpreter, at, "this needs a set, and is given %s", cat_describe(b));
    const CatValue *result = kind == GATE_UNION ? b : &CAT_EMPTY;
    for (const CatValue *member; (member = cat_take(interpreter, at, &a)) != NULL;)
        if (cat_member(interpreter, at, member, b) == (kind == GATE_INTERSECTION))
            result = cell(interpreter, VALUE_LIST, member, result);
    return interpreter->error ? NULL : result;
}
