#include "records/record.h"

#include <math.h>
#include <string.h>

json_t *record_new(const char *kind, const char *name, const char *file)
{
    json_t *record = json_object();
    record_set_count(record, "format", RECORD_FORMAT);
    record_set_text(record, "kind", kind);
    if (name)
        record_set_text(record, "name", name);
    if (file)
        record_set_text(record, "file", file);
    return record;
}

json_t *json_text(const char *text)
{
    if (!text)
        return json_null();
    if (g_utf8_validate(text, -1, NULL))
        return json_string_nocheck(text);
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    return json_string(valid);
}

json_t *json_measured(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

void record_set_text(json_t *record, const char *key, const char *text)
{
    json_object_set_new(record, key, json_text(text));
}

void record_set_number(json_t *record, const char *key, double value)
{
    json_object_set_new(record, key, json_measured(value));
}

void record_set_count(json_t *record, const char *key, uint64_t count)
{
    json_object_set_new(record, key, json_integer((json_int_t)count));
}

void record_set_flag(json_t *record, const char *key, bool flag)
{
    json_object_set_new(record, key, json_boolean(flag));
}

const char *record_text(const json_t *record, const char *key)
{
    const char *text = json_string_value(json_object_get(record, key));
    return text ? text : "";
}

double record_number(const json_t *record, const char *key)
{
    const json_t *value = json_object_get(record, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

bool record_flag(const json_t *record, const char *key)
{
    return json_is_true(json_object_get(record, key));
}

bool record_is(const json_t *record, const char *key, const char *text)
{
    return strcmp(record_text(record, key), text) == 0;
}

const char *record_subject(const json_t *record)
{
    const char *file = record_text(record, "file");
    return *file ? file : record_text(record, "name");
}
