/* Addresses as offsets into files, for Fenceline to name once the program has ended. */
#include "runtime.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <unistd.h>
#include <unwind.h>

static const struct link_map *module_at(const void *pointer)
{
#if __GLIBC_PREREQ(2, 35)
    struct dl_find_object found;
    return _dl_find_object((void *)pointer, &found) == 0 ? found.dlfo_link_map : NULL;
#else
    Dl_info found;
    void *module = NULL;
    return dladdr1(pointer, &found, &module, RTLD_DL_LINKMAP) ? module : NULL;
#endif
}

/* Two threads may each add one path, which does no harm. */
static uint32_t module_number(const char *path)
{
    Tally *tally = process.tally;
    for (unsigned i = 0; i < tally->module_count && i < TALLY_MODULES; i++)
        if (strncmp(tally->modules[i], path, TALLY_PATH) == 0)
            return i + 1;
    unsigned added = tally->module_count++;
    if (added >= TALLY_MODULES)
        return 0;
    memcpy(tally->modules[added], path, strnlen(path, TALLY_PATH - 1));
    return added + 1;
}

Address address_of(const void *pointer)
{
    static char program[TALLY_PATH];
    const struct link_map *module = module_at(pointer);
    if (!module || (!*program && readlink("/proc/self/exe", program, sizeof program - 1) < 0))
        return (Address){0, (uintptr_t)pointer};
    return (Address){module_number(*module->l_name ? module->l_name : program),
                     (uintptr_t)pointer - module->l_addr};
}

typedef struct {
    const void *caller;
    const void *returns[TALLY_FRAMES];
    int count;
} Walk;

static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *frame, void *context)
{
    Walk *walk = context;
    const void *address = (const void *)_Unwind_GetIP(frame);
    if (address && (walk->count > 0 || address == walk->caller))
        walk->returns[walk->count++] = address;
    return walk->count < TALLY_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
}

void trace_calls(Address *frames, const void *caller, bool in_full)
{
    Walk walk = {caller, {caller}, 0};
    /* The unwinder is linked in, and has a mutex of its own. */
    fenceline_in_lock = true;
    if (in_full)
        _Unwind_Backtrace(visit_frame, &walk);
    fenceline_in_lock = false;
    for (int i = 0; i < TALLY_FRAMES; i++)
        frames[i] = walk.returns[i] ? address_of(walk.returns[i]) : (Address){0};
}
