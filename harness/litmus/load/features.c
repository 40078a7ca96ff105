#include "litmus/load/features.h"

/* A pattern is matched against a token in lower case, a space and the next token. */
static const struct {
    const char *feature;
    const char *patterns;
} FEATURES[] = {
    {"page tables", "pte (|ttd (|pa (|pte_*|phy_*|pteval_t *|parel1_t *|oa :|valid :|af :|db :"},
    {"memory tags", "tag (|: green|: red|: blue|: black|: white|: cyan|: yellow|: magenta"},
    {"self-modifying code and the addresses of code", "instr :|ins_t *|= nop"},
    {"pointer authentication codes", "pac (|pacda (|pacdb (|pacia (|pacib ("},
    {"faults and exceptions", "fault (|p?.f *"},
};

static const char *feature_at(const Token *token, const Token *next)
{
    g_autofree char *pair = g_strconcat(token->text, " ", next->text, NULL);
    g_autofree char *lower = g_ascii_strdown(pair, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(FEATURES); i++) {
        g_auto(GStrv) patterns = g_strsplit(FEATURES[i].patterns, "|", -1);
        for (char **pattern = patterns; *pattern != NULL; pattern++)
            if (g_pattern_match_simple(*pattern, lower))
                return FEATURES[i].feature;
    }
    return NULL;
}

/* These read as ordinary locations, but mean a page-table entry, a physical address and code. */
static bool has_special_location(const Test *test)
{
    for (int i = 0; i < test->location_count; i++) {
        const char *name = test->locations[i].name;
        if (g_str_has_prefix(name, "pte_") || g_str_has_prefix(name, "phy_") ||
            strcmp(name, "NOP") == 0)
            return true;
    }
    return false;
}

void refuse_unmodelled_features(Parser *parser, Scanner start)
{
    Scanner *scanner = &parser->scanner;
    if (parser->test->dialect != DIALECT_AARCH64 || start.error != NULL ||
        (scanner->error == NULL && !has_special_location(parser->test)))
        return;
    start.hash_is_symbol = true;
    while (start.token.kind != TOKEN_END) {
        Token token = scan_next(&start);
        const char *feature = feature_at(&token, &start.token);
        if (feature != NULL) {
            g_clear_error(&scanner->error);
            scan_fail(scanner, token.line, "'%s' is not supported: %s are not modelled",
                      token.kind == TOKEN_NAME ? token.text : start.token.text, feature);
            break;
        }
    }
    g_clear_error(&start.error);
}
