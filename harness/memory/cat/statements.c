#include "memory/cat/statements.h"

typedef bool Executor(CatCompiler *compiler, const Syntax *statement);

static const CatValue *evaluate(CatCompiler *compiler, const Syntax *expression)
{
    return cat_evaluate(&compiler->interpreter, expression, compiler->scope);
}

static bool define(CatCompiler *compiler, const char *name, const CatValue *value)
{
    compiler->scope = cat_bind(&compiler->interpreter, compiler->scope, name, value);
    return value != NULL;
}

static bool execute_block(CatCompiler *compiler, const Syntax *block)
{
    for (const Syntax *statement = block->a; statement != NULL; statement = statement->next)
        if (!cat_execute(compiler, statement))
            return false;
    return true;
}

/* What the block defines ends with it. */
static bool execute_within(CatCompiler *compiler, const Syntax *block, const CatScope *scope)
{
    const CatScope *outer = compiler->scope;
    compiler->scope = scope;
    bool done = cat_execute(compiler, block);
    compiler->scope = outer;
    return done;
}

static bool execute_let(CatCompiler *compiler, const Syntax *let)
{
    const CatScope *before = compiler->scope;
    if (!cat_bind_let(&compiler->interpreter, let, &compiler->scope))
        return false;
    for (const CatScope *at = compiler->scope; at != before; at = at->outer)
        if (at->value->kind == VALUE_GATE && at->value->gate->name == NULL)
            at->value->gate->name = at->name;
    return true;
}

static bool add_flag(CatCompiler *compiler, const Syntax *at, CatCheck check)
{
    CatModel *model = compiler->model;
    while (model->flag_names[check.flag] != NULL && model->flag_names[check.flag] != check.name)
        check.flag++;
    if (check.flag == CAT_FLAG_LIMIT)
        return cat_fail(&compiler->interpreter, at, "more flags than the limit of %d",
                        CAT_FLAG_LIMIT);
    model->flag_names[check.flag] = check.name;
    if (at->role == ROLE_UNDEFINED_UNLESS || strcmp(check.name, "data-race") == 0)
        model->race_flags |= (uint64_t)1 << check.flag;
    check.negated = check.negated == (at->role == ROLE_FLAG);
    g_array_append_val(model->flag_checks, check);
    return true;
}

static bool add_check(CatCompiler *compiler, const Syntax *at, CatCheck check)
{
    if (check.gate == NULL || compiler->skips_checks)
        return check.gate != NULL;
    if (check.name == NULL) {
        g_autofree char *file = g_path_get_basename(at->file);
        g_autofree char *place = g_strdup_printf("%s:%d", file, at->line);
        check.name = compiler->call_name ? compiler->call_name : g_intern_string(place);
    }
    if (check.kind != CHECK_EMPTY && check.gate->kind == GATE_CLOSURE) {
        check.kind = CHECK_ACYCLIC;
        check.gate = check.gate->a;
    }
    if (at->role != ROLE_AXIOM)
        return add_flag(compiler, at, check);
    g_array_append_val(compiler->model->axioms, check);
    return true;
}

static bool execute_check(CatCompiler *compiler, const Syntax *check)
{
    const CatValue *value = evaluate(compiler, check->a);
    if (value == NULL)
        return false;
    Shape shape =
        check->check == CHECK_EMPTY && value->kind == VALUE_GATE ? value->shape : SHAPE_RELATION;
    Gate *gate = cat_as_gate(&compiler->interpreter, check, value, shape);
    return add_check(compiler, check,
                     (CatCheck){check->check, check->negated, gate, .name = check->name});
}

/* The tag 'once gives its name to the set Once. */
static bool execute_enum(CatCompiler *compiler, const Syntax *tags)
{
    Interpreter *interpreter = &compiler->interpreter;
    const CatValue *all = &CAT_EMPTY;
    for (const Syntax *tag = tags->a; tag != NULL; tag = tag->next) {
        g_autofree char *set = g_strdup(tag->name);
        set[0] = g_ascii_toupper(set[0]);
        Gate *gate =
            circuit_gate(interpreter->circuit, (Gate){GATE_ANNOTATED, .detail = tag->name});
        define(compiler, g_intern_string(set), cat_gate_value(interpreter, gate));
        all = cat_add(interpreter, tags, evaluate(compiler, tag), all);
    }
    return define(compiler, tags->name, all);
}

static bool execute_procedure(CatCompiler *compiler, const Syntax *procedure)
{
    CatValue *value =
        ARENA_NEW(compiler->interpreter.arena, CatValue, VALUE_PROCEDURE, .syntax = procedure);
    define(compiler, procedure->name, value);
    value->scope = compiler->scope;
    return true;
}

static bool execute_call(CatCompiler *compiler, const Syntax *call)
{
    const CatValue *procedure = evaluate(compiler, call->a);
    if (procedure == NULL || procedure->kind != VALUE_PROCEDURE)
        return cat_fail(&compiler->interpreter, call, "'%s' is not a procedure", call->a->name);
    const CatScope *scope = procedure->scope;
    const char *outer_name = compiler->call_name;
    compiler->call_name = call->name ? call->name : outer_name;
    bool done = cat_bind_pattern(&compiler->interpreter, procedure->syntax->a,
                                 evaluate(compiler, call->b), &scope) &&
                execute_within(compiler, procedure->syntax->b, scope);
    compiler->call_name = outer_name;
    return done;
}

