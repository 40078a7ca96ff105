/* Binds the subject's imports. One without a model gets an address that cannot be touched, so it is
 * refused only if a thread gets to it. */
#include "base/strings.h"
#include "native/probe/library/library.h"

#include <dlfcn.h>
#include <string.h>
#include <sys/mman.h>

enum { UNKNOWN_LIMIT = 1 << 12, UNKNOWN_SIZE = 1 << 10 };

static struct {
    char *addresses;
    const char *names[UNKNOWN_LIMIT];
    char *refusals[UNKNOWN_LIMIT];
    size_t count;
} unknown;

void *probe_refused_import(const char *name)
{
    if (unknown.addresses == NULL)
        unknown.addresses = mmap(NULL, (size_t)UNKNOWN_LIMIT * UNKNOWN_SIZE, PROT_NONE,
                                 MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    size_t index = 0;
    while (index < unknown.count && strcmp(unknown.names[index], name) != 0)
        index++;
    if (index == UNKNOWN_LIMIT)
        unknown.names[--index] = "an external function";
    else if (index == unknown.count)
        unknown.names[unknown.count++] = name;
    return unknown.addresses + index * UNKNOWN_SIZE;
}

void *probe_bind(const char *name)
{
    g_autofree char *hook_name = g_strconcat(HOOK_PREFIX, name, NULL);
    void *model = dlsym(RTLD_DEFAULT, hook_name);

    probe.has_exit_handlers |= name_is_among(name, "atexit __cxa_atexit");
    probe.detaches |= name_is_among(name, "pthread_detach thrd_detach pthread_attr_setdetachstate");
    if (model == NULL)
        model = library_shared_model(name);
    return model != NULL ? model : probe_refused_import(name);
}

static char *spelled_out(const char *name)
{
    if (g_str_has_prefix(name, "__isoc") && strchr(name + 2, '_') != NULL)
        return g_strdup(strchr(name + 2, '_') + 1);
    return demangled(name);
}

static size_t index_of(const void *address)
{
    return ((uintptr_t)address - (uintptr_t)unknown.addresses) / UNKNOWN_SIZE;
}

const char *probe_import_name(const void *address)
{
    return index_of(address) < unknown.count ? unknown.names[index_of(address)] : NULL;
}

const char *probe_import_at(const void *address)
{
    size_t index = index_of(address);
    if (index >= unknown.count)
        return NULL;
    if (unknown.refusals[index] == NULL) {
        g_autofree char *name = spelled_out(unknown.names[index]);
        unknown.refusals[index] = g_strconcat("the use of ", name, NULL);
    }
    return unknown.refusals[index];
}
