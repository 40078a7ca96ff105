#include "records/store.h"

#include "base/files.h"
#include "records/skim.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char RESULTS_NAME[] = "results.jsonl";

struct Store {
    char *folder;
    char *path;
    int descriptor;
};

bool store_exists(const char *folder)
{
    g_autofree char *path = g_build_filename(folder, RESULTS_NAME, NULL);
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

/* A run that was just killed holds its lock until its children have died too, so this waits a
 * moment. File systems without locks still work; only the guard against two writers is lost. */
static bool is_held_by_another(int descriptor)
{
    enum { TRIES = 50, PAUSE_MICROSECONDS = 20000 };
    for (int tries = 0; tries < TRIES; tries++) {
        if (flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            return false;
        g_usleep(PAUSE_MICROSECONDS);
    }
    return true;
}

static Store *store_open(const char *folder, int flags, GError **error)
{
    Store *store = g_new0(Store, 1);
    store->folder = g_strdup(folder);
    store->path = g_build_filename(folder, RESULTS_NAME, NULL);
    store->descriptor = open(store->path, flags | O_RDWR | O_APPEND | O_CLOEXEC, DEFFILEMODE);
    if (store->descriptor < 0 && errno == EEXIST)
        fail(error,
             "%s already holds a run; choose another --out, or finish that run with --resume",
             folder);
    else if (store->descriptor < 0)
        fail(error, "%s: %s", store->path, g_strerror(errno));
    else if (is_held_by_another(store->descriptor))
        fail(error, "%s is being written by another run", store->path);
    else
        return store;
    store_close(store);
    return NULL;
}

static char *make_dated_folder(const char *parent)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *date = g_date_time_format(now, "%Y%m%d-%H%M%S");
    if (g_mkdir_with_parents(parent, ACCESSPERMS) != 0)
        return NULL;
    for (int attempt = 1;; attempt++) {
        g_autofree char *folder = attempt == 1 ? g_strdup_printf("%s/%s", parent, date)
                                               : g_strdup_printf("%s/%s-%d", parent, date, attempt);
        if (mkdir(folder, ACCESSPERMS) == 0)
            return g_steal_pointer(&folder);
        if (errno != EEXIST)
            return NULL;
    }
}

static Store *store_create_dated(GError **error)
{
    g_autofree char *spare = g_build_filename(g_get_user_data_dir(), "fenceline/results", NULL);
    g_autofree char *folder = make_dated_folder("results");
    if (!folder)
        folder = make_dated_folder(spare);
    if (folder)
        return store_open(folder, O_CREAT | O_EXCL, error);
    fail(error, "cannot make a folder under results/ or %s; give --out", spare);
    return NULL;
}

Store *store_create(const char *folder, GError **error)
{
    if (!folder)
        return store_create_dated(error);
    if (g_mkdir_with_parents(folder, ACCESSPERMS) == 0)
        return store_open(folder, O_CREAT | O_EXCL, error);
    fail(error, "%s: %s", folder, g_strerror(errno));
    return NULL;
}

static size_t mark_length(const char *line)
{
    static const char BYTE_ORDER_MARK[] = "\xef\xbb\xbf";
    return g_str_has_prefix(line, BYTE_ORDER_MARK) ? strlen(BYTE_ORDER_MARK) : 0;
}

static json_t *parse_line(const char *line, size_t size, json_error_t *cause)
{
    return json_loadb(line + mark_length(line), size - mark_length(line), 0, cause);
}

static bool keep_torn_line(const Store *store, const char *line, size_t size, GError **error)
{
    g_autofree char *path = g_build_filename(store->folder, "results.torn", NULL);
    int descriptor = open(path, O_CREAT | O_WRONLY | O_APPEND | O_CLOEXEC, DEFFILEMODE);
    bool kept =
        descriptor >= 0 && write_all(descriptor, line, size) && write_all(descriptor, "\n", 1);
    if (!kept)
        fail(error, "%s: %s", path, g_strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return kept;
}

/* Leaves the file ending in a whole record and its newline. */
static bool mend_last_line(Store *store, GError **error)
{
    g_autofree char *text = NULL;
    gsize size = 0;
    if (!g_file_get_contents(store->path, &text, &size, error))
        return false;
    size_t end = size;
    while (end > 0 && g_ascii_isspace(text[end - 1]))
        end--;
    const char *newline = memrchr(text, '\n', end);
    size_t start = newline ? (size_t)(newline - text) + 1 : 0;
    g_autoptr(json_t) last = parse_line(text + start, end - start, NULL);
    if (!last && end > start && !keep_torn_line(store, text + start, end - start, error))
        return false;
    bool mended = last ? text[size - 1] == '\n' || write_all(store->descriptor, "\n", 1)
                       : ftruncate(store->descriptor, (off_t)start) == 0;
    return mended || fail(error, "%s: %s", store->path, g_strerror(errno));
}

Store *store_reopen(const char *folder, GError **error)
{
    Store *store = store_open(folder, 0, error);
    if (store && !mend_last_line(store, error))
        g_clear_pointer(&store, store_close);
    return store;
}

const char *store_folder(const Store *store)
{
    return store->folder;
}

bool store_append(Store *store, const json_t *record, GError **error)
{
    g_autofree char *line = record_line(record);
    off_t end = lseek(store->descriptor, 0, SEEK_END);
    if (write_all(store->descriptor, line, strlen(line)))
        return true;
    int cause = errno;
    bool whole = ftruncate(store->descriptor, end) == 0;
    return fail(error, "%s: %s; the records before this one are kept%s", store->path,
                g_strerror(cause), whole ? "" : ", followed by a torn line");
}

void store_close(Store *store)
{
    if (store->descriptor >= 0)
        close(store->descriptor);
    g_free(store->folder);
    g_free(store->path);
    g_free(store);
}

static bool check_record(const json_t *record, const char *path, int line, GError **error)
{
    double format = record_number(record, "format");
    if (format > RECORD_FORMAT)
        return fail_at(error, path, line,
                       "written in format %g by a newer Fenceline; this one "
                       "reads format %d",
                       format, RECORD_FORMAT);
    if (format != RECORD_FORMAT || !*record_text(record, "kind"))
        return fail_at(error, path, line,
                       "not a Fenceline record: it needs \"format\" and \"kind\"");
    return true;
}

static bool read_records(FILE *file, const char *path, const char *const *fields, json_t *records,
                         char **warning, GError **error)
{
    g_autofree char *buffer = NULL;
    g_autoptr(GError) damage = NULL;
    g_autoptr(GString) kept = g_string_new(NULL);
    size_t capacity = 0;
    int line = 0;
    for (ssize_t size; (size = getline(&buffer, &capacity, file)) > 0;) {
        line++;
        size_t skipped = mark_length(buffer);
        if (skipped + strspn(buffer + skipped, " \t\r\n") == (size_t)size)
            continue;
        if (damage)
            return fail(error, "%s", damage->message);
        if (line == 1 && buffer[skipped] &&
            buffer[skipped + strspn(buffer + skipped, " \t")] != '{')
            return fail_at(error, path, line,
                           "not Fenceline's records, which are JSON Lines in UTF-8");
        json_error_t cause;
        json_t *record = fields && record_skim(buffer, fields, kept)
                             ? parse_line(kept->str, kept->len, &cause)
                             : parse_line(buffer, (size_t)size, &cause);
        if (!record) {
            fail_at(&damage, path, line, "%s", cause.text);
            continue;
        }
        json_array_append_new(records, record);
        if (!check_record(record, path, line, error))
            return false;
    }
    if (ferror(file))
        return fail(error, "%s: %s", path, g_strerror(errno));
    if (damage && warning)
        *warning = g_strdup_printf("%s; this last line is torn and was left out", damage->message);
    return true;
}

json_t *store_read(const char *path, char **warning, GError **error)
{
    return store_read_fields(path, NULL, warning, error);
}

json_t *store_read_fields(const char *path, const char *const *fields, char **warning,
                          GError **error)
{
    bool is_folder = g_file_test(path, G_FILE_TEST_IS_DIR);
    g_autofree char *file_path = g_build_filename(path, is_folder ? RESULTS_NAME : NULL, NULL);
    FILE *file = fopen(file_path, "re");
    if (!file && is_folder && errno == ENOENT) {
        g_autofree char *inside = g_build_filename(path, "*", NULL);
        fail(error, "%s: No such file; if the runs are in folders below, name those: %s", file_path,
             inside);
        return NULL;
    }
    if (!file) {
        fail(error, "%s: %s", file_path, g_strerror(errno));
        return NULL;
    }
    g_autoptr(json_t) records = json_array();
    bool whole = read_records(file, file_path, fields, records, warning, error);
    fclose(file);
    return whole ? g_steal_pointer(&records) : NULL;
}
