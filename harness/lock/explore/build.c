#include "lock/explore/build.h"

#include "lock/load/variant.h"
#include "native/instrument.h"

static bool add_unit(GArray *units, const LockSource *unit, const char *prototypes, Fence fence,
                     GError **error)
{
    g_autoptr(CompileJob) job = unit_job_new(unit->language);

    lock_variant_add_to(unit, fence, job, prototypes, "");
    return fence_applies_to_unit(unit, fence, error) &&
           units_add(units, unit->language, job, error);
}

char *build_for_checking(const LockSource *source, Fence fence, GError **error)
{
    Fence compiled = fence == FENCE_PLAIN ? FENCE_PLAIN : FENCE_AS_WRITTEN;
    g_autoptr(GArray) units = units_new();
    g_autofree char *prototypes = lock_source_prototypes(source);
    bool added = add_unit(units, source, prototypes, compiled, error);

    for (guint i = 0; added && i < source->with->len; i++)
        added = add_unit(units, source->with->pdata[i], "", compiled, error);
    char *library =
        added ? instrument_units(units, source->options, compiled == FENCE_PLAIN, error) : NULL;
    if (library == NULL)
        blame_build(source->label, error);
    return library;
}
