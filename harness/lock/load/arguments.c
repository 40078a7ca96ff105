#include "lock/load/arguments.h"

#include <string.h>

static const char ID_NAMES[] = "^(my_?|thread_?|t|p)?(id|idx|index|num|no)$|"
                               "^(me|self|thread|who|i|slot|cpu|core|proc|process|rank)(_?id)?$";
static const char VAGUE_NAMES[] = "^.?.?$|id$|thread|proc|cpu|index|number|unused|ignore";
static const char CLUSTER_NAMES[] = "cluster|numa|socket";
static const char OBJECT_NAMES[] = "lock|queue|tail|mutex|^(l|m|q|this)$";
static const char NODE_TYPES[] = "(node|waiter|ctx|context)(_[st])?$";

/* Two threads share a cluster and a third does not, so that three meet both kinds of hand-over. */
static const char CLUSTER[] = "id / 2 % 2";

const char *arguments_text(Arguments *arguments, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);
    return g_string_chunk_insert(arguments->strings, text);
}

const char *arguments_fresh_name(Arguments *arguments, const char *wanted)
{
    while (outline_mentions(arguments->form->outline, wanted))
        wanted = arguments_text(arguments, "%s_", wanted);
    return wanted;
}

const char *arguments_storage(Arguments *arguments, const Parameter *pointer, int levels,
                              const char *name)
{
    bool unknown_size = pointer->kind == BASE_VOID ||
                        (pointer->kind == BASE_OPAQUE && arguments->form->language == LANGUAGE_C);
    if (unknown_size && levels == pointer->pointers)
        return arguments_text(arguments, "unsigned long %s[512]", name);
    return arguments_text(arguments, "__typeof__(%.*s(%s)0) %s", levels, "**", pointer->type, name);
}

bool same_type(const Parameter *left, const Parameter *right)
{
    return left->base == right->base && left->pointers == right->pointers;
}

static bool looks_like_node(const Parameter *parameter)
{
    return parameter->pointers == 1 && name_matches(NODE_TYPES, parameter->base_name) &&
           !strchr(parameter->base_name, '<') && !name_matches(OBJECT_NAMES, parameter->name);
}

const Parameter *lock_form_object(const LockForm *form)
{
    const Signature *lock = &form->functions[ROLE_LOCK];
    for (int i = 0; i < lock->count; i++)
        if (lock->parameters[i].pointers > 0 && !looks_like_node(&lock->parameters[i]))
            return &lock->parameters[i];
    return NULL;
}

bool is_cluster_queue(const Parameter *object, const Parameter *parameter)
{
    return object && parameter != object && same_type(parameter, object) &&
           name_matches("local|cluster|numa|socket", parameter->name);
}

const Parameter *lock_form_node(const LockForm *form)
{
    const Parameter *object = lock_form_object(form);
    for (LockRole role = 0; role < ROLE_COUNT; role++) {
        const Signature *lock = &form->functions[role];
        for (int i = 0; (role == ROLE_LOCK || role == ROLE_READ_LOCK) && i < lock->count; i++) {
            const Parameter *parameter = &lock->parameters[i];
            bool shared = role == ROLE_LOCK
                              ? parameter == object || is_cluster_queue(object, parameter)
                              : object && same_type(parameter, object);
            if (parameter->pointers > 0 && !shared)
                return parameter;
        }
    }
    return NULL;
}

typedef struct {
    LockRole role;
    const Signature *function;
    int index;
    bool object_passed;
    bool node_passed;
    bool id_passed;
    bool array_passed;
} Call;

static bool releases(LockRole role)
{
    return role == ROLE_UNLOCK || role == ROLE_READ_UNLOCK;
}

static const char *node_argument(Arguments *arguments, Call *call, const Parameter *parameter)
{
    call->node_passed = true;
    if (parameter->pointers == 0)
        return arguments_text(arguments, "%s.node", arguments->own);
    return arguments_text(arguments, "%s%s.%s",
                          arguments->node_moves && parameter->pointers == 1 ? "" : "&",
                          arguments->own, arguments->node_moves ? "current" : "node");
}

