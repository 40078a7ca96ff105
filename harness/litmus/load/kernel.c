/* Expands the kernel's macros. A call's arguments are taken as text, put into the body, and the
 * result is read in place of the call. */
#include "litmus/load/kernel.h"

static char *take_argument(Scanner *scanner)
{
    GString *text = g_string_new("(");
    int depth = 0;
    while (scanner->token.kind != TOKEN_END &&
           (depth > 0 || !(scan_at(scanner, ",") || scan_at(scanner, ")")))) {
        if (scan_at(scanner, ";"))
            scan_expected(scanner, "')'");
        depth += scan_at(scanner, "(") - scan_at(scanner, ")");
        if (scanner->token.follows_space)
            g_string_append_c(text, ' ');
        g_string_append(text, scanner->token.text);
        scan_advance(scanner);
    }
    return g_string_free(g_string_append_c(text, ')'), FALSE);
}

static GPtrArray *take_arguments(Scanner *scanner)
{
    GPtrArray *arguments = g_ptr_array_new_with_free_func(g_free);
    scan_expect(scanner, "(");
    if (!scan_at(scanner, ")")) {
        do
            g_ptr_array_add(arguments, take_argument(scanner));
        while (scan_accept(scanner, ","));
    }
    scan_expect(scanner, ")");
    return arguments;
}

static bool in_word(char character)
{
    return g_ascii_isalnum(character) || character == '_';
}

/* Stops early once the text is longer than any thread may be. */
static GString *substituted(const KernelMacro *macro, const GPtrArray *arguments)
{
    GString *text = g_string_new(NULL);
    for (const char *at = macro->body; *at != '\0' && text->len <= MACRO_EXPANSION_LIMIT;) {
        size_t length = 1;
        while (in_word(*at) && in_word(at[length]))
            length++;
        guint i = 0;
        while (i < arguments->len && (strncmp(macro->parameters[i], at, length) != 0 ||
                                      macro->parameters[i][length] != '\0'))
            i++;
        if (i < arguments->len)
            g_string_append(text, arguments->pdata[i]);
        else
            g_string_append_len(text, at, (gssize)length);
        at += length;
    }
    return text;
}

static COperand parse_expansion(CThread *thread, const char *text, int line)
{
    Scanner *scanner = thread->scanner;
    Scanner outer = *scanner;
    g_autoptr(GString) echo = g_string_new(NULL);
    *scanner = (Scanner){outer.label, text, line, .in_c = true, .echo = echo, .depth = outer.depth};
    thread->expansions++;
    scan_descend(scanner);
    scan_advance(scanner);
    COperand result = c_number(0);
    if (scan_at(scanner, "{"))
        c_parse_statement(thread);
    else
        result = c_parse_expression(thread);
    if (scanner->token.kind != TOKEN_END)
        scan_expected(scanner, "the end of the macro");
    thread->expansions--;
    GError *error = scanner->error;
    *scanner = outer;
    scanner->error = error;
    if (error != NULL)
        scan_fail(scanner, line, "%s", error->message);
    return result;
}

static COperand expand(CThread *thread, const Token *name, const KernelMacro *macro)
{
    Scanner *scanner = thread->scanner;
    g_autoptr(GPtrArray) arguments = take_arguments(scanner);
    guint wanted = g_strv_length(macro->parameters);
    if (arguments->len != wanted)
        scan_fail(scanner, name->line, "'%s' takes %u argument%s", name->text, wanted,
                  wanted == 1 ? "" : "s");
    if (scanner->error != NULL)
        return c_number(0);
    g_autoptr(GString) text = substituted(macro, arguments);
    thread->expanded += text->len;
    if (thread->expanded <= MACRO_EXPANSION_LIMIT)
        return parse_expansion(thread, text->str, name->line);
    scan_fail(scanner, name->line, "a thread's macros expand to more than the limit of %d bytes",
              MACRO_EXPANSION_LIMIT);
    return c_number(0);
}

bool kernel_parse_macro(CThread *thread, const Token *name, COperand *result)
{
    const KernelMacros *macros = thread->parser->test->macros;
    g_autoptr(KernelMacro) built_in = macros == NULL ? kernel_macro_built_in(name->text) : NULL;
    const KernelMacro *macro = macros != NULL ? kernel_macros_find(macros, name->text) : built_in;
    if (macro == NULL && macros == NULL && strstr(name->text, "rcu") != NULL)
        scan_fail(thread->scanner, name->line,
                  "'%s' is RCU, which only the kernel's model can judge: check it with --model "
                  "LINUX/tools/memory-model/linux-kernel.cfg",
                  name->text);
    if (macro == NULL)
        return false;
    thread->parser->test->is_kernel = true;
    *result = expand(thread, name, macro);
    return true;
}

static char *take_word(const char **text)
{
    *text += strspn(*text, " \t");
    const char *start = *text;
    while (in_word(**text) || **text == '-')
        ++*text;
    return *text > start ? g_strndup(start, (size_t)(*text - start)) : NULL;
}

void kernel_read_expected(Test *test)
{
    static const char MARK[] = "* Result:";
    const char *rest = strstr(test->text, MARK);
    if (rest == NULL)
        return;
    rest += strlen(MARK);
    test->expected = take_word(&rest);
    g_autofree char *second = take_word(&rest);
    test->expects_race = g_strcmp0(second, "DATARACE") == 0;
    if (g_strcmp0(test->expected, "Flag") == 0)
        test->expected_flag = g_steal_pointer(&second);
}

static void widen(IntType *type)
{
    if (type->size == 0 || (type->size == 4 && type->is_signed))
        *type = TYPE_WORD;
}

void kernel_widen(Test *test)
{
    for (int i = 0; i < test->location_count; i++)
        if (test->locations[i].is_array)
            return;
    for (int i = 0; i < test->location_count; i++)
        test->locations[i].type = TYPE_WORD;
    for (ThreadCode *code = test->threads; code < test->threads + test->thread_count; code++) {
        for (int i = 0; i < code->variable_count; i++)
            widen(&code->variables[i].type.base);
        for (int i = 0; i < code->op_count; i++) {
            Op *op = &code->ops[i];
            widen(&op->type);
            if (op_reads(op) || op_writes(op))
                op->type = TYPE_WORD;
        }
    }
}
