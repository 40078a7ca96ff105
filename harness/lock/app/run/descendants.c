#include "lock/app/run/descendants.h"

#include "machine/noise.h"

#include <signal.h>
#include <string.h>

/* Columns of a `stat` file, counted from the one after the name. */
enum { COLUMN_PARENT = 1, COLUMN_USER_TIME = 11, COLUMN_SYSTEM_TIME = 12, COLUMNS_READ = 14 };

static GStrv stat_columns(const char *folder, const char *id)
{
    g_autofree char *path = g_build_filename(folder, id, "stat", NULL);
    g_autofree char *text = g_ascii_isdigit(*id) ? kernel_file_text(path) : NULL;
    const char *name_end = text ? strrchr(text, ')') : NULL;
    g_auto(GStrv) columns =
        name_end ? g_strsplit(name_end + strlen(") "), " ", COLUMNS_READ) : NULL;
    return columns && g_strv_length(columns) == COLUMNS_READ ? g_steal_pointer(&columns) : NULL;
}

static uint64_t number(const char *text)
{
    return text ? g_ascii_strtoull(text, NULL, 10) : 0;
}

static GArray *descendants_of(pid_t ancestor)
{
    typedef struct {
        pid_t id, parent;
    } Entry;
    g_autoptr(GArray) all = g_array_new(FALSE, FALSE, sizeof(Entry));
    g_autoptr(GDir) processes = g_dir_open("/proc", 0, NULL);
    for (const char *id; processes && (id = g_dir_read_name(processes));) {
        g_auto(GStrv) columns = stat_columns("/proc", id);
        Entry entry = {(pid_t)number(id), columns ? (pid_t)number(columns[COLUMN_PARENT]) : 0};
        if (columns)
            g_array_append_val(all, entry);
    }
    GArray *found = g_array_new(FALSE, FALSE, sizeof(pid_t));
    g_array_append_val(found, ancestor);
    for (guint known = 0; known < found->len; known++)
        for (guint i = 0; i < all->len; i++)
            if (g_array_index(all, Entry, i).parent == g_array_index(found, pid_t, known))
                g_array_append_val(found, g_array_index(all, Entry, i).id);
    return g_array_remove_index(found, 0);
}

/* `schedstat` sees a run too short for the ticks of `stat`, but not every kernel has it. */
static uint64_t thread_activity(const char *folder, const char *id)
{
    g_auto(GStrv) columns = stat_columns(folder, id);
    g_autofree char *path = g_build_filename(folder, id, "schedstat", NULL);
    g_autofree char *nanoseconds = kernel_file_text(path);
    return !columns ? 0
                    : number(id) + number(nanoseconds) + number(columns[COLUMN_USER_TIME]) +
                          number(columns[COLUMN_SYSTEM_TIME]);
}

uint64_t descendants_activity(pid_t ancestor, GHashTable *ignored)
{
    g_autoptr(GArray) processes = descendants_of(ancestor);
    uint64_t activity = 0;
    for (guint i = 0; i < processes->len; i++) {
        g_autofree char *folder =
            g_strdup_printf("/proc/%d/task", g_array_index(processes, pid_t, i));
        g_autoptr(GDir) threads = g_dir_open(folder, 0, NULL);
        for (const char *id; threads && (id = g_dir_read_name(threads));)
            if (!g_hash_table_contains(ignored, GINT_TO_POINTER((int)number(id))))
                activity += thread_activity(folder, id);
    }
    return activity;
}

void descendants_kill(pid_t ancestor)
{
    g_autoptr(GArray) processes = descendants_of(ancestor);
    for (guint i = 0; i < processes->len; i++)
        kill(g_array_index(processes, pid_t, i), SIGKILL);
}