static const CatValue *evaluate_known(CatCompiler *compiler, const Syntax *statement)
{
    const CatValue *value = evaluate(compiler, statement->a);
    if (value == NULL || cat_is_known(value))
        return value;
    return cat_fail(&compiler->interpreter, statement,
                    "Fenceline takes `forall` and `match` statements over tags, not over events");
}

static bool execute_forall(CatCompiler *compiler, const Syntax *forall)
{
    Interpreter *interpreter = &compiler->interpreter;
    const CatValue *rest = evaluate_known(compiler, forall);
    for (const CatValue *member; rest && (member = cat_take(interpreter, forall, &rest)) != NULL;)
        execute_within(compiler, forall->b,
                       cat_bind(interpreter, compiler->scope, forall->name, member));
    return interpreter->error == NULL;
}

static bool execute_match(CatCompiler *compiler, const Syntax *match)
{
    const CatValue *value = evaluate_known(compiler, match);
    const Syntax *block =
        value ? cat_match(&compiler->interpreter, match, value, &compiler->scope) : NULL;
    return block != NULL && cat_execute(compiler, block);
}

/* Of `with co from generate_cos(base)`, with the function of cross.cat: the events to order. */
static Gate *events_of_coherence(CatCompiler *compiler, const Syntax *with)
{
    const Syntax *call = with->a;
    if (strcmp(with->name, "co") != 0 || call->kind != SYNTAX_APPLY ||
        g_strcmp0(call->a->name, "generate_cos") != 0)
        return NULL;
    const CatValue *function = cat_look_up(compiler->scope, call->a->name);
    if (function == NULL || function->kind != VALUE_FUNCTION ||
        !g_str_has_suffix(function->syntax->file, "cross.cat"))
        return NULL;
    const CatValue *writes = cat_look_up(function->scope, g_intern_static_string("W"));
    if (writes->kind != VALUE_GATE || writes->shape != SHAPE_SET || writes->gate->varies)
        return NULL;
    const Gate *part = writes->gate;
    while (part->kind == GATE_UNION)
        part = part->a;
    return part == circuit_input(&compiler->model->circuit, "W") ? writes->gate : NULL;
}

/* The search makes every coherence order itself, a pair at a time. That one of them extends `base`
 * is the same as that no edge of `base` goes against it. */
static bool take_coherence(CatCompiler *compiler, const Syntax *with, Gate *writes)
{
    CatModel *model = compiler->model;
    Circuit *circuit = &model->circuit;
    Gate *co = circuit_input(circuit, "co");
    Gate *base =
        cat_as_gate(&compiler->interpreter, with, evaluate(compiler, with->a->b), SHAPE_RELATION);
    if (base == NULL)
        return false;
    if (writes->kind != GATE_INPUT)
        model->ordered = writes;
    define(compiler, with->name, cat_gate_value(&compiler->interpreter, co));
    if (base == circuit_input(circuit, "co0"))
        return true;
    Gate *same = circuit_apply(circuit, GATE_IDENTITY, writes, NULL);
    Gate *against = circuit_apply(circuit, GATE_INVERSE, co, NULL);
    against = circuit_apply(circuit, GATE_UNION, same, against);
    against = circuit_apply(circuit, GATE_INTERSECTION, base, against);
    return add_check(compiler, with,
                     (CatCheck){CHECK_EMPTY, false, against, .name = "coherence-order"});
}

static bool execute_with(CatCompiler *compiler, const Syntax *with)
{
    CatModel *model = compiler->model;
    Gate *writes = events_of_coherence(compiler, with);
    if (writes != NULL)
        return take_coherence(compiler, with, writes);
    if (evaluate(compiler, with->a) == NULL)
        return false;
    const CatValue *options =
        cat_value(&compiler->interpreter,
                  (CatValue){VALUE_PUT_OFF, .syntax = with->a, .scope = compiler->scope});
    Gate *choice = circuit_gate(
        &model->circuit, (Gate){GATE_CHOICE, .index = (int)model->choices->len, .detail = options,
                                .reads = cat_gates_read(&model->circuit, options)});
    g_ptr_array_add(model->choices, choice);
    return define(compiler, with->name,
                  cat_value(&compiler->interpreter,
                            (CatValue){VALUE_CHOSEN, .gate = choice, .rest = options}));
}

bool cat_execute(CatCompiler *compiler, const Syntax *statement)
{
    static Executor *const EXECUTORS[SYNTAX_KIND_COUNT] = {
        [SYNTAX_BLOCK] = execute_block,         [SYNTAX_LET] = execute_let,
        [SYNTAX_LET_REC] = execute_let,         [SYNTAX_CHECK] = execute_check,
        [SYNTAX_INCLUDE] = cat_execute_include, [SYNTAX_ENUM] = execute_enum,
        [SYNTAX_PROCEDURE] = execute_procedure, [SYNTAX_CALL] = execute_call,
        [SYNTAX_FORALL] = execute_forall,       [SYNTAX_MATCH] = execute_match,
        [SYNTAX_WITH] = execute_with,
    };
    bool done = cat_step(&compiler->interpreter, statement) &&
                EXECUTORS[statement->kind](compiler, statement);
    compiler->interpreter.depth--;
    return done;
}
