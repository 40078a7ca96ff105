#include "lock/load/adapter.h"

#include "lock/load/arguments.h"
#include "machine/arch.h"
#include "records/record.h"

static const char HELPERS[] = "#define FENCELINE_APART __attribute__((aligned(" G_STRINGIFY(
    ARCH_PADDING) ")))\n"
                  "static inline int fenceline_power_of_two(int least)\n"
                  "{\n    return least > 1 ? 1 << (32 - __builtin_clz(least - 1)) : 1;\n}\n";

static bool has(const LockForm *form, LockRole role)
{
    return form->functions[role].name != NULL;
}

static bool init_makes_object(const Arguments *arguments)
{
    const Signature *init = &arguments->form->functions[ROLE_INIT];
    bool takes_object =
        init->count > 0 && arguments->object && same_type(&init->parameters[0], arguments->object);
    return init->name && arguments->object && !takes_object &&
           same_type(&init->result, arguments->object);
}

static void end_with_initialiser(Arguments *arguments)
{
    const LockForm *form = arguments->form;
    const OutlineName *macro = outline_find(form->outline, form->initialiser, NAME_MACRO);
    if (macro)
        g_string_append_printf(arguments->variables, " = %s%s", macro->name,
                               macro->parameters ? "()" : "");
    g_string_append(arguments->variables, ";\n");
}

static void declare_object(Arguments *arguments)
{
    const LockForm *form = arguments->form;
    const Parameter *object = arguments->object;
    const char *name = arguments_fresh_name(arguments, "the_lock");
    if (form->names->type && !form->functions[ROLE_LOCK].member) {
        g_string_append_printf(arguments->variables, "static FENCELINE_APART __typeof__(%s) %s",
                               form->names->type, name);
        arguments->object_address = arguments_text(arguments, "(%s)&%s", object->type, name);
        end_with_initialiser(arguments);
        return;
    }
    if (init_makes_object(arguments) || form->constructed_with_count) {
        g_string_append_printf(arguments->variables, "static %s %s;\n", object->type, name);
        arguments->object_address = name;
        return;
    }
    arguments->object_address =
        arguments_text(arguments, "&%s", form->instance ? form->instance : name);
    if (form->instance)
        return;
    g_string_append_printf(arguments->variables, "static FENCELINE_APART %s",
                           arguments_storage(arguments, object, 1, name));
    end_with_initialiser(arguments);
}

static void declare_queues(Arguments *arguments)
{
    const Signature *lock = &arguments->form->functions[ROLE_LOCK];
    for (int i = 0; i < lock->count && !arguments->queues; i++) {
        if (!is_cluster_queue(arguments->object, &lock->parameters[i]))
            continue;
        arguments->queues = arguments_fresh_name(arguments, "of_cluster");
        const char *declared = arguments_text(arguments, "%s[2]", arguments->queues);
        g_string_append_printf(arguments->variables, "static FENCELINE_APART %s;\n",
                               arguments_storage(arguments, arguments->object, 1, declared));
    }
}

static bool unlock_returns_node(const Arguments *arguments)
{
    return arguments->node && arguments->node->pointers == 1 &&
           same_type(&arguments->form->functions[ROLE_UNLOCK].result, arguments->node);
}

static bool node_moves(const Arguments *arguments)
{
    const Signature *unlock = &arguments->form->functions[ROLE_UNLOCK];
    const Parameter *node = arguments->node;
    int addresses = 0;
    for (int i = 0; i < unlock->count; i++)
        addresses +=
            unlock->parameters[i].base == node->base && unlock->parameters[i].pointers == 2;
    bool one_is_object = arguments->object && arguments->object->base == node->base &&
                         arguments->object->pointers == 2 && unlock->count > 1;
    return node->pointers == 2 || addresses > one_is_object || unlock_returns_node(arguments);
}

static void declare_node(Arguments *arguments)
{
    const Parameter *node = arguments->node;
    arguments->node_moves = node_moves(arguments);
    g_string_append_printf(arguments->own_variables, "    FENCELINE_APART %s;\n",
                           arguments_storage(arguments, node, MIN(node->pointers, 2), "node"));
    if (arguments->node_moves)
        g_string_append_printf(arguments->own_variables, "    FENCELINE_APART %s;\n",
                               arguments_storage(arguments, node, node->pointers - 1, "current"));
}

static bool append_call(GString *body, Arguments *arguments, LockRole role, const char *before,
                        GError **error)
{
    const char *call = arguments_call(arguments, role, error);
    if (call)
        g_string_append_printf(body, "    %s%s;\n", before, call);
    return call != NULL;
}

