#include "native/rewrite/assembly/lines.h"

#include "native/rewrite/assembly/constants.h"

#define LABEL_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_.$"

typedef struct {
    const AsmSyntax *syntax;
    GArray *lines;
    GString *prefixes; /* such as "lock ", which may stand on a line of their own */
    bool is_out_of_line;
    guint repeat_from, repeats; /* of the open .rept; `repeats` is 0 outside one */
} Splitter;

static void line_clear(void *line)
{
    g_free(((AsmLine *)line)->text);
}

static void add_line(Splitter *splitter, AsmLineKind kind, char *text)
{
    AsmLine line = {.kind = kind, .is_out_of_line = splitter->is_out_of_line};
    line.text = text;
    g_array_append_val(splitter->lines, line);
}

static char *replaced(const char *text, const char *old, const char *new)
{
    GString *result = g_string_new(text);
    g_string_replace(result, old, new, 0);
    return g_string_free(result, FALSE);
}

static bool matches_any(const char *text, const char *const *patterns)
{
    while (*patterns != NULL && !g_pattern_match_simple(*patterns, text))
        patterns++;
    return *patterns != NULL;
}

/* A .rept within another is left as a line, and so refused. */
static bool takes_repetition(Splitter *splitter, const char *text)
{
    GArray *lines = splitter->lines;
    if (g_str_has_prefix(text, ".rept ") && splitter->repeats == 0) {
        int64_t count = 0;
        const char *after = asm_read_constant(text + strlen(".rept "), &count);
        splitter->repeat_from = lines->len;
        splitter->repeats =
            after && *after == '\0' && count <= ASM_LINE_LIMIT ? (guint)MAX(count, 0) : 0;
        return splitter->repeats > 0;
    }
    if (strcmp(text, ".endr") != 0 || splitter->repeats == 0)
        return false;
    guint copies = (splitter->repeats - 1) * (lines->len - splitter->repeat_from);
    for (guint i = 0; i < copies && lines->len <= ASM_LINE_LIMIT; i++) {
        AsmLine line = g_array_index(lines, AsmLine, splitter->repeat_from + i);
        line.text = g_strdup(line.text);
        g_array_append_val(lines, line);
    }
    splitter->repeats = 0;
    return true;
}

static bool takes_directive(Splitter *splitter, const char *text)
{
    static const char *const RETURNING[] = {".popsection", ".previous", ".text", ".subsection 0",
                                            NULL};
    static const char *const LEAVING[] = {".pushsection *", ".section *", ".subsection *",
                                          ".text ?", NULL};
    static const char *const IDLE[] = {".p2align *", ".align *", ".balign *", ".arch*",  ".cpu *",
                                       ".option *",  ".cfi_*",   ".type *",   ".size *", NULL};
    static const char *const DATA[] = {".long *", ".quad *", ".word *", ".asci*", NULL};

    if (matches_any(text, RETURNING))
        splitter->is_out_of_line = false;
    else if (matches_any(text, LEAVING))
        splitter->is_out_of_line = true;
    else if (splitter->is_out_of_line && matches_any(text, DATA))
        add_line(splitter, LINE_C, g_strdup("{ fenceline_refuse(\"data in inline assembly\"); }"));
    else
        return matches_any(text, IDLE) || takes_repetition(splitter, text);
    return true;
}

static void add_alias(Splitter *splitter, const AsmAlias *alias, const char *text)
{
    size_t before = strcspn(alias->pattern, "*");
    size_t fixed = strlen(alias->pattern) - 1;
    g_autofree char *matched = g_strndup(text + before, MAX(strlen(text), fixed) - fixed);

    for (int i = 0; i < ALIAS_LINES && alias->lines[i] != NULL; i++) {
        if (*alias->lines[i] == '{')
            add_line(splitter, LINE_C, g_strdup(alias->lines[i]));
        else
            add_line(splitter, LINE_INSTRUCTION, replaced(alias->lines[i], "*", matched));
    }
}

static void add_instruction(Splitter *splitter, const char *bare)
{
    g_autofree char *text = g_strconcat(splitter->prefixes->str, bare, NULL);
    g_autofree char *lower = g_ascii_strdown(text, -1);
    const AsmAlias *alias = splitter->syntax->aliases;

    g_string_truncate(splitter->prefixes, 0);
    if (*lower == '.' && takes_directive(splitter, lower))
        return;
    while (alias->pattern != NULL && !g_pattern_match_simple(alias->pattern, lower))
        alias++;
    if (alias->pattern != NULL)
        add_alias(splitter, alias, text);
    else
        add_line(splitter, LINE_INSTRUCTION, g_steal_pointer(&text));
}

