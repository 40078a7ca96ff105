#include "reports/analysis/select.h"

#include "base/strings.h"

#include <math.h>

static bool matches(const json_t *record, const char *const *fields)
{
    for (; *fields; fields += 2)
        if (strcmp(record_text(record, fields[0]), fields[1]) != 0)
            return false;
    return true;
}

json_t *records_matching(const json_t *records, const char *const *fields)
{
    json_t *found = json_array();
    FOR_EACH (record, records)
        if (matches(record, fields))
            json_array_append(found, record);
    return found;
}

json_t *records_first_matching(const json_t *records, const char *const *fields)
{
    FOR_EACH (record, records)
        if (matches(record, fields))
            return record;
    return NULL;
}

json_t *records_group_by(const json_t *records, const char *const *keys)
{
    json_t *groups = json_array();
    g_autoptr(GHashTable) by_identity = g_hash_table_new_full(g_str_hash, g_str_equal, free, NULL);
    FOR_EACH (record, records) {
        g_autoptr(json_t) values = json_array();
        for (const char *const *key = keys; *key; key++) {
            json_t *value = json_object_get(record, *key);
            json_array_append(values, value ? value : json_null());
        }
        char *identity = json_dumps(values, JSON_COMPACT);
        json_t *group = g_hash_table_lookup(by_identity, identity);
        if (!group) {
            group = json_array();
            json_array_append_new(groups, group);
        }
        g_hash_table_replace(by_identity, identity, group);
        json_array_append(group, record);
    }
    return groups;
}

GPtrArray *records_values(const json_t *records, const char *key)
{
    GPtrArray *values = g_ptr_array_new();
    FOR_EACH (record, records) {
        const char *value = record_text(record, key);
        if (!strings_contain(values, value))
            g_ptr_array_add(values, (char *)value);
    }
    return values;
}

size_t records_count_groups(const json_t *records, const char *const *keys)
{
    g_autoptr(json_t) groups = records_group_by(records, keys);
    return json_array_size(groups);
}

json_t *records_at(const json_t *records, const char *key, double value)
{
    json_t *found = json_array();
    FOR_EACH (record, records)
        if (record_number(record, key) == value)
            json_array_append(found, record);
    return found;
}

static int largest_first(const void *left, const void *right, void *key)
{
    double one = fmax(record_number(*(json_t *const *)left, key), -INFINITY);
    double other = fmax(record_number(*(json_t *const *)right, key), -INFINITY);
    return (one < other) - (one > other);
}

static int by_subject(const void *left, const void *right, G_GNUC_UNUSED void *unused)
{
    return strcmp(record_subject(json_array_get(*(json_t *const *)left, 0)),
                  record_subject(json_array_get(*(json_t *const *)right, 0)));
}

static json_t *sorted_copy(const json_t *items, GCompareDataFunc compare, const char *key)
{
    g_autoptr(GPtrArray) order = g_ptr_array_new();
    FOR_EACH (item, items)
        g_ptr_array_add(order, item);
    g_ptr_array_sort_with_data(order, compare, (char *)key);
    json_t *sorted = json_array();
    for (guint i = 0; i < order->len; i++)
        json_array_append(sorted, order->pdata[i]);
    return sorted;
}

json_t *records_ranked(const json_t *records, const char *key)
{
    return sorted_copy(records, largest_first, key);
}

json_t *records_by_subject(const json_t *records)
{
    g_autoptr(json_t) groups = records_grouped(records, "name", "file");
    return sorted_copy(groups, by_subject, NULL);
}

double records_least(const json_t *records, const char *key)
{
    double least = NAN;
    FOR_EACH (record, records)
        least = fmin(least, record_number(record, key));
    return least;
}

double records_most(const json_t *records, const char *key)
{
    double most = NAN;
    FOR_EACH (record, records)
        most = fmax(most, record_number(record, key));
    return most;
}

double records_sum(const json_t *records, const char *key)
{
    double sum = NAN;
    FOR_EACH (record, records) {
        double value = record_number(record, key);
        if (!isnan(value))
            sum = isnan(sum) ? value : sum + value;
    }
    return sum;
}

const char *text_of(const json_t *value)
{
    return json_is_string(value) ? json_string_value(value) : "";
}

double number_of(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : NAN;
}

json_t *keys_of(const json_t *object)
{
    json_t *keys = json_array();
    const char *key;
    json_t *unused;
    json_object_foreach ((json_t *)object, key, unused)
        json_array_append_new(keys, json_string(key));
    return keys;
}

char *texts_joined(const json_t *texts, const char *separator)
{
    GString *joined = g_string_new(NULL);
    FOR_EACH (text, texts)
        g_string_append_printf(joined, "%s%s", text_index ? separator : "", text_of(text));
    return g_string_free(joined, FALSE);
}

Formatted show_count(double count)
{
    return count >= 0 && count < 0x1p63 ? format_count((uint64_t)count) : show_rounded(count);
}

Formatted show_rounded(double value)
{
    if (fabs(value) < 1000 && value == floor(value)) {
        Formatted whole;
        g_snprintf(whole.text, sizeof whole.text, "%d", (int)value);
        return whole;
    }
    return isfinite(value) ? format_rounded(value) : (Formatted){NOT_MEASURED};
}

Formatted show_duration(double seconds)
{
    return isfinite(seconds) ? format_duration(seconds) : (Formatted){NOT_MEASURED};
}

Formatted show_interval(double low, double high)
{
    Formatted shown = {NOT_MEASURED};
    if (isfinite(high - low))
        g_snprintf(shown.text, sizeof shown.text, "%.16s to %.16s", show_rounded(low).text,
                   show_rounded(high).text);
    return shown;
}

Formatted show_share(double part, double whole)
{
    double share = part / whole;
    Formatted shown = {NOT_MEASURED};
    if (share > 0 && share < 1e-3)
        g_snprintf(shown.text, sizeof shown.text, "1 in %.30s", show_rounded(1 / share).text);
    else if (isfinite(share))
        g_snprintf(shown.text, sizeof shown.text, "%.30s%%", show_rounded(100 * share).text);
    return shown;
}

Formatted show_wait(double nanoseconds, double resolution_ns)
{
    Formatted shown = show_duration(nanoseconds / 1e9);
    if (nanoseconds == 0 && resolution_ns > 0)
        g_snprintf(shown.text, sizeof shown.text, "< %.30s",
                   show_duration(resolution_ns / 1e9).text);
    return shown;
}
