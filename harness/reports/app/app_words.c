#include "reports/app/app_words.h"

#include "reports/analysis/select.h"

#include <string.h>

void append_shell_word(GString *command, const char *word)
{
    size_t plain = strspn(word, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_./=,:+@%");
    g_autofree char *quoted = g_shell_quote(word);
    g_string_append(command, plain > 0 && !word[plain] ? word : quoted);
}

char *app_command_text(const json_t *record)
{
    GString *command = g_string_new(NULL);
    FOR_EACH (word, json_object_get(record, "command")) {
        g_string_append(command, word_index > 0 ? " " : "");
        append_shell_word(command, text_of(word));
    }
    return g_string_free(command, FALSE);
}
