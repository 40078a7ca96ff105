/* Jansson's own writer keeps a hash table against cycles and calls back for every token, which is
 * a third of the time that `check --json` takes on a folder of tests. This gives the same bytes. */
#include "records/record.h"

static void append_real(GString *line, const json_t *value)
{
    char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(9));
    g_string_append(line, text);
    free(text);
}

static void append_string(GString *line, const char *text, size_t length)
{
    static const char SHORT_ESCAPES[] = {['"'] = '"',  ['\\'] = '\\', ['\b'] = 'b', ['\f'] = 'f',
                                         ['\n'] = 'n', ['\r'] = 'r',  ['\t'] = 't'};
    g_string_append_c(line, '"');
    for (const char *end = text + length; text < end;) {
        const char *plain = text;
        while (text < end && (unsigned char)*text >= ' ' && *text != '"' && *text != '\\')
            text++;
        g_string_append_len(line, plain, text - plain);
        if (text == end)
            break;
        unsigned char escaped = (unsigned char)*text++;
        if (SHORT_ESCAPES[escaped] != '\0')
            g_string_append_c(g_string_append_c(line, '\\'), SHORT_ESCAPES[escaped]);
        else
            g_string_append_printf(line, "\\u%04X", escaped);
    }
    g_string_append_c(line, '"');
}

static void append_value(GString *line, const json_t *value);

static void append_array(GString *line, const json_t *array)
{
    g_string_append_c(line, '[');
    for (size_t i = 0, size = json_array_size(array); i < size; i++) {
        if (i > 0)
            g_string_append_c(line, ',');
        append_value(line, json_array_get(array, i));
    }
    g_string_append_c(line, ']');
}

static void append_object(GString *line, json_t *object)
{
    g_string_append_c(line, '{');
    void *first = json_object_iter(object);
    for (void *at = first; at != NULL; at = json_object_iter_next(object, at)) {
        if (at != first)
            g_string_append_c(line, ',');
        append_string(line, json_object_iter_key(at), strlen(json_object_iter_key(at)));
        g_string_append_c(line, ':');
        append_value(line, json_object_iter_value(at));
    }
    g_string_append_c(line, '}');
}

static void append_value(GString *line, const json_t *value)
{
    if (json_is_string(value))
        append_string(line, json_string_value(value), json_string_length(value));
    else if (json_is_array(value))
        append_array(line, value);
    else if (json_is_object(value))
        append_object(line, (json_t *)value);
    else if (json_is_integer(value))
        g_string_append_printf(line, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        append_real(line, value);
    else
        g_string_append(line, json_is_null(value)   ? "null"
                              : json_is_true(value) ? "true"
                                                    : "false");
}

char *record_line(const json_t *record)
{
    GString *line = g_string_sized_new(2000);
    append_value(line, record);
    return g_string_free(g_string_append_c(line, '\n'), FALSE);
}
