/* A .def file has a macro a line: `NAME(A,B) expression` or `NAME(A,B) { statements }`. */
#include "litmus/load/kernel_macros.h"

#include "base/text.h"
#include "isa/scanner.h"

struct KernelMacros {
    GHashTable *by_name; /* KernelMacro */
};

void kernel_macro_free(KernelMacro *macro)
{
    if (macro == NULL)
        return;
    g_strfreev(macro->parameters);
    g_free(macro->body);
    g_free(macro);
}

static void free_macro(void *macro)
{
    kernel_macro_free(macro);
}

void kernel_macros_free(KernelMacros *macros)
{
    if (macros == NULL)
        return;
    g_hash_table_unref(macros->by_name);
    g_free(macros);
}

const KernelMacro *kernel_macros_find(const KernelMacros *macros, const char *name)
{
    return g_hash_table_lookup(macros->by_name, name);
}

static char **parse_parameters(Scanner *scanner)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    scan_expect(scanner, "(");
    for (int count = 0; scanner->token.kind != TOKEN_END && !scan_at(scanner, ")"); count++) {
        if (count == MACRO_PARAMETER_LIMIT)
            scan_fail(scanner, scanner->token.line, "more parameters than the limit of %d",
                      MACRO_PARAMETER_LIMIT);
        if (count > 0)
            scan_expect(scanner, ",");
        Token name = scan_name(scanner, "a parameter's name");
        g_strv_builder_add(names, name.text);
    }
    scan_expect(scanner, ")");
    return g_strv_builder_end(names);
}

/* A body ends with its line, unless a bracket is still open. */
static char *parse_body(Scanner *scanner, const Token *name)
{
    GString *body = g_string_new(NULL);
    int line = scanner->token.line;
    int depth = 0;
    if (line != name->line && !scan_at(scanner, "{"))
        scan_fail(scanner, name->line, "the macro '%s' has no body", name->text);
    scanner->echo = body;
    while (scanner->token.kind != TOKEN_END && (depth > 0 || scanner->token.line == line)) {
        depth += (scan_at(scanner, "(") || scan_at(scanner, "{")) -
                 (scan_at(scanner, ")") || scan_at(scanner, "}"));
        line = scanner->token.line;
        scan_advance(scanner);
    }
    scanner->echo = NULL;
    if (depth != 0 || body->len == 0)
        scan_fail(scanner, name->line, "the body of '%s' is empty, or its brackets do not match",
                  name->text);
    return g_string_free(body, FALSE);
}

KernelMacros *kernel_macros_parse(const char *label, const char *text, GError **error)
{
    g_autoptr(KernelMacros) macros = g_new0(KernelMacros, 1);
    macros->by_name = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_macro);
    Scanner scanner = {.label = label, .rest = text, .line = 1};
    scan_advance(&scanner); /* a herd-style comment may open the file */
    scanner.in_c = true;
    while (scanner.token.kind != TOKEN_END) {
        Token name = scan_name(&scanner, "a macro's name");
        KernelMacro *macro = g_new0(KernelMacro, 1);
        macro->parameters = parse_parameters(&scanner);
        macro->body = parse_body(&scanner, &name);
        g_hash_table_insert(macros->by_name, g_strdup(name.text), macro);
    }
    if (scanner.error == NULL)
        return g_steal_pointer(&macros);
    g_propagate_error(error, scanner.error);
    return NULL;
}

KernelMacros *kernel_macros_read(const char *path, GError **error)
{
    g_autofree char *text = text_read(path, error);
    return text != NULL ? kernel_macros_parse(path, text, error) : NULL;
}

const char *kernel_macros_fence(const KernelMacros *macros, const char *call)
{
    g_autofree char *name = g_strndup(call, strcspn(call, "("));
    const KernelMacro *macro = kernel_macros_find(macros, name);
    const char *fence = macro != NULL ? strstr(macro->body, "__fence{") : NULL;
    if (fence == NULL)
        return NULL;
    fence += strlen("__fence{");
    g_autofree char *annotation = g_strndup(fence, strcspn(fence, "}"));
    return g_intern_string(annotation);
}
