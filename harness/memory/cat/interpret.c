/* Expressions. A function here that returns NULL with no error has met something that needs to see
 * single events, and its whole expression is put off until there are some. */
#include "base/text.h"
#include "memory/cat/run.h"

typedef const CatValue *Evaluator(Interpreter *, const Syntax *, const CatScope *);

const CatValue *cat_force(Interpreter *interpreter, const CatValue *value)
{
    if (value == NULL || interpreter->run == NULL)
        return value;
    if (value->kind == VALUE_PUT_OFF)
        return cat_evaluate(interpreter, value->syntax, value->scope);
    if (value->kind == VALUE_CHOSEN)
        return interpreter->run->chosen[value->gate->index];
    if (value->kind == VALUE_TUPLE && !(cat_is_known(value->first) && value->rest == &CAT_EMPTY)) {
        const CatValue *first = cat_force(interpreter, value->first);
        const CatValue *rest = cat_force(interpreter, value->rest);
        if (first == NULL || rest == NULL)
            return NULL;
        return cat_value(interpreter, (CatValue){VALUE_TUPLE, .first = first, .rest = rest});
    }
    if (value->kind != VALUE_GATE)
        return value;
    const Bits *bits = cat_gate_bits(interpreter->run, value->gate);
    return cat_bits_value(interpreter, value->shape,
                          bits ? bits : cat_new_bits(interpreter, value->shape));
}

static const CatValue *not_defined(Interpreter *interpreter, const Syntax *name,
                                   const CatScope *scope)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (; scope != NULL && interpreter->catching == 0; scope = scope->outer)
        g_ptr_array_add(names, (void *)scope->name);
    g_ptr_array_add(names, NULL);
    g_autofree char *suggestion = text_suggestion(name->name, (const char *const *)names->pdata);
    return cat_fail(interpreter, name,
                    "'%s'%s is not defined, and is not a kind of event or a relation that "
                    "Fenceline makes",
                    name->name, suggestion);
}

static const CatValue *evaluate_name(Interpreter *interpreter, const Syntax *name,
                                     const CatScope *scope)
{
    const CatValue *value = cat_look_up(scope, name->name);
    return value ? cat_force(interpreter, value) : not_defined(interpreter, name, scope);
}

static const CatValue *evaluate_constant(Interpreter *interpreter, const Syntax *constant,
                                         const CatScope *scope)
{
    if (constant->kind == SYNTAX_FUNCTION)
        return cat_value(interpreter,
                         (CatValue){VALUE_FUNCTION, .syntax = constant, .scope = scope});
    if (constant->kind == SYNTAX_TAG)
        return cat_value(interpreter, (CatValue){VALUE_TAG, .tag = constant->name});
    return constant->kind == SYNTAX_ALL ? cat_all_events(interpreter) : &CAT_EMPTY;
}

static const CatValue *add_known(Interpreter *interpreter, const Syntax *at, const CatValue *member,
                                 const CatValue *set)
{
    if (member == NULL || set == NULL || !cat_is_known(member) || !cat_is_known(set))
        return NULL;
    return cat_add(interpreter, at, member, set);
}

static const CatValue *evaluate_set(Interpreter *interpreter, const Syntax *set,
                                    const CatScope *scope)
{
    const CatValue *value = &CAT_EMPTY;
    for (const Syntax *member = set->a; member != NULL; member = member->next)
        value = add_known(interpreter, set, cat_evaluate(interpreter, member, scope), value);
    return value;
}

static const CatValue *evaluate_items(Interpreter *interpreter, const Syntax *item,
                                      const CatScope *scope)
{
    if (item == NULL)
        return &CAT_EMPTY;
    const CatValue *first = cat_evaluate(interpreter, item, scope);
    const CatValue *rest =
        cat_step(interpreter, item) ? evaluate_items(interpreter, item->next, scope) : NULL;
    interpreter->depth--;
    if (first == NULL || rest == NULL)
        return NULL;
    return cat_value(interpreter, (CatValue){VALUE_TUPLE, .first = first, .rest = rest});
}

static const CatValue *evaluate_tuple(Interpreter *interpreter, const Syntax *tuple,
                                      const CatScope *scope)
{
    return evaluate_items(interpreter, tuple->a, scope);
}

static const CatValue *evaluate_operator(Interpreter *interpreter, const Syntax *at,
                                         const CatScope *scope)
{
    const CatValue *a = cat_evaluate(interpreter, at->a, scope);
    const CatValue *b = at->b ? cat_evaluate(interpreter, at->b, scope) : NULL;
    if (interpreter->error != NULL)
        return NULL;
    return at->kind == SYNTAX_ADD ? add_known(interpreter, at, a, b)
                                  : cat_operator(interpreter, at, a, b);
}

bool cat_bind_pattern(Interpreter *interpreter, const Syntax *pattern, const CatValue *value,
                      const CatScope **scope)
{
    if (value == NULL)
        return false;
    if (pattern->kind == SYNTAX_NAME) {
        *scope = cat_bind(interpreter, *scope, pattern->name, value);
        return true;
    }
    const Syntax *part = pattern->a;
    for (; part != NULL && value->kind == VALUE_TUPLE; part = part->next, value = value->rest)
        *scope = cat_bind(interpreter, *scope, part->name, value->first);
    if (part == NULL && value->kind == VALUE_EMPTY)
        return true;
    return cat_fail(interpreter, pattern, "the number of values is not the number of these names");
}

