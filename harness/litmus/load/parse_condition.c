/* What follows the threads: `locations`, `filter` and the final condition. */
#include "litmus/load/columns.h"
#include "litmus/load/parser.h"
#include "litmus/load/state.h"

#include <string.h>

typedef struct {
    Parser *parser;
    Scanner *scanner;
    GArray *terms;
    GString *text; /* the formula, spelled as herd7 spells it */
    bool shown;
} Formula;

bool at_final_condition(const Parser *parser)
{
    static const char *const OPENINGS[] = {"exists",    "forall", "~",        "final", "filter",
                                           "locations", "(",      "observed", "<",     NULL};
    const Token *token = &parser->scanner.token;
    if (scan_at(&parser->scanner, "not")) /* also an instruction */
        return strcmp(scan_peek(&parser->scanner).text, "exists") == 0;
    return token->kind == TOKEN_END || g_strv_contains(OPENINGS, token->text);
}

static void add_term(Formula *formula, TermKind kind, int column, uint64_t operand)
{
    Term term = {kind, column, operand};
    g_array_append_val(formula->terms, term);
}

static int add_column(Formula *formula, Column column)
{
    column.shown = formula->shown;
    int index = test_add_column(formula->parser->test, column);
    if (index == NONE)
        scan_fail(formula->scanner, formula->scanner->token.line,
                  "a final state has more values than the limit of %d", COLUMN_LIMIT);
    return MAX(index, 0);
}

static Column parse_register_column(Formula *formula)
{
    Column column = {0};
    int line = formula->scanner->token.line;
    column.index = parse_register(formula->parser, &column.thread);
    if (column.thread >= formula->parser->test->thread_count)
        scan_fail(formula->scanner, line, "there is no thread P%d", column.thread);
    return column;
}

static Column parse_column(Formula *formula)
{
    Scanner *scanner = formula->scanner;
    scan_accept(scanner, "*");
    if (at_register(formula->parser))
        return parse_register_column(formula);
    bool bracketed = scan_accept(scanner, "[");
    Token name = scan_name(scanner, "a location or a register");
    Column column = {.thread = NONE, .index = parser_location(formula->parser, &name)};
    const Location *location = &formula->parser->test->locations[column.index];
    if (!bracketed && scan_accept(scanner, "[")) {
        uint64_t element = scan_number(scanner);
        if (!location->is_array || element >= (uint64_t)location->length)
            scan_fail(scanner, name.line, "%s has no such element", name.text);
        else
            column.element = (int)element;
        bracketed = true;
    } else {
        column.whole_array = location->is_array;
    }
    if (bracketed)
        scan_expect(scanner, "]");
    return column;
}

static int elements_in(const Formula *formula, const Column *column)
{
    return column->whole_array ? formula->parser->test->locations[column->index].length : 1;
}

static void parse_compared_values(Formula *formula, Column column)
{
    const Test *test = formula->parser->test;
    int count = elements_in(formula, &column);
    for (int i = 0; i < count; i++) {
        if (column.whole_array) {
            scan_expect(formula->scanner, i == 0 ? "{" : ",");
            g_string_append_c(formula->text, i == 0 ? '{' : ',');
            column.element = i;
        }
        bool negative = scan_at(formula->scanner, "-");
        uint64_t value = parse_value(formula->parser);
        spell_value(test, value, (IntType){8, negative}, formula->text);
        add_term(formula, TERM_IS, add_column(formula, column), value);
        if (i > 0)
            add_term(formula, TERM_AND, 0, 0);
    }
    if (column.whole_array) {
        scan_expect(formula->scanner, "}");
        g_string_append_c(formula->text, '}');
    }
}

static void parse_comparison(Formula *formula)
{
    Scanner *scanner = formula->scanner;
    const Test *test = formula->parser->test;
    Column column = parse_column(formula);
    bool unequal = scan_accept(scanner, "!=") || scan_accept(scanner, "<>");
    if (!unequal && !scan_accept(scanner, "=="))
        scan_expect(scanner, "=");
    g_string_append(formula->text, unequal ? "not (" : "");
    spell_column(test, &column, formula->text);
    g_string_append_c(formula->text, '=');
    if (!column.whole_array &&
        (at_register(formula->parser) || scan_at(scanner, "[") || scan_at(scanner, "*"))) {
        Column other = parse_column(formula);
        if (other.whole_array)
            scan_fail(scanner, scanner->token.line, "a value cannot be compared with an array");
        spell_column(test, &other, formula->text);
        int left = add_column(formula, column);
        add_term(formula, TERM_SAME, left, (uint64_t)add_column(formula, other));
    } else {
        parse_compared_values(formula, column);
    }
    if (unequal) {
        add_term(formula, TERM_NOT, 0, 0);
        g_string_append_c(formula->text, ')');
    }
}

static void parse_disjunction(Formula *formula);

