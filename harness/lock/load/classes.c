#include "lock/load/classes.h"

#include <string.h>

static bool read_methods(LockForm *form, Signatures *signatures, const Parameter *class,
                         GError **error)
{
    for (LockRole role = 0; role < ROLE_COUNT; role++) {
        Signature *method = &form->functions[role];
        const char *given = form->names->of[role].name;
        const char *colon = given ? strrchr(given, ':') : NULL;
        const char *const only[] = {colon ? colon + 1 : given, NULL};
        for (const char *const *name = given ? only : ROLES[role].usual; *name && !method->name;
             name++)
            signatures_method(signatures, class, *name, method);
        if (given && !method->name)
            return fail(error, "%s has no public method `%s`", class->base_name, *only);
    }
    Signature constructor;
    form->constructed_with_count = signatures_method(signatures, class, NULL, &constructor) &&
                                   constructor.count == 2 &&
                                   constructor.parameters[1].kind == BASE_INTEGER;
    return true;
}

static void list_classes(GString *list, const GArray *classes, const char *functions)
{
    for (guint i = 0; i < classes->len; i++) {
        const char *name = strchr(g_array_index(classes, Parameter, i).type, ' ') + 1;
        g_string_append_printf(list, "\n  --functions 'type=%.*s%s'",
                               (int)(strlen(name) - strlen(" *")), name, functions);
    }
}

bool lock_form_read_class(LockForm *form, Signatures *signatures, const char *path, GError **error)
{
    static const char *const OTHER_NAMES[][2] = {{"Lock", ",lock=Lock,unlock=Unlock"},
                                                 {"acquire", ",lock=acquire,unlock=release"},
                                                 {"Acquire", ",lock=Acquire,unlock=Release"}};
    Parameter class;
    if (signatures_asked_type(signatures, &class))
        return read_methods(form, signatures, &class, error);
    const char *lock = form->names->of[ROLE_LOCK].name;
    g_autofree char *file = g_canonicalize_filename(path, NULL);
    g_autoptr(GArray) classes = signatures_classes(signatures, lock ? lock : "lock", file);
    if (classes->len == 1)
        return read_methods(form, signatures, &g_array_index(classes, Parameter, 0), error);
    g_autoptr(GString) list = g_string_new(NULL);
    list_classes(list, classes, "");
    for (size_t i = 0; i < G_N_ELEMENTS(OTHER_NAMES); i++) {
        g_autoptr(GArray) others = signatures_classes(signatures, OTHER_NAMES[i][0], file);
        list_classes(list, others, OTHER_NAMES[i][1]);
    }
    return list->len == 0 || fail(error, "which class is the lock? Name one:%s", list->str);
}