static bool write_init(GString *body, Arguments *arguments, GError **error)
{
    static const char EACH[] = "for (int id = 0; id < threads; id++) ";
    const LockForm *form = arguments->form;
    const char *object = arguments->object_address;
    if (form->constructed_with_count)
        g_string_append_printf(body,
                               "    using Class = __typeof__(*%s);\n    %s = new Class(threads);\n",
                               object, object);
    const char *assigned =
        init_makes_object(arguments) ? arguments_text(arguments, "%s = ", object) : "";
    if (has(form, ROLE_INIT) && !append_call(body, arguments, ROLE_INIT, assigned, error))
        return false;
    arguments->for_cluster = true;
    if (has(form, ROLE_INIT) && arguments->queues &&
        !append_call(body, arguments, ROLE_INIT, "for (int id = 0; id < 4; id += 2) ", error))
        return false;
    arguments->for_cluster = false;
    if (arguments->node_moves)
        g_string_append_printf(body, "    %s%s.current = (__typeof__(%s.current))&%s.node;\n", EACH,
                               arguments->own, arguments->own, arguments->own);
    return !has(form, ROLE_NODE_INIT) || append_call(body, arguments, ROLE_NODE_INIT, EACH, error);
}

static const char *use_of_result(Arguments *arguments, LockRole role)
{
    if (role == ROLE_TRYLOCK)
        return arguments->form->zero_acquires ? "return !" : "return !!";
    if (role == ROLE_UNLOCK && unlock_returns_node(arguments))
        return arguments_text(arguments, "%s.current = ", arguments->own);
    bool gives_token = (role == ROLE_LOCK || role == ROLE_READ_LOCK) && arguments->keeps_token &&
                       same_type(&arguments->form->functions[role].result,
                                 &arguments->form->functions[ROLE_LOCK].result);
    return gives_token ? arguments_text(arguments, "%s.token = ", arguments->own) : "";
}

static bool write_entries(GString *text, Arguments *arguments, GError **error)
{
    /* An unlock comes first, as it shows whether what lock returns is wanted. */
    static const LockRole ORDER[] = {ROLE_UNLOCK,    ROLE_READ_UNLOCK, ROLE_LOCK,
                                     ROLE_READ_LOCK, ROLE_TRYLOCK,     ROLE_INIT};
    for (size_t i = 0; i < G_N_ELEMENTS(ORDER); i++) {
        LockRole role = ORDER[i];
        if (role != ROLE_INIT && !has(arguments->form, role))
            continue;
        if (role == ROLE_TRYLOCK && arguments->keeps_token)
            return fail(error, "unlock takes what lock returns, which trylock cannot give it");
        g_string_append_printf(text, "%s%s %s(int %s)\n{\n",
                               arguments->form->language == LANGUAGE_CXX ? "extern \"C\" " : "",
                               ROLES[role].result, ROLES[role].adapted, ROLES[role].parameter);
        if (role == ROLE_INIT
                ? !write_init(text, arguments, error)
                : !append_call(text, arguments, role, use_of_result(arguments, role), error))
            return false;
        g_string_append(text, "}\n");
    }
    return true;
}

/* Such a function links only where it happens to be inlined, and the checker inlines nothing. */
static void define_inline_functions(GString *text, const LockForm *form)
{
    const Outline *outline = form->outline;
    for (guint i = 0; i < outline->names->len; i++) {
        const OutlineName *function = outline->names->pdata[i];
        if (!function->only_inline || !outline_find(outline, function->name, NAME_FUNCTION))
            continue;
        /* Another unit may define it too. */
        if (!form->stands_alone)
            g_string_append_printf(text, "#pragma weak %s\n", function->name);
        g_string_append_printf(text, "extern __typeof__(%s) %s;\n", function->name, function->name);
    }
}

char *adapter_write(const LockForm *form, GError **error)
{
    g_autoptr(GStringChunk) strings = g_string_chunk_new(TEXT_CHUNK_BYTES);
    g_autoptr(GString) text = g_string_new(HELPERS);
    g_autoptr(GString) own_variables = g_string_new(NULL);
    g_autoptr(GString) entries = g_string_new(NULL);
    Arguments arguments = {form,
                           strings,
                           lock_form_object(form),
                           lock_form_node(form),
                           .variables = text,
                           .own_variables = own_variables};
    const char *threads = arguments_fresh_name(&arguments, "of_thread");
    arguments.own = arguments_text(&arguments, "%s[id]", threads);
    if (form->language == LANGUAGE_C)
        define_inline_functions(text, form);
    g_string_append_printf(text, "enum { FENCELINE_THREADS = %d };\n" ADAPTER_PROPER,
                           LOCK_THREAD_LIMIT);
    if (form->definitions)
        g_string_append_printf(text, "%s;\n", form->definitions);
    if (arguments.object)
        declare_object(&arguments);
    declare_queues(&arguments);
    if (arguments.node)
        declare_node(&arguments);
    if (!write_entries(entries, &arguments, error))
        return NULL;
    if (arguments.keeps_token)
        g_string_append_printf(own_variables, "    FENCELINE_APART %s token;\n",
                               form->functions[ROLE_LOCK].result.type);
    if (own_variables->len > 0)
        g_string_append_printf(text, "static struct {\n%s} %s[FENCELINE_THREADS];\n",
                               own_variables->str, threads);
    return g_strconcat(text->str, entries->str, NULL);
}
