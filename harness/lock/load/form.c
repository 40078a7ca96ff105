/* The preprocessed text shows which names there are. The compiler is then asked for the types of
 * those that may be the lock's, and the adapter is written from its answers. */
#include "lock/load/form.h"

#include "base/text.h"
#include "lock/load/arguments.h"
#include "lock/load/classes.h"
#include "lock/load/likely.h"
#include "lock/load/macros.h"
#include "native/rewrite/rewrite.h"

#include <string.h>

typedef struct {
    const LockSource *source;
    LockForm form;
    const char *chosen[ROLE_COUNT]; /* names of functions or macros */
    GPtrArray *asked;               /* names of functions */
    const char *type;
    Signatures *signatures;
} Search;

static Outline *outline_of(const LockSource *source, GError **error)
{
    g_autoptr(CompileJob) job = compile_job_new(".i");
    compile_job_flags(job, "-E", "-dD", "-w", "-pthread", NULL);
    lock_source_add_to(source, job, "", "");
    char *text = compile_job_text(job, error);
    return text || blame_build(source->label, error) ? outline_new(text) : NULL;
}

static const char *usual_name(const Outline *outline, LockRole role)
{
    for (const char *const *name = ROLES[role].usual; *name; name++)
        if (outline_can_call(outline, *name))
            return *name;
    return NULL;
}

static const char *given_name(const Search *search, LockRole role)
{
    return search->form.names->of[role].name;
}

/* Where lock was named, only what it cannot do without is looked for. */
static void choose_names(Search *search)
{
    const Outline *outline = search->form.outline;
    const char *lock = given_name(search, ROLE_LOCK);
    for (LockRole role = 0; role < ROLE_COUNT; role++) {
        const char *name = given_name(search, role);
        if (!name && !lock)
            name = usual_name(outline, role);
        bool needed = role == ROLE_UNLOCK || role == ROLE_INIT ||
                      (role == ROLE_READ_UNLOCK && search->chosen[ROLE_READ_LOCK]);
        if (!name && lock && needed)
            name = likely_partner(outline, lock, role);
        search->chosen[role] = name;
    }
}

static void ask_about(Search *search, const char *name)
{
    const char *function = macro_target(search->form.outline, name);
    if (function && !g_ptr_array_find(search->asked, function, NULL))
        g_ptr_array_add(search->asked, (void *)function);
}

static char *questions(Search *search)
{
    const Outline *outline = search->form.outline;
    bool has_macro = false;
    for (LockRole role = 0; role < ROLE_COUNT; role++) {
        ask_about(search, search->chosen[role]);
        has_macro |= search->chosen[role] && !macro_target(outline, search->chosen[role]);
    }
    /* Any of these may set up the object or a node. C++ has constructors, and overloads. */
    for (guint i = 0; i < outline->names->len && search->form.language == LANGUAGE_C; i++) {
        const OutlineName *name = outline->names->pdata[i];
        if (name->kind == NAME_FUNCTION && (name->own || name->has_body) &&
            name_matches("^(?!_).*(init|(?<!un)register)", name->name))
            ask_about(search, name->name);
    }
    if (!search->type && has_macro)
        search->type = likely_object_type(outline);
    GString *text = g_string_new("int fenceline_some_variable;\n");
    for (guint i = 0; i < search->asked->len; i++)
        g_string_append_printf(text, "__typeof__(%s) *" FUNCTION_QUESTION "%u = %s;\n",
                               (char *)search->asked->pdata[i], i, (char *)search->asked->pdata[i]);
    if (search->type)
        g_string_append_printf(text,
                               "__typeof__(%s) *" TYPE_QUESTION
                               ";\nint fenceline_size = sizeof *" TYPE_QUESTION ";\n",
                               search->type);
    return g_string_free(text, FALSE);
}

