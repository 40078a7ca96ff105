#include "program/run/asm_hooks.h"

#include "native/rewrite/tokens.h"

#include <string.h>

#define ANY(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The name after `__asm__` spares C++ an extern "C". */
static const char DECLARATION[] =
    "int fenceline_before_asm(int) __asm__(\"fenceline_before_asm\");\n";

typedef enum { ASM_OTHER, ASM_READS, ASM_WRITES } AsmKind;

/* Only a statement has a colon. One with no instruction is a compiler barrier. */
static AsmKind kind_of(const Token *keyword)
{
    const Token *open = keyword + 1;
    while (open->kind == TOKEN_WORD)
        open++;
    if (!token_is(open, "("))
        return ASM_OTHER;
    const Token *close = token_closing(open);
    bool has_instruction = false;
    int colons = 0;
    for (const Token *token = open + 1; token < close; token++) {
        if (token->kind == TOKEN_MARK && *token->start == ':')
            colons += (int)token->length;
        else if (token->kind == TOKEN_STRING && colons == 0)
            has_instruction |= token->length > strlen("\"\"");
        else if (token->kind == TOKEN_STRING && colons == 1 && has_instruction &&
                 strcspn(token->start, "mQA") < token->length)
            return ASM_WRITES;
    }
    return has_instruction && colons > 0 ? ASM_READS : ASM_OTHER;
}

char *with_asm_hooks(const char *preprocessed)
{
    g_autoptr(GArray) tokens = tokens_of(preprocessed);
    GString *text = g_string_new(DECLARATION);
    const char *copied = preprocessed;
    for (const Token *token = &g_array_index(tokens, Token, 0); token->kind != TOKEN_END; token++) {
        AsmKind kind =
            token_is_any(token, ANY("asm", "__asm", "__asm__")) ? kind_of(token) : ASM_OTHER;
        if (kind == ASM_OTHER)
            continue;
        g_string_append_len(text, copied, token->start - copied);
        g_string_append_printf(text, "if (fenceline_before_asm(%d)) {} else ", kind == ASM_WRITES);
        copied = token->start;
    }
    return g_string_free(g_string_append(text, copied), FALSE);
}
