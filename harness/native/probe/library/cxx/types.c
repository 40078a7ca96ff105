/* Run-time types, for catch clauses and dynamic_cast. The linker leaves one TypeInfo for each type,
 * so equal types have equal addresses. */
#include "native/probe/library/cxx/cxx.h"

#include <string.h>

enum { BASE_IS_VIRTUAL = 1, BASE_IS_PUBLIC = 2, BASE_OFFSET_SHIFT = 8 };

struct TypeInfo {
    const void *virtual_table; /* an import, whose name tells which of the following is there */
    const char *name;
    union {
        const TypeInfo *only_base;
        struct {
            unsigned flags, base_count;
        };
    };
    struct {
        const TypeInfo *type;
        long offset_and_flags;
    } bases[];
};

static bool is_described_by(const TypeInfo *type, const char *kind)
{
    const char *import = probe_import_name(type->virtual_table);
    return import != NULL && strstr(import, kind) != NULL;
}

bool type_is_pointer(const TypeInfo *type)
{
    const char *import = probe_import_name(type);
    return import != NULL ? g_str_has_prefix(import, "_ZTIP") : is_described_by(type, "__pointer_");
}

/* A word of the object's virtual table, `offset` bytes from where the object points. */
static void *virtual_word(Call call, const void *object, long offset)
{
    return read_pointer(call, (char *)read_pointer(call, object) + offset);
}

char *type_find_base(Call call, const TypeInfo *type, char *object, const TypeInfo *wanted)
{
    const char *import = probe_import_name(type);

    if (type == wanted)
        return object;
    if (import != NULL) {
        const char *base = standard_exception_base(import);
        return base != NULL ? type_find_base(call, probe_refused_import(base), object, wanted)
                            : NULL;
    }
    if (is_described_by(type, "__si_class_"))
        return type_find_base(call, type->only_base, object, wanted);
    char *found = NULL;
    for (unsigned i = 0; !found && is_described_by(type, "__vmi_") && i < type->base_count; i++) {
        long flags = type->bases[i].offset_and_flags;
        long offset = flags >> BASE_OFFSET_SHIFT;
        if (flags & BASE_IS_VIRTUAL)
            offset = (long)virtual_word(call, object, offset);
        if (flags & BASE_IS_PUBLIC)
            found = type_find_base(call, type->bases[i].type, object + offset, wanted);
    }
    return found;
}

void *HOOK(__dynamic_cast)(char *object, const TypeInfo *known, const TypeInfo *wanted)
{
    Call call = CALL_OF("dynamic_cast");
    const TypeInfo *type = virtual_word(call, object, -(long)sizeof(void *));

    (void)known;
    if (type == NULL)
        probe_end(EVENT_REFUSED, "a dynamic_cast of a standard exception", call.pc);
    long to_whole = (long)virtual_word(call, object, -2 * (long)sizeof(void *));
    return type_find_base(call, type, object + to_whole, wanted);
}