static bool add_without_assembly(CompileJob *job, const LockSource *unit, guint number,
                                 const char *after)
{
    g_autoptr(CompileJob) preprocess = compile_job_new(".i");
    compile_job_flags(preprocess, "-E", "-w", "-pthread", NULL);
    lock_source_add_to(unit, preprocess, "", after);
    g_autofree char *text = compile_job_text(preprocess, NULL);
    if (!text)
        return false;
    g_autofree char *bare = rewrite_without_assembly(text);
    g_autofree char *name =
        g_strdup_printf("%u-%s", number, LANGUAGES[unit->language].preprocessed);
    compile_job_flags(job, LANGUAGES[unit->language].standard, NULL);
    build_options_apply(unit->options, job);
    compile_job_source(job, name, bare);
    return true;
}

static char *build_answers(const LockSource *source, const char *asked, bool with_assembly,
                           GError **error)
{
    g_autoptr(CompileJob) job = compile_job_new(".so");
    compile_job_flags(job, "-w", "-pthread", "-fPIC", "-shared", "-nodefaultlibs", "-pipe", NULL);
    for (guint i = 0; i <= source->with->len; i++) {
        const LockSource *unit = i == 0 ? source : source->with->pdata[i - 1];
        const char *after = i == 0 ? asked : "";
        if (with_assembly)
            lock_source_add_to(unit, job, "", after);
        else if (!add_without_assembly(job, unit, i, after))
            return NULL;
    }
    compile_job_flags(job, "-gdwarf-5", "-fno-eliminate-unused-debug-types",
                      compiler_is_clang() ? "-fstandalone-debug" : "-femit-class-debug-always",
                      NULL);
    return compile_job_run(job, error);
}

static Signatures *ask_compiler(Search *search, GError **error)
{
    const LockSource *source = search->source;
    g_autofree char *asked = questions(search);
    g_autoptr(GError) cause = NULL;
    g_autofree char *library = build_answers(source, asked, true, &cause);
    /* Another architecture's assembly can be checked here, though not assembled. */
    if (!library && !is_machine_fault(cause))
        library = build_answers(source, asked, false, NULL);
    if (library)
        return signatures_open(library, error);
    g_propagate_error(error, g_steal_pointer(&cause));
    blame_build(source->label, error);
    return NULL;
}

static bool read_function(const Search *search, const char *name, Signature *found, GError **error)
{
    const char *target = macro_target(search->form.outline, name);
    const OutlineName *macro = outline_find(search->form.outline, name, NAME_MACRO);
    guint number = 0;
    Parameter object;
    if (g_ptr_array_find(search->asked, target, &number) &&
        signatures_function(search->signatures, number, target, found)) {
        found->name = name;
        return true;
    }
    const Parameter *known = signatures_asked_type(search->signatures, &object)
                                 ? &object
                                 : lock_form_object(&search->form);
    if (macro)
        return macro_signature(macro, known, found, error);
    g_autofree char *likely = likely_locks(search->form.outline);
    return fail(error, "there is no function or macro `%s`%s%s", name, *likely ? ". Likely:" : "",
                likely);
}

/* A function found by its usual name may be only a step of lock, or only declared. */
static bool plays_role(const LockForm *form, LockRole role, const Signature *function)
{
    const Signature *lock = &form->functions[ROLE_LOCK];
    if (role == ROLE_LOCK || role == ROLE_UNLOCK)
        return true;
    if (role == ROLE_INIT && lock_form_object(form))
        return function->file || !lock->file;
    if (role == ROLE_INIT && strcmp(function->name, "init") == 0)
        return false;
    return function->file && (function->external || !lock->external || role == ROLE_INIT) &&
           (role != ROLE_TRYLOCK ||
            (function->count == lock->count && function->result.kind != BASE_VOID));
}

static bool is_initialiser(const Search *search, LockRole role)
{
    const OutlineName *macro = outline_find(search->form.outline, search->chosen[role], NAME_MACRO);
    return role == ROLE_INIT && macro && (!macro->parameters || !macro->parameters[0]) &&
           !macro_target(search->form.outline, macro->name) && lock_form_object(&search->form);
}

