#include "records/skim.h"

#include <string.h>

/* Just past the string that starts at `at`, or NULL. */
static const char *past_string(const char *at)
{
    for (at++; *at && *at != '"'; at++)
        at += *at == '\\' && at[1];
    return *at ? at + 1 : NULL;
}

/* The comma or brace that ends the member, or NULL. */
static const char *member_end(const char *at)
{
    for (int depth = 0; at && *at;) {
        if (depth == 0 && (*at == ',' || *at == '}'))
            return at;
        depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
        at = *at == '"' ? past_string(at) : at + 1;
    }
    return NULL;
}

static bool is_wanted(const char *key, const char *const *fields)
{
    for (; *fields; fields++)
        if (**fields == *key && g_str_has_prefix(key, *fields) && key[strlen(*fields)] == '"')
            return true;
    return false;
}

bool record_skim(const char *line, const char *const *fields, GString *kept)
{
    const char *at = line;
    g_string_assign(kept, "{");
    for (char opener = '{'; *at == opener; opener = ',') {
        const char *member = at + 1 + strspn(at + 1, " ");
        at = *member == '"' ? member_end(member) : NULL;
        if (!at)
            return false;
        if (is_wanted(member + 1, fields))
            g_string_append_len(g_string_append(kept, kept->len > 1 ? "," : ""), member,
                                at - member);
    }
    g_string_append_c(kept, '}');
    return at != line && !at[1 + strspn(at + 1, " \t\r\n")];
}
