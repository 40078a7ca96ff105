#include "native/rewrite/assembly/statement.h"

#include "native/rewrite/inline_asm.h"

#include <string.h>

typedef enum { PART_TEMPLATE, PART_OUTPUTS, PART_INPUTS, PART_CLOBBERS, PART_EXITS } Part;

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

static bool append_literal(const Token *token, GString *text)
{
    if (token->kind == TOKEN_STRING && *token->start == 'R') {
        size_t opening = strcspn(token->start, "(") + 1;
        g_string_append_len(text, token->start + opening,
                            (gssize)(token->length - 2 * opening + 1));
        return true;
    }
    if (token->length < 2 || *token->start != '"')
        return false;
    g_autofree char *escaped = g_strndup(token->start + 1, token->length - 2);
    if (g_str_has_suffix(escaped, "\\"))
        return false;
    g_autofree char *plain = g_strcompress(escaped);
    g_string_append(text, plain);
    return true;
}

bool is_asm_keyword(const Token *token)
{
    static const char *const KEYWORDS[] = {"asm", "__asm", "__asm__", NULL};
    return token_is_any(token, KEYWORDS);
}

/* An operand is copied into the translation as it is, and one that is both read and written is
 * evaluated twice. */
static bool can_be_copied(const Token *open, const Token *close, bool twice)
{
    for (const Token *token = open; token < close; token++)
        if (is_asm_keyword(token) || (twice && (g_str_has_prefix(token->start, "++") ||
                                                g_str_has_prefix(token->start, "--"))))
            return false;
    return true;
}

/* Reads `[name] "constraint" (expression)`, and returns its last token. */
static const Token *read_operand(const Token *token, bool output, AsmStatement *statement)
{
    AsmOperand *operand = &statement->operands[statement->operand_count++];
    GString *constraint = g_string_new(NULL);

    for (; token->kind != TOKEN_END && !token_is(token, "("); token++) {
        if (token->kind == TOKEN_WORD && operand->name == NULL)
            operand->name = spell(token, token);
        append_literal(token, constraint);
    }
    operand->output = output;
    operand->constraint = g_string_free(constraint, FALSE);
    const Token *close = token_closing(token);
    if (close->kind == TOKEN_END) {
        statement->is_unreadable = true;
        return close;
    }
    /* Old code casts its outputs, which only inline assembly ever allowed. */
    const Token *cast_end = token_is(token + 1, "(") ? token_closing(token + 1) : NULL;
    bool cast = output && cast_end != NULL && cast_end[1].kind == TOKEN_WORD;
    g_autofree char *inside = spell(cast ? cast_end + 1 : token + 1, close - 1);
    operand->expression = g_strconcat("(", inside, ")", NULL);
    bool twice = strchr(operand->constraint, '+') && !strpbrk(operand->constraint, "mQA");
    statement->is_unreadable |= !can_be_copied(token, close, twice);
    return close;
}

static void parse(const Token *open, AsmStatement *statement)
{
    const Token *close = token_closing(open);
    Part part = PART_TEMPLATE;

    for (const Token *token = open + 1; token < close && !statement->is_unreadable; token++) {
        if (token->kind == TOKEN_DIRECTIVE || token_is(token, ","))
            continue;
        if (token_is(token, ":"))
            part++;
        else if (part == PART_TEMPLATE)
            statement->is_unreadable = !append_literal(token, statement->template);
        else if (part == PART_CLOBBERS)
            statement->clobbers_memory |= token_is(token, "\"memory\"");
        else if (part >= PART_EXITS)
            g_ptr_array_add(statement->exits, spell(token, token));
        else if (statement->operand_count == ASM_OPERAND_LIMIT)
            statement->is_unreadable = true;
        else
            token = read_operand(token, part == PART_OUTPUTS, statement);
    }
    if (part == PART_TEMPLATE)
        g_string_replace(statement->template, "%", "%%", 0);
}

/* Finds the latest declaration such as `register long name asm("r10")` of each operand. */
static void find_variable_registers(const Token *body, const Token *open, AsmStatement *statement)
{
    for (const Token *token = body; token + 3 < open; token++) {
        if (token->kind != TOKEN_WORD || !is_asm_keyword(token + 1) ||
            token[3].kind != TOKEN_STRING)
            continue;
        g_autofree char *expression = g_strdup_printf("(%.*s)", (int)token->length, token->start);
        for (int i = 0; i < statement->operand_count; i++) {
            AsmOperand *operand = &statement->operands[i];
            if (g_strcmp0(operand->expression, expression) != 0)
                continue;
            GString *name = g_string_new(NULL);
            append_literal(token + 3, name);
            g_string_replace(name, "%", "", 0);
            g_free(operand->variable_register);
            operand->variable_register = g_string_free(name, FALSE);
        }
    }
}

static void statement_clear(AsmStatement *statement)
{
    for (int i = 0; i < statement->operand_count; i++) {
        g_free(statement->operands[i].name);
        g_free(statement->operands[i].constraint);
        g_free(statement->operands[i].expression);
        g_free(statement->operands[i].variable_register);
    }
    g_string_free(statement->template, TRUE);
    g_ptr_array_unref(statement->exits);
}

bool inline_asm_translate(const Token *body, const Token *open, GString *out)
{
    AsmStatement statement = {g_string_new(NULL), .exits = g_ptr_array_new_with_free_func(g_free)};

    parse(open, &statement);
    const char *text = statement.template->str;
    bool has_work = statement.is_unreadable || text[strspn(text, " \t\n;")] != '\0';
    if (body == NULL) {
        has_work = asm_refuse_functions(&statement, out);
    } else if (has_work) {
        find_variable_registers(body, open, &statement);
        asm_translate(&statement, out);
    }
    statement_clear(&statement);
    return has_work;
}