/* A macro called trylock that takes an object, beside a lock that takes none, is a step of it. */
static bool is_helper_macro(const Search *search, LockRole role)
{
    Signature unused = {0};
    return role == ROLE_TRYLOCK && !given_name(search, role) && !lock_form_object(&search->form) &&
           !read_function(search, search->chosen[role], &unused, NULL);
}

static bool read_functions(Search *search, GError **error)
{
    for (LockRole role = 0; role < ROLE_COUNT; role++) {
        Signature function = {0};
        if (!search->chosen[role] || is_helper_macro(search, role))
            continue;
        if (is_initialiser(search, role))
            search->form.initialiser = search->chosen[role];
        else if (!read_function(search, search->chosen[role], &function, error))
            return false;
        else if (given_name(search, role) || plays_role(&search->form, role, &function))
            search->form.functions[role] = function;
    }
    return true;
}

/* A node may be set up together with its lock, as when a reader registers. */
static bool sets_up(const LockForm *form, const Signature *function, const Parameter *wanted)
{
    const Parameter *object = lock_form_object(form);
    const Parameter *first = &function->parameters[0];
    if (wanted != object && object && function->count > 1 && same_type(first, object))
        first++;
    return function->file && function->count > 0 && same_type(first, wanted) &&
           name_matches(wanted == object ? "init" : "init|register", function->name) &&
           g_strcmp0(function->name, form->functions[ROLE_INIT].name) != 0;
}

/* The one function that sets up what `wanted` points to, or none. */
static Signature only_set_up_for(const Search *search, const Parameter *wanted)
{
    Signature only = {0};
    const char *lock = search->form.functions[ROLE_LOCK].name;
    for (guint i = 0; wanted && wanted->kind == BASE_RECORD && i < search->asked->len; i++) {
        Signature function;
        if (!read_function(search, search->asked->pdata[i], &function, NULL) ||
            !sets_up(&search->form, &function, wanted) || strcmp(function.name, lock) == 0)
            continue;
        if (only.name)
            return (Signature){0};
        only = function;
    }
    return only;
}

static void find_set_up(Search *search)
{
    LockForm *form = &search->form;
    const Parameter *object = lock_form_object(form);
    if (!form->functions[ROLE_INIT].name && !form->initialiser)
        form->functions[ROLE_INIT] = only_set_up_for(search, object);
    if (!form->functions[ROLE_NODE_INIT].name)
        form->functions[ROLE_NODE_INIT] = only_set_up_for(search, lock_form_node(form));
    if (object && !form->initialiser && form->language == LANGUAGE_C)
        form->instance = signatures_only_instance(search->signatures, object);
    if (object && !form->initialiser && !form->functions[ROLE_INIT].name)
        form->initialiser =
            likely_initialiser(form->outline, form->functions[ROLE_LOCK].name, object->base_name);
    form->stands_alone = search->source->with->len == 0;
    if (is_header_file(search->source->label) && form->stands_alone)
        form->definitions = likely_definitions(form->outline);
}

static bool is_complete(const Search *search, GError **error)
{
    const Signature *functions = search->form.functions;
    if (!functions[ROLE_LOCK].name) {
        g_autofree char *likely = likely_locks(search->form.outline);
        if (*likely)
            return fail(error, "no function is called `lock`. Name the lock's, such as:%s", likely);
        return fail(error,
                    "`void lock(int id)` is missing; for other names give --functions "
                    "lock=NAME,unlock=NAME%s",
                    search->form.language == LANGUAGE_CXX ? ", and for a template type=NAME<...>"
                                                          : "");
    }
    if (!functions[ROLE_UNLOCK].name)
        return fail(
            error,
            "`void unlock(int id)` is missing; for another name give --functions unlock=NAME");
    if (!functions[ROLE_READ_LOCK].name != !functions[ROLE_READ_UNLOCK].name)
        return fail(error, "a lock needs both read_lock and read_unlock, or neither");
    return true;
}

