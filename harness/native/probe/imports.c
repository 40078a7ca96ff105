/* Binds the lock's imports. One without a hook is refused only if a thread gets to it, so a file
 * may have a main that uses anything. */
#include "native/probe/internal.h"

#include <dlfcn.h>
#include <string.h>

#define EIGHT(DO, N) DO(N##0) DO(N##1) DO(N##2) DO(N##3) DO(N##4) DO(N##5) DO(N##6) DO(N##7)
// clang-format off
#define EACH_STUB(DO) EIGHT(DO, 00) EIGHT(DO, 01) EIGHT(DO, 02) EIGHT(DO, 03) \
                      EIGHT(DO, 04) EIGHT(DO, 05) EIGHT(DO, 06) EIGHT(DO, 07)
// clang-format on

/* A call leaves no trace of its target, so each import needs a stub of its own. */
#define DEFINE_STUB(OCTAL)                                                                         \
    static void stub_##OCTAL(void)                                                                 \
    {                                                                                              \
        probe_end(EVENT_REFUSED, probe.unknown_imports[OCTAL], CALLER);                            \
    }
#define LIST_STUB(OCTAL) stub_##OCTAL,

EACH_STUB(DEFINE_STUB)

static void (*const STUBS[PROBE_UNKNOWN_IMPORTS])(void) = {EACH_STUB(LIST_STUB)};

void *probe_bind(const char *name)
{
    g_autofree char *hook_name = g_strconcat(HOOK_PREFIX, name, NULL);
    void *hook = dlsym(RTLD_DEFAULT, hook_name);
    if (hook != NULL)
        return hook;
    if (strcmp(name, "stdout") == 0 || strcmp(name, "stderr") == 0)
        return probe.streams;

    size_t index = MIN(probe.unknown_count, PROBE_UNKNOWN_IMPORTS - 1);
    probe.unknown_count++;
    if (index == PROBE_UNKNOWN_IMPORTS - 1)
        name = "an external function";
    else if (g_str_has_prefix(name, "__tsan_atomic128"))
        name = "a 16-byte atomic";
    probe.unknown_imports[index] = g_strconcat("the use of ", name, NULL);
    return (void *)STUBS[index];
}

const char *probe_import_at(const void *address)
{
    for (size_t i = 0; i < PROBE_UNKNOWN_IMPORTS; i++)
        if (address == (const void *)STUBS[i])
            return probe.unknown_imports[i];
    return NULL;
}