static void parse_negation(Formula *formula)
{
    Scanner *scanner = formula->scanner;
    scan_descend(scanner);
    if (scan_accept(scanner, "~") || scan_accept(scanner, "not")) {
        bool bare = !scan_at(scanner, "(");
        g_string_append(formula->text, bare ? "not (" : "not ");
        parse_negation(formula);
        g_string_append(formula->text, bare ? ")" : "");
        add_term(formula, TERM_NOT, 0, 0);
    } else if (scan_accept(scanner, "(")) {
        g_string_append_c(formula->text, '(');
        parse_disjunction(formula);
        scan_expect(scanner, ")");
        g_string_append_c(formula->text, ')');
    } else if (scan_at(scanner, "true") || scan_at(scanner, "false")) {
        add_term(formula, TERM_TRUE, 0, 0);
        if (scan_at(scanner, "false"))
            add_term(formula, TERM_NOT, 0, 0);
        g_string_append(formula->text, scan_next(scanner).text);
    } else {
        parse_comparison(formula);
    }
    scanner->depth--;
}

/* In this format, implication binds more tightly than conjunction. */
static void parse_implication(Formula *formula)
{
    parse_negation(formula);
    if (!scan_accept(formula->scanner, "=>"))
        return;
    g_string_append(formula->text, " => ");
    add_term(formula, TERM_NOT, 0, 0);
    scan_descend(formula->scanner);
    parse_implication(formula);
    formula->scanner->depth--;
    add_term(formula, TERM_OR, 0, 0);
}

static void parse_chain(Formula *formula, const char *symbol, TermKind kind,
                        void (*parse_link)(Formula *))
{
    parse_link(formula);
    while (scan_accept(formula->scanner, symbol)) {
        g_string_append_printf(formula->text, " %s ", symbol);
        parse_link(formula);
        add_term(formula, kind, 0, 0);
    }
}

static void parse_conjunction(Formula *formula)
{
    parse_chain(formula, "/\\", TERM_AND, parse_implication);
}

static void parse_disjunction(Formula *formula)
{
    parse_chain(formula, "\\/", TERM_OR, parse_conjunction);
}

static void parse_locations(Formula *formula)
{
    Scanner *scanner = formula->scanner;
    scan_expect(scanner, "[");
    while (scanner->token.kind != TOKEN_END && !scan_at(scanner, "]")) {
        Column column = parse_column(formula);
        for (int i = 0; i < elements_in(formula, &column); i++, column.element++)
            add_column(formula, column);
        if (at_type(scanner))
            parse_type(scanner);
        scan_accept(scanner, "*");
        if (!scan_at(scanner, "]"))
            scan_expect(scanner, ";");
    }
    scan_expect(scanner, "]");
}

static Quantifier parse_quantifier(Scanner *scanner)
{
    if (scan_accept(scanner, "forall"))
        return QUANTIFIER_FORALL;
    if (scan_accept(scanner, "~") || scan_accept(scanner, "not")) {
        scan_expect(scanner, "exists");
        return QUANTIFIER_NOT_EXISTS;
    }
    if (!scan_accept(scanner, "exists") && !scan_accept(scanner, "final") && !scan_at(scanner, "("))
        scan_expected(scanner, "exists, ~exists or forall");
    return QUANTIFIER_EXISTS;
}

/* `<< ... >>` holds directions for other tools, and `with` what an author expects of them. */
static bool at_end(const Scanner *scanner)
{
    return scanner->token.kind == TOKEN_END || scan_at(scanner, "with") ||
           (scan_at(scanner, "<") && *scanner->rest == '<');
}

static bool is_one_group(const char *text)
{
    int depth = 0;
    do
        depth += (*text == '(') - (*text == ')');
    while (*++text != '\0' && depth > 0);
    return *text == '\0';
}

void parse_final_condition(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    Test *test = parser->test;
    g_autoptr(GString) text = g_string_new(NULL);
    Formula condition = {parser, scanner, test->formula, text, true};
    if (scan_accept(scanner, "locations"))
        parse_locations(&condition);
    if (scan_accept(scanner, "filter"))
        parse_disjunction(&(Formula){parser, scanner, test->filter, text, false});
    g_string_truncate(text, 0);
    if (at_end(scanner)) {
        test->quantifier = QUANTIFIER_FORALL;
        add_term(&condition, TERM_TRUE, 0, 0);
        g_string_append(text, "true");
    } else {
        test->quantifier = parse_quantifier(scanner);
        parse_disjunction(&condition);
        scan_accept(scanner, ";");
    }
    if (!at_end(scanner))
        scan_expected(scanner, "the end of the file");
    bool grouped = text->len > 0 && is_one_group(text->str);
    test->condition = g_strconcat(QUANTIFIER_NAMES[test->quantifier], grouped ? " " : " (",
                                  text->str, grouped ? "" : ")", NULL);
}