/* The braces of the function's definition and all between them, or NULL. */
static char *body_of(const char *name, const char *text)
{
    g_autofree char *escaped = g_regex_escape_string(name, -1);
    g_autofree char *pattern =
        g_strdup_printf("\\b%s\\s*\\([^(){};]*\\)\\s*(\\{(?:[^{}]++|(?1))*\\})", escaped);
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    return text && g_regex_match(regex, text, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

/* POSIX returns 0 or EBUSY, where most others return whether they have the lock. */
static bool zero_acquires(const LockForm *form)
{
    const Signature *trylock = &form->functions[ROLE_TRYLOCK];
    if (!trylock->name || trylock->result.kind == BASE_BOOL ||
        form->names->of[ROLE_TRYLOCK].negated)
        return form->names->of[ROLE_TRYLOCK].negated;
    g_autofree char *text = trylock->file ? text_read(trylock->file, NULL) : NULL;
    g_autofree char *body = body_of(trylock->name, text);
    if (body &&
        name_matches("(?-i)(return|[?:])[\\s(]*(-\\s*1|-?E(BUSY|AGAIN|WOULDBLOCK))\\b", body))
        return true;
    /* Its own truth value outweighs an EBUSY that another function returns, as destroy does. */
    if (body && name_matches("return[\\s(]*(1\\b|true\\b|!|\\w*compare_\\w+\\s*\\()", body))
        return false;
    return name_matches("^(pthread|mtx)_", trylock->name) ||
           name_matches("return[^;]*\\bEBUSY\\b|return\\s+pthread_\\w+_try\\w+\\([^()]*\\);", text);
}

static char *write_adapter(Search *search, GError **error)
{
    const char *lock = search->chosen[ROLE_LOCK];
    bool is_class = search->form.language == LANGUAGE_CXX &&
                    (!outline_can_call(search->form.outline, lock) || !search->chosen[ROLE_UNLOCK]);
    if (!(is_class ? lock_form_read_class(&search->form, search->signatures, search->source->label,
                                          error)
                   : read_functions(search, error)) ||
        !is_complete(search, error))
        return NULL;
    if (!is_class)
        find_set_up(search);
    search->form.zero_acquires = zero_acquires(&search->form);
    return adapter_write(&search->form, error);
}

/* "Class" of "Class::lock", or NULL. The caller frees it. */
static char *class_named(const Outline *outline, const char *lock)
{
    const char *colons = lock && !outline_can_call(outline, lock) ? g_strrstr(lock, "::") : NULL;
    return colons ? g_strndup(lock, (size_t)(colons - lock)) : NULL;
}

bool lock_form_adapt(LockSource *source, const char *functions, GError **error)
{
    g_autoptr(FunctionNames) names = function_names_parse(functions, error);
    g_autoptr(Outline) outline = names ? outline_of(source, error) : NULL;
    if (!outline)
        return false;
    g_autofree char *class = class_named(outline, names->of[ROLE_LOCK].name);
    g_autoptr(GPtrArray) asked = g_ptr_array_new();
    Search search = {source,
                     {source->language, outline, .names = names},
                     .asked = asked,
                     .type = names->type ? names->type : class};
    choose_names(&search);
    g_autoptr(Signatures) signatures = ask_compiler(&search, error);
    if (!signatures)
        return false;
    search.signatures = signatures;
    source->adapter = write_adapter(&search, error);
    if (!source->adapter) {
        g_prefix_error(error, "%s: ", source->label);
        return false;
    }
    for (LockRole role = 0; role < ROLE_COUNT; role++)
        if (role == ROLE_INIT || (role != ROLE_NODE_INIT && search.form.functions[role].name))
            source->entries[role] = ROLES[role].adapted;
    return true;
}
