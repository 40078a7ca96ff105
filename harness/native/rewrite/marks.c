#include "native/rewrite/marks.h"

#include <string.h>

static const char *const TEXTS[] = {"fenceline mark: x86", "fenceline mark: wider under rc11",
                                    "fenceline mark: wider under pso"};

void write_marks(unsigned marks, GString *out)
{
    for (size_t i = 0; i < G_N_ELEMENTS(TEXTS); i++)
        if (marks >> i & 1)
            g_string_append_printf(out, "__asm__ volatile(\"\" :: \"r\"(\"%s\")); ", TEXTS[i]);
}

unsigned assembly_marks(const char *library)
{
    g_autofree char *bytes = NULL;
    gsize size = 0;
    unsigned marks = 0;

    if (!g_file_get_contents(library, &bytes, &size, NULL))
        return 0;
    for (size_t i = 0; i < G_N_ELEMENTS(TEXTS); i++)
        marks |= memmem(bytes, size, TEXTS[i], strlen(TEXTS[i])) != NULL ? 1U << i : 0;
    return marks;
}

const char *assembly_bound(unsigned marks, Model model)
{
    StoreVisibility stores = model_row(model)->stores;
    bool by_location = stores == STORES_BUFFERED_BY_LOCATION;

    if (!by_location && stores != STORES_BY_HAPPENS_BEFORE)
        return NULL;
    if (marks & (by_location ? MARK_WIDENED_UNDER_PSO : MARK_WIDENED_UNDER_RC11))
        return "a one-way barrier in assembly was taken as the next stronger C fence";
    if (marks & MARK_X86_ORDERING)
        return "its x86 assembly kept x86's ordering, so this says nothing of other CPUs";
    return NULL;
}
