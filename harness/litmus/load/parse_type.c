/* The C integer types, which every dialect uses in its initial state. */
#include "litmus/load/parser.h"

#include <string.h>

typedef enum { SIGN_UNSAID, SIGN_SIGNED, SIGN_UNSIGNED } Sign;

typedef struct {
    const char *word;
    int size; /* 0 leaves it to another word */
    Sign sign;
} TypeWord;

static const TypeWord WORDS[] = {
    {"int", 0, SIGN_UNSAID},        {"uint64_t", 8, SIGN_UNSIGNED},
    {"volatile", 0, SIGN_UNSAID},   {"const", 0, SIGN_UNSAID},
    {"_Atomic", 0, SIGN_UNSAID},    {"void", 0, SIGN_UNSAID},
    {"signed", 0, SIGN_SIGNED},     {"unsigned", 0, SIGN_UNSIGNED},
    {"char", 1, SIGN_UNSAID},       {"short", 2, SIGN_UNSAID},
    {"long", 8, SIGN_UNSAID},       {"llong", 8, SIGN_UNSAID},
    {"uchar", 1, SIGN_UNSIGNED},    {"ushort", 2, SIGN_UNSIGNED},
    {"uint", 4, SIGN_UNSIGNED},     {"ulong", 8, SIGN_UNSIGNED},
    {"ullong", 8, SIGN_UNSIGNED},   {"int8_t", 1, SIGN_SIGNED},
    {"int16_t", 2, SIGN_SIGNED},    {"int32_t", 4, SIGN_SIGNED},
    {"int64_t", 8, SIGN_SIGNED},    {"uint8_t", 1, SIGN_UNSIGNED},
    {"uint16_t", 2, SIGN_UNSIGNED}, {"uint32_t", 4, SIGN_UNSIGNED},
    {"intptr_t", 8, SIGN_SIGNED},   {"size_t", 8, SIGN_UNSIGNED},
    {"atomic_t", 4, SIGN_SIGNED},   {"uintptr_t", 8, SIGN_UNSIGNED},
    {"spinlock_t", 4, SIGN_SIGNED}, {"srcu_struct", 4, SIGN_SIGNED},
    {"long_t", 8, SIGN_SIGNED},     {"atomic64_t", 8, SIGN_SIGNED},
};

static const char *const REFUSED[] = {"__int128",    "__int128_t",  "__uint128", "__uint128_t",
                                      "int128_t",    "uint128_t",   "float",     "double",
                                      "struct",      "mtx_t",       "bool",      "_Bool",
                                      "atomic_bool", "atomic_flag", NULL};

static const TypeWord *type_word(const char *text)
{
    const char *plain =
        text[0] == 'a' && g_str_has_prefix(text, "atomic_") ? text + strlen("atomic_") : text;
    for (size_t i = 0; i < G_N_ELEMENTS(WORDS); i++)
        if ((WORDS[i].word[0] == text[0] && strcmp(WORDS[i].word, text) == 0) ||
            (plain != text && strcmp(WORDS[i].word, plain) == 0))
            return &WORDS[i];
    return NULL;
}

bool at_type(const Scanner *scanner)
{
    const Token *token = &scanner->token;
    return token->kind == TOKEN_NAME && token->text[1] != '\0' &&
           (type_word(token->text) || g_strv_contains(REFUSED, token->text));
}

Type parse_type(Scanner *scanner)
{
    Type type = {TYPE_INT, 0};
    int open = 0; /* parentheses of _Atomic(...) */
    if (!at_type(scanner))
        scan_expected(scanner, "a type");
    for (;;) {
        if (scan_accept(scanner, "*")) {
            type.stars++;
        } else if (open > 0 && scan_accept(scanner, ")")) {
            open--;
        } else if (!at_type(scanner)) {
            return type;
        } else {
            Token token = scan_next(scanner);
            if (strcmp(token.text, "struct") == 0 && scan_at(scanner, "srcu_struct"))
                continue;
            const TypeWord *word = type_word(token.text);
            if (word == NULL) {
                scan_fail(scanner, token.line, "the type '%s' is not supported%s", token.text,
                          strstr(token.text, "128")
                              ? ": vectors and 128-bit integers are not modelled"
                              : "");
                return type;
            }
            open += strcmp(token.text, "_Atomic") == 0 && scan_accept(scanner, "(");
            type.base.size = word->size > 0 ? word->size : type.base.size;
            type.base.is_signed &= word->sign != SIGN_UNSIGNED;
        }
    }
}
