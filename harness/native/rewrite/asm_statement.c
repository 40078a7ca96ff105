#include "native/rewrite/asm_statement.h"

#include <string.h>

static void operand_clear(void *pointer)
{
    AsmOperand *operand = pointer;
    g_free(operand->name);
    g_free(operand->constraint);
    g_free(operand->expression);
}

static char *spell(const Token *first, const Token *last)
{
    GString *text = g_string_new(NULL);
    for (const Token *token = first; token <= last; token++) {
        if (token->kind == TOKEN_DIRECTIVE)
            continue;
        if (token > first && token[-1].start + token[-1].length != token->start)
            g_string_append_c(text, ' ');
        g_string_append_len(text, token->start, (gssize)token->length);
    }
    return g_string_free(text, FALSE);
}

static void parse(const Token *open, AsmStatement *statement)
{
    const Token *close = token_closing(open);
    const Token *name = NULL;
    int section = 0;

    for (const Token *token = open + 1; token < close; token++) {
        if (token_is(token, ":")) {
            section++;
        } else if (section == 0 && token->kind == TOKEN_STRING && token->length >= 2) {
            g_autofree char *escaped = g_strndup(token->start + 1, token->length - 2);
            g_autofree char *text = g_strcompress(escaped);
            g_string_append(statement->template, text);
        } else if (token_is(token, "\"memory\"")) {
            statement->clobbers_memory = true;
        } else if (token_is(token, "[")) {
            name = token + 1;
        } else if (token_is(token, "(")) {
            const Token *cast_end = token_is(token + 1, "(") ? token_closing(token + 1) : NULL;
            /* Old code casts its outputs, which only inline assembly ever allowed. */
            bool cast = section == 1 && cast_end != NULL && cast_end[1].kind == TOKEN_WORD;
            AsmOperand operand = {name != NULL ? spell(name, name) : NULL,
                                  spell(token - 1, token - 1),
                                  cast ? spell(cast_end + 1, token_closing(token) - 1)
                                       : spell(token, token_closing(token)),
                                  section == 1};
            g_array_append_val(statement->operands, operand);
            token = token_closing(token);
            name = NULL;
        }
    }
}

const AsmOperand *asm_operand(const AsmStatement *statement, guint64 index)
{
    return index < statement->operands->len ? &g_array_index(statement->operands, AsmOperand, index)
                                            : NULL;
}

guint64 asm_operand_number(const char *text)
{
    const char *digits = strpbrk(text, "0123456789");
    return digits != NULL ? g_ascii_strtoull(digits, NULL, 10) : G_MAXUINT64;
}

static gboolean spell_operand(const GMatchInfo *match, GString *out, void *context)
{
    const AsmStatement *statement = context;
    g_autofree char *reference = g_match_info_fetch(match, 1);
    g_autofree char *name = g_match_info_fetch(match, 2);
    guint64 index = asm_operand_number(reference);

    for (guint i = 0; *reference == '[' && i < statement->operands->len; i++)
        if (g_strcmp0(asm_operand(statement, i)->name, name) == 0)
            index = i;
    const AsmOperand *operand = asm_operand(statement, index);
    bool in_memory = operand != NULL && strchr(operand->constraint, 'm') != NULL;
    g_string_append_printf(out, "%c%u", operand == NULL ? '?' : "rm"[in_memory], (unsigned)index);
    return FALSE;
}

static void replace(char **text, const char *pattern, const char *replacement)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autofree char *old = *text;
    *text = g_regex_replace(regex, old, -1, 0, replacement, 0, NULL);
}

char **asm_instructions(const AsmStatement *statement)
{
    g_autoptr(GRegex) reference =
        g_regex_new("(?<!%)%[bwkq]?([0-9]+|\\[(\\w+)\\])", G_REGEX_RAW, 0, NULL);
    g_autofree char *numbered = g_regex_replace_eval(reference, statement->template->str, -1, 0, 0,
                                                     spell_operand, (void *)statement, NULL);
    g_autofree char *text = g_ascii_strdown(numbered, -1);

    replace(&text, "\\b(lock|rep)\\b[;\\s]*", "\\1 ");
    replace(&text, "[ \\t]*,[ \\t]*", ",");
    replace(&text, "[ \\t]+", " ");
    return g_strsplit_set(text, ";\n", -1);
}

const char *asm_input(const AsmStatement *statement, guint64 index)
{
    const AsmOperand *operand = asm_operand(statement, index);
    if (operand == NULL || !operand->output || strchr(operand->constraint, '+') != NULL)
        return operand != NULL ? operand->expression : NULL;
    for (guint i = 0; i < statement->operands->len; i++) {
        const AsmOperand *input = asm_operand(statement, i);
        bool both_eax = strchr(input->constraint, 'a') && strchr(operand->constraint, 'a');
        if (!input->output && (asm_operand_number(input->constraint) == index || both_eax))
            return input->expression;
    }
    return NULL;
}

const char *asm_output(const AsmStatement *statement, guint64 index)
{
    const AsmOperand *operand = asm_operand(statement, index);
    if (operand != NULL && !operand->output)
        operand = asm_operand(statement, asm_operand_number(operand->constraint));
    return operand != NULL ? operand->expression : NULL;
}

guint64 asm_eax_operand(const AsmStatement *statement)
{
    guint64 index = 0;
    while (asm_operand(statement, index) && !strchr(asm_operand(statement, index)->constraint, 'a'))
        index++;
    return index;
}

/* An output such as "=@ccz" is the same as a last instruction `setz`. */
static void spell_flag_outputs(const AsmStatement *statement)
{
    for (guint i = 0; i < statement->operands->len; i++) {
        const char *flag = strstr(asm_operand(statement, i)->constraint, "@cc");
        if (flag != NULL)
            g_string_append_printf(statement->template, "; set%.*s %%%u",
                                   (int)strcspn(flag + 3, "\""), flag + 3, i);
    }
}

AsmStatement asm_parse(const Token *open)
{
    AsmStatement statement = {g_string_new(NULL), g_array_new(FALSE, FALSE, sizeof(AsmOperand)),
                              false};

    g_array_set_clear_func(statement.operands, operand_clear);
    parse(open, &statement);
    spell_flag_outputs(&statement);
    return statement;
}

void asm_clear(AsmStatement *statement)
{
    g_string_free(statement->template, TRUE);
    g_array_unref(statement->operands);
}
