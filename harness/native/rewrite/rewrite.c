#include "native/rewrite/rewrite.h"

#include "native/rewrite/inline_asm.h"
#include "native/rewrite/marks.h"

#include <string.h>

static const struct {
    const char *name;
    const char *replacement; /* of the name and its parentheses */
    unsigned marks;
} INTRINSICS[] = {
    {"_mm_mfence", "__atomic_thread_fence(5)", MARK_X86_ORDERING},
    {"_mm_sfence", "__atomic_thread_fence(3)", MARK_X86_ORDERING},
    {"_mm_lfence", "__atomic_thread_fence(2)", MARK_X86_ORDERING},
    {"__builtin_ia32_mfence", "__atomic_thread_fence(5)", MARK_X86_ORDERING},
    {"__builtin_ia32_sfence", "__atomic_thread_fence(3)", MARK_X86_ORDERING},
    {"__builtin_ia32_lfence", "__atomic_thread_fence(2)", MARK_X86_ORDERING},
    {"_mm_pause", "(void)0", 0},
    {"__pause", "(void)0", 0},
    {"__builtin_ia32_pause", "(void)0", 0},
    {"__builtin_arm_yield", "(void)0", 0},
    {"__builtin_arm_wfe", "(void)0", 0},
    {"__builtin_arm_sev", "(void)0", 0},
    {"__builtin_arm_sevl", "(void)0", 0},
    {"__builtin_arm_isb", "(void)0", 0},
    {"__builtin_riscv_pause", "(void)0", 0},
    {"__rdtsc", "fenceline_clock()", 0},
    {"_rdtsc", "fenceline_clock()", 0},
    {"__builtin_ia32_rdtsc", "fenceline_clock()", 0},
    {"__builtin_readcyclecounter", "fenceline_clock()", 0},
    {"__builtin_trap", "fenceline_trap()", 0},
};

static const char *const REFUSED_PREFIXES[] = {
    "__builtin_ia32_", "__builtin_arm_", "__builtin_aarch64_",
    "_mm_stream",      "_mm_load",       "_mm_store",
    "_mm256_",         "__rdtsc",        "_rdtsc",
    "_xbegin",         "_rdrand",
};

/* The compiler would expand the first three in line, unseen. The rest turn instrumentation off. */
static const char *const RENAMED[][2] = {
    {"__builtin_memset", "fenceline_memset"},
    {"__builtin_memcpy", "fenceline_memmove"},
    {"__builtin_memmove", "fenceline_memmove"},
    {"no_sanitize", "ignored_attribute"},
    {"__no_sanitize__", "ignored_attribute"},
    {"no_sanitize_thread", "ignored_attribute"},
    {"__no_sanitize_thread__", "ignored_attribute"},
    {"naked", "ignored_attribute"},
    {"__naked__", "ignored_attribute"},
};

/* Each is given its symbol's name, so that C++ finds it too. */
#define DECLARE(TYPE, NAME, PARAMETERS) TYPE " " NAME PARAMETERS " __asm__(\"" NAME "\"); "
#define ARITHMETIC(NAME)                                                                           \
    DECLARE("__attribute__((const)) unsigned long", NAME,                                          \
            "(int, unsigned long, unsigned long, int, int)")

static const char *const PRELUDE[] = {
    DECLARE("long", "fenceline_refuse", "(const char *)"),
    DECLARE("void", "fenceline_trap", "(void)"),
    DECLARE("void", "fenceline_fence_point", "(int)"),
    DECLARE("void *", "fenceline_memset", "(void *, int, unsigned long)"),
    DECLARE("void *", "fenceline_memmove", "(void *, const void *, unsigned long)"),
    DECLARE("unsigned long", "fenceline_clock", "(void)"),
    "long fenceline_syscall(long, ...) __asm__(\"syscall\"); ",
    "int *fenceline_errno(void) __asm__(\"__errno_location\"); ",
    ARITHMETIC("fenceline_compute"),
    ARITHMETIC("fenceline_flags"),
    "int fenceline_cpu(void) __asm__(\"sched_getcpu\");\n",
};

