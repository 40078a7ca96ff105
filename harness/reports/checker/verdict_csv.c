#include "reports/analysis/marks.h"
#include "reports/analysis/select.h"
#include "reports/analysis/verdicts.h"
#include "reports/checker/verdict_text.h"
#include "reports/format/csv.h"

static void copy_field(json_t *row, const json_t *check, const char *field)
{
    json_t *value = json_object_get(check, field);
    json_object_set(row, field, value != NULL ? value : json_null());
}

static json_t *csv_row(const json_t *checks)
{
    static const char *const OF_SUBJECT[] = {"kind", "name", "file", "fence", "threads"};
    static const char *const OF_SERVICE[] = {"starvation_free", "fifo", "overtaking"};
    static const char *const OF_READERS[] = {"readers_share", "reader_starvation_free",
                                             "writer_starvation_free"};
    const json_t *service = check_with_service(checks);
    const json_t *unchecked = records_first(checks, "verdict", "error");
    json_t *row = json_object();
    bool bounded = false;

    for (size_t i = 0; i < G_N_ELEMENTS(OF_SUBJECT); i++)
        copy_field(row, json_array_get(checks, 0), OF_SUBJECT[i]);
    FOR_EACH (check, checks) {
        record_set_text(row, record_text(check, "model"), check_outcome(check));
        bounded |= record_flag(json_object_get(check, "bounds"), "reached");
    }
    for (size_t i = 0; i < G_N_ELEMENTS(OF_SERVICE); i++)
        copy_field(row, service, OF_SERVICE[i]);
    if (json_object_get(service, "overtaking_at_least") != NULL) {
        g_autofree char *overtaking = overtaking_text(service);
        record_set_text(row, "overtaking", overtaking);
    }
    record_set_flag(row, "bounded", bounded);
    record_set_text(row, "error", unchecked != NULL ? record_text(unchecked, "error") : NULL);
    record_set_text(row, "result", mark_of(checks).text);
    for (size_t i = 0; i < G_N_ELEMENTS(OF_READERS); i++)
        if (json_object_get(service, OF_READERS[i]) != NULL)
            copy_field(row, service, OF_READERS[i]);
    return row;
}

bool save_verdicts(const json_t *records, const char *folder, GError **error)
{
    g_autoptr(json_t) checks = code_checks(records);
    g_autoptr(json_t) groups = records_grouped(checks, "name", "file", "fence");
    g_autoptr(json_t) rows = json_array();

    FOR_EACH (group, groups)
        json_array_append_new(rows, csv_row(group));
    return csv_write(rows, folder, "verdicts", error);
}