/* CLH's unlock(node **) and MCS's unlock(node **, node *) start with the same type. */
static bool means_node(const Arguments *arguments, const Call *call, const Parameter *parameter)
{
    const Parameter *node = arguments->node;
    const Parameter *object = arguments->object;
    if (!node || parameter->base != node->base || call->node_passed || call->role == ROLE_INIT)
        return false;
    if (call->role == ROLE_LOCK)
        return parameter == node;
    if (!object || !same_type(parameter, object) || call->object_passed)
        return true;
    if (*parameter->name && strcmp(parameter->name, object->name) == 0)
        return false;
    return call->function->count == 1;
}

/* Memory that a set-up function is given to keep: a spare node, or an array and its length. */
static const char *spare_argument(Arguments *arguments, Call *call, const Parameter *parameter)
{
    const Parameter *next = parameter + 1;
    const char *stem = *parameter->name ? parameter->name : "spare";
    const char *name = arguments_fresh_name(
        arguments, arguments_text(arguments, "%s_%d", stem, ++arguments->spares));
    call->array_passed = call->index + 1 < call->function->count && next->pointers == 0 &&
                         !name_matches(CLUSTER_NAMES, next->name) && call->role == ROLE_INIT;
    bool each = call->role == ROLE_NODE_INIT || arguments->for_cluster;
    const char *declared = arguments_text(arguments, "%s[%s]", name,
                                          each || call->array_passed ? "FENCELINE_THREADS" : "1");
    g_string_append_printf(arguments->variables, "static FENCELINE_APART %s;\n",
                           arguments_storage(arguments, parameter, 1, declared));
    return arguments_text(arguments, "&%s[%s]", name, each ? "id" : "0");
}

static const char *pointer_argument(Arguments *arguments, Call *call, const Parameter *parameter)
{
    const Parameter *object = arguments->object;
    if (means_node(arguments, call, parameter))
        return node_argument(arguments, call, parameter);
    bool fits = object &&
                (same_type(parameter, object) ||
                 (call->index == 0 && (object->kind == BASE_VOID || parameter->kind == BASE_VOID)));
    if (fits &&
        (call->object_passed ? is_cluster_queue(object, parameter) : arguments->for_cluster)) {
        call->object_passed = true;
        return arguments_text(arguments, "&%s[%s]", arguments->queues, CLUSTER);
    }
    if (fits && !call->object_passed) {
        call->object_passed = true;
        return arguments->object_address;
    }
    if (call->role != ROLE_INIT && call->role != ROLE_NODE_INIT)
        return NULL;
    if (name_matches("attr|option|config", parameter->name) ||
        name_matches("attr", parameter->type))
        return "0";
    if (strcmp(parameter->base_name, "char") == 0)
        return "\"lock\"";
    return spare_argument(arguments, call, parameter);
}

static const char *number_argument(Arguments *arguments, Call *call, const Parameter *parameter)
{
    if (name_matches(CLUSTER_NAMES, parameter->name))
        return call->role == ROLE_INIT && !arguments->for_cluster ? "-1" : CLUSTER;
    if (name_matches("(^|_)sem(aphore)?_", call->function->name))
        return "1";
    if (call->role == ROLE_INIT && call->array_passed)
        return "fenceline_power_of_two(threads)";
    if (call->role == ROLE_INIT && (name_matches("shared|flags?$", parameter->name) ||
                                    name_matches("^pthread_", call->function->name)))
        return "0";
    if (call->role == ROLE_INIT)
        return name_matches("^$|^n$|thread|proc|cpu|core|count|num|size|max", parameter->name) ||
                       !arguments->object
                   ? "threads"
                   : NULL;
    /* An owner's mark must differ from the 0 of a free lock. */
    if (name_matches("^(owner|value)$", parameter->name))
        return "id + 1";
    bool is_last = call->index + 1 == call->function->count;
    if (call->id_passed || !(name_matches(ID_NAMES, parameter->name) ||
                             (is_last && name_matches(VAGUE_NAMES, parameter->name))))
        return NULL;
    call->id_passed = true;
    return "id";
}