/* Each of these three appends a replacement and returns the last token replaced, or NULL. */

static const Token *rewrite_asm(const Token *token, const Token *body, bool at_statement,
                                GString *out)
{
    if (!is_asm_keyword(token))
        return NULL;
    for (token++; token->kind == TOKEN_WORD || token->kind == TOKEN_DIRECTIVE; token++)
        at_statement |= token->kind == TOKEN_WORD;
    if (!token_is(token, "("))
        return NULL;
    const Token *close = token_closing(token);
    for (const Token *inside = token; inside < close; inside++)
        at_statement |= token_is(inside, ":");
    return at_statement && inline_asm_translate(body, token, out) ? close : NULL;
}

static const Token *rewrite_intrinsic(const Token *token, GString *out)
{
    if (token->kind != TOKEN_WORD || *token->start != '_' || !token_is(token + 1, "("))
        return NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(INTRINSICS); i++) {
        if (token_is(token, INTRINSICS[i].name)) {
            g_string_append(out, "({ ");
            write_marks(INTRINSICS[i].marks, out);
            g_string_append_printf(out, "%s; })", INTRINSICS[i].replacement);
            return token_closing(token + 1);
        }
    }
    for (size_t i = 0; i < G_N_ELEMENTS(REFUSED_PREFIXES); i++) {
        if (strncmp(token->start, REFUSED_PREFIXES[i], strlen(REFUSED_PREFIXES[i])) == 0) {
            g_string_append_printf(out, "fenceline_refuse(\"the intrinsic %.*s\")",
                                   (int)token->length, token->start);
            return token_closing(token + 1);
        }
    }
    return NULL;
}

static const Token *rewrite_name(const Token *token, GString *out)
{
    for (size_t i = 0; token->kind == TOKEN_WORD && i < G_N_ELEMENTS(RENAMED); i++) {
        if (token_is(token, RENAMED[i][0])) {
            g_string_append(out, RENAMED[i][1]);
            return token;
        }
    }
    return NULL;
}

/* Keeps the line breaks and line markers of replaced tokens. */
static void keep_lines(const Token *first, const Token *last, GString *out)
{
    for (const Token *token = first + 1; token <= last; token++) {
        for (int line = token[-1].line; line < token->line; line++)
            g_string_append_c(out, '\n');
        if (token->kind == TOKEN_DIRECTIVE)
            g_string_append_len(out, token->start, (gssize)token->length);
    }
}

typedef struct {
    int depth;
    bool in_system_header;
    bool function_is_systems;
    const Token *body; /* the outermost open brace */
    const Token *before;
    const Token *condition_end;
} Position;

/* These look like `# 12 "lock.c"`, and end in the flag 3 in a system header. */
static bool is_line_marker(const Token *token)
{
    return token->kind == TOKEN_DIRECTIVE && token->length > 2 && g_ascii_isdigit(token->start[2]);
}

static void advance(Position *position, const Token *token)
{
    static const char *const CONDITIONS[] = {"if", "while", "for", NULL};

    if (token->kind == TOKEN_DIRECTIVE) {
        const char *quote = memrchr(token->start, '"', token->length);
        if (quote != NULL && is_line_marker(token))
            position->in_system_header =
                memchr(quote, '3', (size_t)(token->start + token->length - quote)) != NULL;
        return;
    }
    if (token_is(token, "{") && position->depth++ == 0) {
        position->function_is_systems = position->in_system_header;
        position->body = token;
    }
    position->depth -= token_is(token, "}");
    if (token_is(token, "(") && token_is_any(position->before, CONDITIONS))
        position->condition_end = token_closing(token);
    position->before = token;
}

/* `asm` also gives a declaration its symbol's name, as in `int f(void) __asm__("g");`. */
static bool starts_statement(const Position *position)
{
    static const char *const BEFORE_STATEMENT[] = {
        ";", "{", "}", ":", "else", "do", "__extension__", NULL};
    const Token *before = position->before;
    bool is_first = before->kind == TOKEN_DIRECTIVE || is_asm_keyword(before);
    return is_first || before == position->condition_end || token_is_any(before, BEFORE_STATEMENT);
}

