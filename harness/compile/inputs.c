#include "compile/inputs.h"

#include "base/strings.h"

#include <string.h>
#include <sys/stat.h>

static const char *const SEARCH_VARIABLES[] = {"CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"};
static const char *const OTHER_VARIABLES[] = {"LIBRARY_PATH",      "COMPILER_PATH",
                                              "GCC_EXEC_PREFIX",   "LD_RUN_PATH",
                                              "SOURCE_DATE_EPOCH", "CCC_OVERRIDE_OPTIONS"};
static const char *const SEARCH_FLAGS[] = {"-I", "-iquote", "-isystem", "-idirafter"};

static GPtrArray *paths_new(void)
{
    return g_ptr_array_new_with_free_func(g_free);
}

bool is_system_file(const char *path)
{
    return g_regex_match_simple("^/usr/(?!src/|local/)([^/]+/)?(include|lib\\w*|bin)/", path,
                                G_REGEX_RAW, 0);
}

void inputs_add_rule(GPtrArray *paths, const char *rule, const char *ignored)
{
    g_autoptr(GString) word = g_string_new(NULL);
    const char *colon = strstr(rule, ": ");
    for (const char *at = colon ? colon + 1 : ""; *at; at++) {
        bool escaped =
            (at[0] == '\\' && at[1] && strchr(" \t#", at[1])) || (at[0] == '$' && at[1] == '$');
        bool separates = g_ascii_isspace(at[0]) || (at[0] == '\\' && at[1] == '\n');
        if (!separates) {
            at += escaped;
            g_string_append_c(word, *at);
            continue;
        }
        if (word->len > 0 && !g_str_has_prefix(word->str, ignored))
            strings_add_once(paths, word->str);
        g_string_truncate(word, 0);
    }
}

static void add_named_folders(GPtrArray *folders, const GPtrArray *arguments)
{
    for (guint i = 0; i < arguments->len; i++) {
        const char *word = arguments->pdata[i];
        for (size_t k = 0; k < G_N_ELEMENTS(SEARCH_FLAGS); k++) {
            if (!g_str_has_prefix(word, SEARCH_FLAGS[k]))
                continue;
            const char *joined = word + strlen(SEARCH_FLAGS[k]);
            strings_add_once(folders,
                             *joined || i + 1 == arguments->len ? joined : arguments->pdata[i + 1]);
        }
    }
    for (size_t i = 0; i < G_N_ELEMENTS(SEARCH_VARIABLES); i++) {
        const char *value = g_getenv(SEARCH_VARIABLES[i]);
        g_auto(GStrv) items = g_strsplit(value ? value : "", ":", -1);
        for (char **item = items; *item; item++)
            strings_add_once(folders, **item ? *item : ".");
    }
    strings_add_once(folders, "/usr/local/include");
}

/* The header /usr/include/sys/a.h may have been asked for as "a.h", "sys/a.h" and so on, and so
 * could be hidden from `folder`, `folder`/sys and so on. One that appears changes its parent. */
static void add_hiding_places(GPtrArray *paths, const char *folder, const GPtrArray *homes)
{
    strings_add_once(paths, folder);
    for (guint i = 0; i < homes->len; i++) {
        for (const char *tail = homes->pdata[i]; tail; tail = strchr(tail + 1, '/')) {
            g_autofree char *place = g_build_filename(folder, tail, NULL);
            if (g_file_test(place, G_FILE_TEST_IS_DIR))
                strings_add_once(paths, place);
        }
    }
}

void inputs_add_searched(GPtrArray *paths, const GPtrArray *arguments, const char *ignored)
{
    g_autoptr(GPtrArray) homes = paths_new();
    g_autoptr(GPtrArray) folders = paths_new();
    for (guint i = 0; i < paths->len; i++) {
        g_autofree char *home = g_path_get_dirname(paths->pdata[i]);
        strings_add_once(homes, home);
        if (!is_system_file(paths->pdata[i]))
            strings_add_once(folders, home);
    }
    if (paths->len > 0)
        add_named_folders(folders, arguments);
    for (guint i = 0; i < folders->len; i++)
        add_hiding_places(paths, folders->pdata[i], homes);
    for (guint i = 0; i < arguments->len; i++) {
        const char *word = arguments->pdata[i];
        word += *word == '@';
        if (!g_str_has_prefix(word, ignored) && g_file_test(word, G_FILE_TEST_IS_REGULAR))
            strings_add_once(paths, word);
    }
}

void digest_text(GChecksum *digest, const char *text)
{
    g_checksum_update(digest, (const guchar *)text, (gssize)strlen(text) + 1);
}

static bool changed_before(const struct stat *status, gint64 since)
{
    /* File times advance by the kernel's tick, or by two seconds where they have no fraction. */
    gint64 step = status->st_ctim.tv_nsec ? G_USEC_PER_SEC / 100 : (gint64)2 * G_USEC_PER_SEC;
    return status->st_ctim.tv_sec * G_USEC_PER_SEC + status->st_ctim.tv_nsec / 1000 + step < since;
}

bool inputs_digest(const GPtrArray *paths, gint64 since, GChecksum *digest)
{
    bool settled = true;
    for (guint i = 0; i < paths->len; i++) {
        struct stat status = {0};
        if (stat(paths->pdata[i], &status) == 0)
            settled = settled && changed_before(&status, since);
        const gint64 stamp[] = {(gint64)status.st_dev,  (gint64)status.st_ino,
                                status.st_size,         status.st_mtim.tv_sec,
                                status.st_mtim.tv_nsec, status.st_ctim.tv_sec,
                                status.st_ctim.tv_nsec};
        digest_text(digest, paths->pdata[i]);
        g_checksum_update(digest, (const guchar *)stamp, sizeof stamp);
    }
    return settled;
}

static void digest_variables(GChecksum *digest, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        digest_text(digest, g_getenv(names[i]) ? g_getenv(names[i]) : "");
}

void inputs_digest_environment(GChecksum *digest)
{
    digest_variables(digest, SEARCH_VARIABLES, G_N_ELEMENTS(SEARCH_VARIABLES));
    digest_variables(digest, OTHER_VARIABLES, G_N_ELEMENTS(OTHER_VARIABLES));
}