/* Whether this parameter of an unlock is what the lock returned, as with a ticket. */
static bool means_token(const Arguments *arguments, const Call *call, const Parameter *parameter)
{
    const Signature *lock =
        &arguments->form->functions[call->role == ROLE_UNLOCK ? ROLE_LOCK : ROLE_READ_LOCK];
    int passed = 0;
    int taken = 0;
    for (int i = 0; i < lock->count; i++)
        passed += same_type(&lock->parameters[i], parameter);
    for (int i = 0; i <= call->index; i++)
        taken += same_type(&call->function->parameters[i], parameter);
    return releases(call->role) && same_type(&lock->result, parameter) && taken > passed;
}

static const char *infer_argument(Arguments *arguments, Call *call, const Parameter *parameter)
{
    if (means_token(arguments, call, parameter)) {
        arguments->keeps_token = true;
        return arguments_text(arguments, "%s.token", arguments->own);
    }
    if (parameter->pointers > 0) {
        const char *pointer = pointer_argument(arguments, call, parameter);
        bool untyped = parameter->kind == BASE_OPAQUE || parameter->kind == BASE_VOID ||
                       (arguments->object && arguments->object->kind == BASE_VOID);
        if (pointer && untyped)
            pointer = arguments_text(arguments, "(%s)%s", parameter->type, pointer);
        return pointer && parameter->reference ? arguments_text(arguments, "(*%s)", pointer)
                                               : pointer;
    }
    if (releases(call->role) && means_node(arguments, call, parameter))
        return node_argument(arguments, call, parameter);
    return parameter->kind == BASE_INTEGER ? number_argument(arguments, call, parameter) : NULL;
}

/* `typed` with the inferred argument in place of each `_`. NULL when there is none to infer. */
static const char *fill_blanks(Arguments *arguments, Call *call, const char *typed)
{
    g_auto(GStrv) pieces = g_regex_split_simple("\\b_\\b", typed, 0, 0);
    if (g_strv_length(pieces) < 2)
        return typed;
    const char *inferred =
        infer_argument(arguments, call, &call->function->parameters[call->index]);
    if (!inferred || strcmp(typed, "_") == 0)
        return inferred;
    g_autofree char *filled = g_strjoinv(arguments_text(arguments, "(%s)", inferred), pieces);
    return arguments_text(arguments, "%s", filled);
}

static bool ask_for_argument(const Call *call, GError **error)
{
    const Parameter *parameter = &call->function->parameters[call->index];
    g_autoptr(GString) list = g_string_new(NULL);
    for (int i = call->function->member; i < call->function->count; i++)
        g_string_append_printf(list, "%s%s", list->len ? "," : "",
                               i == call->index ? "VALUE" : "_");
    return fail(error,
                "what should %s be given for `%s %s`? Say so with --functions '%s=%s(%s)', where "
                "VALUE is C and may use `%s`",
                call->function->name, parameter->type, parameter->name, ROLES[call->role].key,
                call->function->name, list->str, ROLES[call->role].parameter);
}

const char *arguments_call(Arguments *arguments, LockRole role, GError **error)
{
    const Signature *function = &arguments->form->functions[role];
    GStrv given = arguments->form->names->of[role].arguments;
    if (given && (int)g_strv_length(given) != function->count - function->member) {
        fail(error, "%s takes %d arguments, not %u", function->name,
             function->count - function->member, g_strv_length(given));
        return NULL;
    }
    Call call = {role, function, .index = function->member, .object_passed = function->member};
    g_autoptr(GString) list = g_string_new(NULL);
    for (; call.index < function->count; call.index++) {
        const char *argument = fill_blanks(arguments, &call, given ? *given++ : "_");
        if (!argument) {
            ask_for_argument(&call, error);
            return NULL;
        }
        g_string_append_printf(list, "%s%s", list->len ? ", " : "", argument);
    }
    if (function->member)
        return arguments_text(arguments, "(%s)->%s(%s)", arguments->object_address, function->name,
                              list->str);
    return arguments_text(arguments, "%s(%s)", function->name, list->str);
}
