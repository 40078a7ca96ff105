#include "reports/format/csv.h"

#include "reports/analysis/select.h"
#include "reports/format/files.h"

/* Longer lists and traces would overflow a spreadsheet's cell; results.jsonl has them. */
enum { CELL_LIMIT = 32000 };

/* Objects whose keys come from the subject, and would each add a column of their own. */
static const char *const KEPT_WHOLE[] = {"histogram", "classes", "fault_counts",
                                         "graph",     "lines",   "counterexample",
                                         "witness",   "sources", NULL};

static bool is_flat_object(const char *key, json_t *value)
{
    const char *field;
    json_t *member;
    json_object_foreach (value, field, member)
        if (strchr(field, ';'))
            return false;
    return json_is_object(value) && !g_strv_contains(KEPT_WHOLE, key);
}

/* `counters` gives "counters.PAPI_TOT_CYC", and so on. */
static json_t *flatten(json_t *record)
{
    json_t *row = json_object();
    const char *key;
    json_t *value;
    json_object_foreach (record, key, value) {
        if (!is_flat_object(key, value)) {
            json_object_set(row, key, value);
            continue;
        }
        const char *field;
        json_t *member;
        json_object_foreach (value, field, member) {
            g_autofree char *column = g_strconcat(key, ".", field, NULL);
            json_object_set(row, column, member);
        }
    }
    return row;
}

static void append_text(GString *out, const char *text)
{
    /* A spreadsheet takes text that starts like this for a formula, even inside quotes. */
    char first = text[strspn(text, " ")];
    bool formula = first && strchr("=+-@\t\r\n", first);
    bool quoted = formula || strpbrk(text, ",;\"\t\r\n");
    g_autoptr(GString) cell = g_string_new(text);
    g_string_replace(cell, "\"", "\"\"", 0);
    g_string_append_printf(out, quoted ? "\"%s%s\"" : "%s%s", formula ? "'" : "", cell->str);
}

static void append_value(GString *out, const json_t *value)
{
    if (!value || json_is_null(value))
        return;
    if (json_is_string(value)) {
        append_text(out, json_string_value(value));
        return;
    }
    char *json = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
    if (json_is_number(value))
        g_string_append(out, json);
    else
        append_text(out, strlen(json) > CELL_LIMIT ? "(see results.jsonl)" : json);
    free(json);
}

static void append_row(GString *out, json_t *columns, const json_t *row)
{
    const char *column;
    json_t *unused;
    json_object_foreach (columns, column, unused) {
        append_value(out, json_object_get(row, column));
        g_string_append_c(out, ',');
    }
    out->str[out->len - 1] = '\n';
}

/* Maps each column to its own name, which makes it the heading row too. */
static json_t *columns_of(const json_t *rows)
{
    json_t *columns = json_object();
    const json_t *first = json_array_get(rows, 0);
    if (!first || json_object_get(first, "kind"))
        record_set_text(columns, "kind", "kind");
    if (json_object_get(first, "name"))
        record_set_text(columns, "name", "name");
    FOR_EACH (row, rows) {
        g_autoptr(json_t) keys = keys_of(row);
        FOR_EACH (key, keys)
            json_object_set(columns, text_of(key), key);
    }
    return columns;
}

bool csv_write(const json_t *records, const char *folder, const char *stem, GError **error)
{
    g_autoptr(json_t) rows = json_array();
    FOR_EACH (record, records)
        json_array_append_new(rows, flatten(record));
    g_autoptr(json_t) columns = columns_of(rows);
    g_autoptr(GString) out = g_string_new(NULL);
    append_row(out, columns, columns);
    FOR_EACH (row, rows)
        append_row(out, columns, row);
    return file_save(folder, stem, "csv", out->str, error);
}

bool csv_write_results(const json_t *records, const char *folder, GError **error)
{
    g_autoptr(json_t) measurements = json_array();
    g_autoptr(json_t) machines = json_array();
    FOR_EACH (record, records)
        if (!record_is(record, "kind", "end"))
            json_array_append(record_is(record, "kind", "machine") ? machines : measurements,
                              record);
    return csv_write(measurements, folder, "results", error) &&
           csv_write(machines, folder, "machine", error);
}