static const CatValue *evaluate_apply(Interpreter *interpreter, const Syntax *call,
                                      const CatScope *scope)
{
    const CatValue *function = cat_evaluate(interpreter, call->a, scope);
    const CatValue *argument = cat_evaluate(interpreter, call->b, scope);
    if (function == NULL || argument == NULL || cat_is_late(function))
        return NULL;
    if (function->kind == VALUE_PRIMITIVE)
        return function->primitive->call(interpreter, call, argument);
    if (function->kind != VALUE_FUNCTION)
        return cat_fail(interpreter, call, "%s is used as a function; is an operator missing?",
                        cat_describe(function));
    Syntax parameters = *function->syntax->a;
    if (parameters.kind == SYNTAX_TUPLE && cat_is_late(argument))
        return NULL;
    parameters.file = call->file;
    parameters.line = call->line;
    scope = function->scope;
    return cat_bind_pattern(interpreter, &parameters, argument, &scope)
               ? cat_evaluate(interpreter, function->syntax->b, scope)
               : NULL;
}

bool cat_bind_let(Interpreter *interpreter, const Syntax *let, const CatScope **scope)
{
    if (let->kind == SYNTAX_LET_REC)
        return cat_bind_recursive(interpreter, let, scope);
    const CatScope *outer = *scope;
    for (const Syntax *binding = let->a; binding != NULL; binding = binding->next)
        if (!cat_bind_pattern(interpreter, binding->a, cat_evaluate(interpreter, binding->b, outer),
                              scope))
            return false;
    return true;
}

static const CatValue *evaluate_let(Interpreter *interpreter, const Syntax *let,
                                    const CatScope *scope)
{
    return cat_bind_let(interpreter, let, &scope) ? cat_evaluate(interpreter, let->b, scope) : NULL;
}

static const CatValue *evaluate_try(Interpreter *interpreter, const Syntax *try,
                                    const CatScope *scope)
{
    interpreter->catching++;
    const CatValue *value = cat_evaluate(interpreter, try->a, scope);
    interpreter->catching--;
    if (value != NULL || interpreter->is_over)
        return value;
    g_clear_error(&interpreter->error);
    return cat_evaluate(interpreter, try->b, scope);
}

static const CatValue *evaluate_if(Interpreter *interpreter, const Syntax *choice,
                                   const CatScope *scope)
{
    const Syntax *test = choice->a;
    const CatValue *a = cat_evaluate(interpreter, test->a, scope);
    const CatValue *b = cat_evaluate(interpreter, test->b, scope);
    if (a == NULL || b == NULL || !cat_is_known(a) || !cat_is_known(b))
        return NULL;
    bool holds = test->kind == SYNTAX_EQUAL    ? cat_equal(interpreter, test, a, b)
                 : test->kind == SYNTAX_SUBSET ? cat_subset(interpreter, test, a, b)
                                               : cat_member(interpreter, test, a, b);
    return cat_evaluate(interpreter, holds ? choice->b : choice->c, scope);
}

const Syntax *cat_match(Interpreter *interpreter, const Syntax *match, const CatValue *value,
                        const CatScope **scope)
{
    const CatValue *rest = value;
    const CatValue *first = value->kind == VALUE_TAG ? NULL : cat_take(interpreter, match, &rest);
    for (const Syntax *option = match->b; option && !interpreter->error; option = option->next) {
        const Syntax *pattern = option->a;
        if (pattern->kind == SYNTAX_ADD && first != NULL) {
            *scope = cat_bind(interpreter, *scope, pattern->a->name, first);
            *scope = cat_bind(interpreter, *scope, pattern->b->name, rest);
            return option->b;
        }
        if (pattern->kind == SYNTAX_NAME ||
            (value->kind == VALUE_TAG ? pattern->kind == SYNTAX_TAG && pattern->name == value->tag
                                      : pattern->kind == SYNTAX_SET && first == NULL))
            return option->b;
    }
    cat_fail(interpreter, match, "no case of this match fits %s", cat_describe(value));
    return NULL;
}

static const CatValue *evaluate_match(Interpreter *interpreter, const Syntax *match,
                                      const CatScope *scope)
{
    const CatValue *value = cat_evaluate(interpreter, match->a, scope);
    const Syntax *body =
        value && cat_is_known(value) ? cat_match(interpreter, match, value, &scope) : NULL;
    return body ? cat_evaluate(interpreter, body, scope) : NULL;
}

const CatValue *cat_evaluate(Interpreter *interpreter, const Syntax *syntax, const CatScope *scope)
{
    static Evaluator *const EVALUATORS[SYNTAX_KIND_COUNT] = {
        [SYNTAX_NAME] = evaluate_name,         [SYNTAX_TAG] = evaluate_constant,
        [SYNTAX_EMPTY] = evaluate_constant,    [SYNTAX_ALL] = evaluate_constant,
        [SYNTAX_FUNCTION] = evaluate_constant, [SYNTAX_SET] = evaluate_set,
        [SYNTAX_TUPLE] = evaluate_tuple,       [SYNTAX_APPLY] = evaluate_apply,
        [SYNTAX_LET] = evaluate_let,           [SYNTAX_LET_REC] = evaluate_let,
        [SYNTAX_TRY] = evaluate_try,           [SYNTAX_IF] = evaluate_if,
        [SYNTAX_MATCH] = evaluate_match,
    };
    Evaluator *evaluate = EVALUATORS[syntax->kind] ? EVALUATORS[syntax->kind] : evaluate_operator;
    const CatValue *value =
        cat_step(interpreter, syntax) ? evaluate(interpreter, syntax, scope) : NULL;
    interpreter->depth--;
    if (interpreter->error != NULL)
        return NULL;
    g_assert(value != NULL || interpreter->circuit != NULL);
    return value ? value
                 : cat_value(interpreter,
                             (CatValue){VALUE_PUT_OFF, .syntax = syntax, .scope = scope});
}
