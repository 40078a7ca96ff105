/* No hook would run in a function that is written in assembly, and its accesses would go unseen. */
#include "native/rewrite/assembly/lines.h"

static bool is_code(const AsmLine *line)
{
    bool is_bytes = g_str_has_prefix(line->text, ".byte") || g_str_has_prefix(line->text, ".inst");
    if (line->kind == LINE_INSTRUCTION && *line->text == '.')
        return is_bytes && !line->is_out_of_line;
    return line->kind == LINE_INSTRUCTION;
}

static void write_refusing_function(const char *name, GString *out)
{
    g_autofree char *identifier =
        g_strcanon(g_strdup(name), G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS, '_');
    g_string_append_printf(out,
                           "void fenceline_assembly_%s(void) __asm__(\"%s\"); "
                           "void fenceline_assembly_%s(void) { for (;;) "
                           "fenceline_refuse(\"the function %s, written in assembly,\"); } ",
                           identifier, name, identifier, name);
}

bool asm_refuse_functions(const AsmStatement *statement, GString *out)
{
    g_autoptr(GArray) lines = asm_lines(statement, asm_syntax(0));
    bool has_code = false;

    for (guint i = 0; i < lines->len; i++)
        has_code |= is_code(&g_array_index(lines, AsmLine, i));
    for (guint i = 0; i < lines->len && has_code; i++) {
        const AsmLine *line = &g_array_index(lines, AsmLine, i);
        if (line->kind == LINE_LABEL && (g_ascii_isalpha(*line->text) || *line->text == '_'))
            write_refusing_function(line->text, out);
    }
    return has_code;
}
