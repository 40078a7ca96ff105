/* Models that serve whole families of imports, whose names are given by patterns. */
#include "native/probe/library/library.h"

#include <string.h>

enum { PATTERN_LIMIT = 128 };

bool name_is_among(const char *name, const char *patterns)
{
    for (size_t length = 0; *patterns != '\0'; patterns += length + (patterns[length] == ' ')) {
        length = strcspn(patterns, " ");
        if (strncmp(name, patterns, strcspn(patterns, "*? ")) != 0)
            continue;
        char pattern[PATTERN_LIMIT];
        g_strlcpy(pattern, patterns, MIN(length + 1, sizeof pattern));
        if (g_pattern_match_simple(pattern, name))
            return true;
    }
    return false;
}

void *family_model(const Family *families, const char *name)
{
    while (families->patterns != NULL && !name_is_among(name, families->patterns))
        families++;
    return families->model;
}

void *library_shared_model(const char *name)
{
    static void *(*const FINDERS[])(const char *) = {stream_model, standard_exception_model,
                                                     future_model, inert_model};
    void *model = NULL;

    for (size_t i = 0; model == NULL && i < G_N_ELEMENTS(FINDERS); i++)
        model = FINDERS[i](name);
    return model;
}