/* Returns what follows the labels and prefixes. Lock elision is only a hint. */
static const char *take_labels_and_prefixes(Splitter *splitter, const char *text)
{
    static const char *const PREFIXES[] = {"lock", "rep", NULL};
    static const char *const HINTS[] = {"xacquire", "xrelease", NULL};

    for (;;) {
        text += strspn(text, " ");
        size_t length = strspn(text, LABEL_CHARACTERS);
        g_autofree char *word = g_ascii_strdown(text, (gssize)length);
        const char *after = text + length + strspn(text + length, " ");
        if (length > 0 && *after == ':')
            add_line(splitter, LINE_LABEL, g_strndup(text, length));
        else if (g_strv_contains(PREFIXES, word))
            g_string_append_printf(splitter->prefixes, "%s ", word);
        else if (!g_strv_contains(HINTS, word))
            return text;
        text = after + (*after == ':');
    }
}

/* Where the next thing that matters starts. Of {AT&T|Intel}, the first is taken. */
static const char *skip_unread(const char *at, const AsmSyntax *syntax)
{
    if (g_str_has_prefix(at, syntax->comment))
        return at + strcspn(at, "\n");
    if (g_str_has_prefix(at, "/*") && strstr(at + 2, "*/") != NULL)
        return strstr(at + 2, "*/") + 2;
    if (g_str_has_prefix(at, "%="))
        return at + 2;
    if (syntax_is_x86(syntax) && *at == '|' && strchr(at, '}') != NULL)
        return strchr(at, '}');
    return at + (syntax_is_x86(syntax) && (*at == '{' || *at == '}'));
}

/* With single spaces, none beside a comma, and a ';' after each line. */
static char *tidied(const char *at, const AsmSyntax *syntax)
{
    GString *text = g_string_new(";");

    while (*at != '\0') {
        const char *next = skip_unread(at, syntax);
        if (next != at) {
            at = next;
            continue;
        }
        char character = *at == '\n' ? ';' : g_ascii_isspace(*at) ? ' ' : *at;
        if ((unsigned char)character > 0x7f) /* so that what is matched is valid UTF-8 */
            character = '?';
        char last = text->str[text->len - 1];
        if (last == ' ' && strchr(",;", character) != NULL)
            g_string_truncate(text, text->len - 1);
        if (character != ' ' || strchr(" ,;", last) == NULL)
            g_string_append_c(text, character);
        at++;
    }
    return g_strchomp(g_string_free(text, FALSE));
}

static void add_flag_outputs(Splitter *splitter, const AsmStatement *statement)
{
    for (int i = 0; i < statement->operand_count && splitter->syntax->set_if != NULL; i++) {
        const char *flag = strstr(statement->operands[i].constraint, "@cc");
        if (flag == NULL)
            continue;
        g_autofree char *number = g_strdup_printf("%d", i);
        g_autofree char *numbered = replaced(splitter->syntax->set_if, "[@]", number);
        add_line(splitter, LINE_INSTRUCTION, replaced(numbered, "*", flag + strlen("@cc")));
    }
}

GArray *asm_lines(const AsmStatement *statement, const AsmSyntax *syntax)
{
    g_autoptr(GString) prefixes = g_string_new(NULL);
    Splitter splitter = {syntax, g_array_new(FALSE, FALSE, sizeof(AsmLine)), .prefixes = prefixes};
    g_autofree char *text = tidied(statement->template->str, syntax);
    g_auto(GStrv) pieces = g_strsplit(text, ";", -1);

    g_array_set_clear_func(splitter.lines, line_clear);
    for (char **piece = pieces; *piece != NULL; piece++) {
        const char *instruction = take_labels_and_prefixes(&splitter, *piece);
        if (*instruction != '\0')
            add_instruction(&splitter, instruction);
    }
    if (prefixes->len > 0)
        add_instruction(&splitter, "");
    splitter.is_out_of_line = false;
    add_flag_outputs(&splitter, statement);
    return splitter.lines;
}

int asm_find_label(const GArray *lines, int from, const char *word)
{
    size_t digits = strspn(word, G_CSET_DIGITS);
    bool backwards = digits > 0 && strcmp(word + digits, "b") == 0;
    if (digits > 0 && !backwards && strcmp(word + digits, "f") != 0)
        return NONE;
    g_autofree char *name = g_strndup(word, digits > 0 ? digits : strlen(word));

    for (int i = digits > 0 ? from : 0; i >= 0 && i < (int)lines->len; i += backwards ? -1 : 1) {
        const AsmLine *line = &g_array_index(lines, AsmLine, i);
        if (line->kind == LINE_LABEL && strcmp(line->text, name) == 0)
            return i;
    }
    return NONE;
}