char *rewrite_for_checking(const char *preprocessed)
{
    g_autoptr(GArray) tokens = tokens_of(preprocessed);
    const Token *token = &g_array_index(tokens, Token, 0);
    GString *out = g_string_new(NULL);
    const char *copied = preprocessed;
    Position position = {.before = token};

    for (size_t i = 0; i < G_N_ELEMENTS(PRELUDE); i++)
        g_string_append(out, PRELUDE[i]);
    for (; token->kind != TOKEN_END; token++) {
        g_string_append_len(out, copied, token->start - copied);
        copied = token->start;
        const Token *last = rewrite_name(token, out);
        if (last == NULL && position.depth > 0 && !position.function_is_systems)
            last = rewrite_intrinsic(token, out);
        if (last == NULL && token->kind == TOKEN_WORD)
            last = rewrite_asm(token, position.depth > 0 ? position.body : NULL,
                               starts_statement(&position), out);
        if (last != NULL) {
            keep_lines(token, last, out);
            copied = last->start + last->length;
            if (last->kind == TOKEN_END)
                break;
            token = last;
        }
        advance(&position, token);
    }
    g_string_append(out, copied);
    return g_string_free(out, FALSE);
}

char *rewrite_without_assembly(const char *preprocessed)
{
    g_autoptr(GArray) tokens = tokens_of(preprocessed);
    GString *out = g_string_new(NULL);
    const char *copied = preprocessed;
    for (const Token *token = (Token *)tokens->data; token->kind != TOKEN_END; token++) {
        if (!is_asm_keyword(token))
            continue;
        const Token *open = token + 1;
        while (open->kind == TOKEN_WORD || open->kind == TOKEN_DIRECTIVE)
            open++;
        const Token *close = token_is(open, "(") ? token_closing(open) : NULL;
        if (close == NULL || close->kind == TOKEN_END)
            continue;
        g_string_append_len(out, copied, token->start - copied);
        keep_lines(token, close, out);
        copied = close->start + close->length;
        token = close;
    }
    g_string_append(out, copied);
    return g_string_free(out, FALSE);
}

static bool refuse_bit_field(const Token *first, const Token *token, GError **error)
{
    const Token *marker = token;
    while (marker > first && !is_line_marker(marker))
        marker--;
    g_autofree char *text = g_strndup(marker->start, marker->length);
    g_auto(GStrv) parts = g_strsplit(text, "\"", -1);
    g_autofree char *file = g_strcompress(parts[1] != NULL ? parts[1] : "");
    int line = (int)g_ascii_strtoll(text + 1, NULL, 10) + token->line - marker->line - 1;
    return fail_at(error, file, line, "the bit-field %.*s cannot be modelled", (int)token->length,
                   token->start);
}

/* The name before the first colon among the members that start at `open`, or NULL. */
static const Token *first_bit_field(const Token *open)
{
    const Token *close = token_closing(open);
    for (const Token *token = open + 1; token < close; token++) {
        if (token_is(token, "(") || token_is(token, "["))
            token = token_closing(token);
        else if (token_is(token, ":"))
            return token - 1;
    }
    return NULL;
}

bool refuse_bit_fields(const char *preprocessed, GError **error)
{
    g_autoptr(GArray) tokens = tokens_of(preprocessed);
    const Token *first = &g_array_index(tokens, Token, 0);
    Position position = {.before = first};

    for (const Token *token = first; token->kind != TOKEN_END; token++) {
        advance(&position, token);
        if (position.in_system_header || !(token_is(token, "struct") || token_is(token, "union")))
            continue;
        const Token *open = token + 1 + (token[1].kind == TOKEN_WORD);
        const Token *name = token_is(open, "{") ? first_bit_field(open) : NULL;
        if (name != NULL)
            return refuse_bit_field(first, name, error);
    }
    return true;
}
