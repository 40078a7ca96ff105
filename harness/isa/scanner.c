#include "isa/scanner.h"

#include <errno.h>
#include <string.h>

static const char PAIRS[][3] = {"/\\", "\\/", "==", "!=", "<>", "=>", "<=", ">=", "&&", "||",
                                "<<",  ">>",  "++", "--", "+=", "-=", "&=", "|=", "^=", "*="};
enum { PAIRS_OUTSIDE_C = 6 };

void scan_fail(Scanner *scanner, int line, const char *format, ...)
{
    if (scanner->error == NULL) {
        va_list arguments;
        va_start(arguments, format);
        g_autofree char *cause = g_strdup_vprintf(format, arguments);
        va_end(arguments);
        fail_at(&scanner->error, scanner->label, line, "%s", cause);
    }
    scanner->rest = "";
    scanner->token = (Token){.kind = TOKEN_END, .line = line};
}

void scan_expected(Scanner *scanner, const char *what)
{
    const Token *token = &scanner->token;
    if (token->kind == TOKEN_END)
        scan_fail(scanner, token->line, "expected %s, but the file ends", what);
    else
        scan_fail(scanner, token->line, "expected %s, found '%s'", what, token->text);
}

static bool starts(const char *text, const char *pair)
{
    return text[0] == pair[0] && text[1] == pair[1];
}

static bool starts_name(char c)
{
    return g_ascii_isalpha(c) || c == '_';
}

/* Inside C code, "(*" opens a comment only where no expression could go on from it. */
static bool at_herd_comment(const Scanner *scanner)
{
    if (!starts(scanner->rest, "(*"))
        return false;
    const Token *last = &scanner->token;
    bool between_statements = last->kind == TOKEN_SYMBOL && strchr(";{}", last->text[0]) != NULL;
    char next = scanner->rest[2];
    return !scanner->in_c || (between_statements && !starts_name(next) && next != '(');
}

static bool at_hash_comment(const Scanner *scanner)
{
    const char *at = scanner->rest;
    if (*at != '#' || scanner->in_c)
        return false;
    at += 1 + strspn(at + 1, " ");
    return !scanner->hash_is_symbol || !(g_ascii_isdigit(*at) || *at == '-');
}

static void skip_block_comment(Scanner *scanner, const char *close, bool nests)
{
    int first_line = scanner->line;
    const char *at = scanner->rest + 2;
    for (int depth = 1; depth > 0; at++) {
        if (*at == '\0') {
            scan_fail(scanner, first_line, "this comment is never closed");
            return;
        }
        int change = starts(at, close) ? -1 : nests && starts(at, "(*");
        scanner->line += *at == '\n';
        depth += change;
        at += change != 0;
    }
    scanner->rest = at;
}

void scan_skip_space(Scanner *scanner)
{
    for (;;) {
        const char *at = scanner->rest;
        if (*at == ' ' || g_ascii_isspace(*at)) {
            scanner->line += *at == '\n';
            scanner->rest++;
        } else if (at_herd_comment(scanner)) {
            skip_block_comment(scanner, "*)", true);
        } else if (starts(at, "/*")) {
            skip_block_comment(scanner, "*/", false);
        } else if (starts(at, "//") || at_hash_comment(scanner)) {
            scanner->rest += strcspn(at, "\n");
        } else {
            return;
        }
    }
}

static size_t token_length(const Scanner *scanner, TokenKind *kind)
{
    const char *at = scanner->rest;
    size_t length = 0;
    while (g_ascii_isalnum(at[length]) || at[length] == '_' ||
           (at[length] == '.' && !scanner->in_c))
        length++;
    if (length > 0) {
        *kind = g_ascii_isdigit(*at) ? TOKEN_NUMBER : TOKEN_NAME;
        return length;
    }
    *kind = *at == '\0' ? TOKEN_END : TOKEN_SYMBOL;
    size_t pairs = scanner->in_c ? G_N_ELEMENTS(PAIRS) : PAIRS_OUTSIDE_C;
    for (size_t i = 0; i < pairs && *at != '\0' && g_ascii_ispunct(at[1]); i++)
        if (starts(at, PAIRS[i]))
            return 2;
    return strnlen(at, (size_t)g_utf8_skip[(guchar)*at]);
}

static void read_number(Scanner *scanner)
{
    Token *token = &scanner->token;
    bool is_hex = token->text[0] == '0' && g_ascii_tolower(token->text[1]) == 'x';
    char *end = NULL;
    errno = 0;
    token->number = g_ascii_strtoull(token->text, &end, is_hex ? 16 : 10);
    if (errno != 0 || end[strspn(end, "uUlL")] != '\0')
        scan_fail(scanner, token->line, "'%s' is not a 64-bit number", token->text);
}

void scan_advance(Scanner *scanner)
{
    Token *token = &scanner->token;
    if (scanner->echo != NULL) {
        if (token->follows_space && scanner->echo->len > 0)
            g_string_append_c(scanner->echo, ' ');
        g_string_append(scanner->echo, token->text);
    }
    const char *before = scanner->rest;
    scan_skip_space(scanner);
    size_t length = token_length(scanner, &token->kind);
    if (length > TOKEN_LENGTH_LIMIT) {
        scan_fail(scanner, scanner->line, "a name is longer than the limit of %d characters",
                  TOKEN_LENGTH_LIMIT);
        return;
    }
    memcpy(token->text, scanner->rest, length);
    token->text[length] = '\0';
    token->line = token->kind == TOKEN_END ? MAX(token->line, 1) : scanner->line;
    token->follows_space = scanner->rest != before;
    scanner->rest += length;
    if (token->kind == TOKEN_NUMBER)
        read_number(scanner);
}

Token scan_next(Scanner *scanner)
{
    Token passed = scanner->token;
    scan_advance(scanner);
    return passed;
}

Token scan_peek(const Scanner *scanner)
{
    Scanner ahead = *scanner;
    ahead.echo = NULL;
    ahead.error = NULL;
    scan_advance(&ahead);
    g_clear_error(&ahead.error);
    return ahead.token;
}

bool scan_accept(Scanner *scanner, const char *text)
{
    if (!scan_at(scanner, text))
        return false;
    scan_advance(scanner);
    return true;
}

void scan_expect(Scanner *scanner, const char *text)
{
    if (scan_accept(scanner, text))
        return;
    g_autofree char *quoted = g_strdup_printf("'%s'", text);
    scan_expected(scanner, quoted);
}

Token scan_name(Scanner *scanner, const char *what)
{
    if (scanner->token.kind != TOKEN_NAME)
        scan_expected(scanner, what);
    return scan_next(scanner);
}

uint64_t scan_number(Scanner *scanner)
{
    bool negative = scan_accept(scanner, "-");
    if (scanner->token.kind != TOKEN_NUMBER)
        scan_expected(scanner, "a number");
    uint64_t number = scan_next(scanner).number;
    return negative ? -number : number;
}

void scan_descend(Scanner *scanner)
{
    if (++scanner->depth > NESTING_LIMIT)
        scan_fail(scanner, scanner->token.line, "nested deeper than the limit of %d",
                  NESTING_LIMIT);
}
