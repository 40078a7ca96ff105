/* What `litmus`, `check` and `explain` share: reading one test under each value of --fence. */
#pragma once

#include "cli/session/session.h"
#include "litmus/load/sources.h"

/* The indices into `names` (NULL-ended) that a LIST flag gives; empty when it was not given. */
GArray *listed_names(const Args *args, const char *flag, const char *const *names, GError **error);

typedef struct {
    GPtrArray *tests; /* Test, one for each fence that applies */
    GError *error;    /* why there is none */
    GError *warning;  /* about a fence that was passed over */
} TestVariants;

/* With no `fences`, the test as written. It touches no session, so any thread may call it. */
TestVariants test_variants_load(const TestSource *source, const GArray *fences);
TestVariants test_variants_load_with(const TestSource *source, const GArray *fences,
                                     const KernelMacros *macros);

/* Passes the error and the warning on. */
void test_variants_report(TestVariants *variants, Session *session);

void test_variants_clear(TestVariants *variants);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TestVariants, test_variants_clear)

/* The record's `file`: NULL for a built-in test. */
static inline const char *source_file(const TestSource *source)
{
    return source->builtin ? NULL : source->path;
}
