/* The threads of the C dialect: their parameters and statements. */
#include "litmus/load/c_thread.h"

/* Lists what has been read since the last call as one line of the thread. The statements of a macro
 * belong to the line that calls it. */
static void end_line(CThread *thread, int line)
{
    if (thread->expansions > 0)
        return;
    GString *echo = thread->scanner->echo;
    if (echo->str[0] == '}')
        line = thread->closing_line;
    asm_add_statement(&thread->assembler, (Statement){g_strdup(echo->str), line, NULL});
    g_string_truncate(echo, 0);
}

static void parse_declarator(CThread *thread, Type type)
{
    Token name = scan_name(thread->scanner, "a variable's name");
    int index = asm_variable(&thread->assembler, name.text);
    thread->code->variables[index].type = type;
    if (scan_accept(thread->scanner, "="))
        c_assign(thread, (COperand){OPERAND_VARIABLE, variable(index), type},
                 c_parse_expression(thread));
}

static void parse_declaration_or_expression(CThread *thread)
{
    Scanner *scanner = thread->scanner;
    if (!at_type(scanner)) {
        if (!scan_at(scanner, ";") && !scan_at(scanner, ")"))
            c_read(thread, c_parse_expression(thread));
        return;
    }
    Type type = parse_type(scanner);
    parse_declarator(thread, type);
    while (scan_accept(scanner, ",")) {
        for (type.stars = 0; scan_accept(scanner, "*");)
            type.stars++;
        parse_declarator(thread, type);
    }
}

static void parse_until_brace(CThread *thread)
{
    while (thread->scanner->token.kind != TOKEN_END && !scan_at(thread->scanner, "}"))
        c_parse_statement(thread);
}

/* Ends the heading's line and reads the body. What the caller adds next belongs to the line of the
 * closing brace, which is listed even where the source has none. */
static void parse_body(CThread *thread, int heading_line)
{
    Scanner *scanner = thread->scanner;
    bool braced = scan_accept(scanner, "{");
    if (!braced)
        g_string_append(scanner->echo, " {");
    end_line(thread, heading_line);
    if (braced) {
        parse_until_brace(thread);
        thread->closing_line = scanner->token.line;
        scan_expect(scanner, "}");
    } else {
        int line = scanner->token.line;
        c_parse_statement(thread);
        thread->closing_line = MAX(thread->closing_line, line);
        g_string_append_c(scanner->echo, '}');
    }
}

static void parse_condition(CThread *thread, int label_if_false, int join)
{
    scan_expect(thread->scanner, "(");
    c_jump_unless(thread, c_parse_expression(thread), label_if_false, join);
    scan_expect(thread->scanner, ")");
}

static void parse_if(CThread *thread, int line)
{
    int otherwise = c_new_label(thread);
    int done = c_new_label(thread);
    parse_condition(thread, otherwise, done);
    parse_body(thread, line);
    int else_line = thread->scanner->token.line;
    if (!scan_accept(thread->scanner, "else")) {
        c_place_label(thread, otherwise);
        c_place_label(thread, done);
        return;
    }
    c_jump(thread, done);
    c_place_label(thread, otherwise);
    parse_body(thread, else_line);
    c_place_label(thread, done);
}

static void parse_loop_body(CThread *thread, int line, int continue_label, int break_label)
{
    int outer_continue = thread->continue_label;
    int outer_break = thread->break_label;
    thread->continue_label = continue_label;
    thread->break_label = break_label;
    parse_body(thread, line);
    thread->continue_label = outer_continue;
    thread->break_label = outer_break;
}

static int new_label_here(CThread *thread)
{
    int label = c_new_label(thread);
    c_place_label(thread, label);
    return label;
}

static void parse_while(CThread *thread, int line)
{
    int top = new_label_here(thread);
    int done = c_new_label(thread);
    parse_condition(thread, done, done);
    parse_loop_body(thread, line, top, done);
    c_jump(thread, top);
    c_place_label(thread, done);
}

static void parse_do(CThread *thread, int line)
{
    int top = new_label_here(thread);
    int test = c_new_label(thread);
    int done = c_new_label(thread);
    parse_loop_body(thread, line, test, done);
    c_place_label(thread, test);
    scan_expect(thread->scanner, "while");
    parse_condition(thread, done, done);
    scan_expect(thread->scanner, ";");
    c_jump(thread, top);
    c_place_label(thread, done);
}

/* The third clause is read before the body but runs after it, so its ops are set aside. */
static void parse_for(CThread *thread, int line)
{
    Scanner *scanner = thread->scanner;
    ThreadCode *code = thread->code;
    scan_expect(scanner, "(");
    parse_declaration_or_expression(thread);
    scan_expect(scanner, ";");
    int top = new_label_here(thread);
    int done = c_new_label(thread);
    if (!scan_at(scanner, ";"))
        c_jump_unless(thread, c_parse_expression(thread), done, done);
    scan_expect(scanner, ";");
    int first = code->op_count;
    int next = new_label_here(thread);
    parse_declaration_or_expression(thread);
    scan_expect(scanner, ")");
    int count = code->op_count - first;
    g_autofree Op *advance = g_memdup2(code->ops + first, (size_t)count * sizeof(Op));
    code->op_count = first;
    parse_loop_body(thread, line, next, done);
    for (int i = 0; i < count; i++)
        c_add(thread, advance[i]);
    c_jump(thread, top);
    c_place_label(thread, done);
}

static void parse_loop_exit(CThread *thread, int line, int label)
{
    if (label == NONE)
        scan_fail(thread->scanner, line, "'%s' is outside a loop", thread->scanner->echo->str);
    c_jump(thread, label);
    scan_expect(thread->scanner, ";");
}

static void parse_break(CThread *thread, int line)
{
    parse_loop_exit(thread, line, thread->break_label);
}

static void parse_continue(CThread *thread, int line)
{
    parse_loop_exit(thread, line, thread->continue_label);
}

static void parse_return(CThread *thread, G_GNUC_UNUSED int line)
{
    c_jump(thread, LABEL_END);
    scan_expect(thread->scanner, ";");
}

static void refuse_keyword(CThread *thread, int line)
{
    scan_fail(thread->scanner, line, "'%s' is not supported", thread->scanner->echo->str);
}

static const struct {
    const char *word;
    void (*parse)(CThread *thread, int line);
} KEYWORDS[] = {
    {"if", parse_if},         {"while", parse_while},   {"do", parse_do},
    {"for", parse_for},       {"break", parse_break},   {"continue", parse_continue},
    {"return", parse_return}, {"goto", refuse_keyword}, {"switch", refuse_keyword},
};

static void parse_line(CThread *thread, int line)
{
    Scanner *scanner = thread->scanner;
    for (size_t i = 0; i < G_N_ELEMENTS(KEYWORDS); i++) {
        if (scan_accept(scanner, KEYWORDS[i].word)) {
            KEYWORDS[i].parse(thread, line);
            return;
        }
    }
    if (scan_at(scanner, "{")) {
        parse_body(thread, line);
    } else {
        parse_declaration_or_expression(thread);
        scan_expect(scanner, ";");
    }
}

void c_parse_statement(CThread *thread)
{
    int line = thread->scanner->token.line;
    scan_descend(thread->scanner);
    parse_line(thread, line);
    end_line(thread, line);
    thread->scanner->depth--;
}

static void parse_parameter(CThread *thread)
{
    Scanner *scanner = thread->scanner;
    Type type = parse_type(scanner);
    if (type.stars == 0 && scan_at(scanner, ")")) /* P0(void) */
        return;
    Token name = scan_name(scanner, "a parameter's name");
    if (type.stars == 0)
        scan_fail(scanner, name.line, "the parameter '%s' must be a pointer", name.text);
    int index = parser_location(thread->parser, &name);
    Location *location = &thread->parser->test->locations[index];
    if (location->type.size == 0)
        location->type = type_stored((Type){type.base, type.stars - 1});
    thread->parameters[index] = type;
}

static void parse_thread(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    if (scan_at(scanner, "void"))
        parse_type(scanner);
    CThread thread = {parser, scanner, parse_thread_name(parser), .break_label = NONE,
                      .continue_label = NONE};
    thread.assembler = parser_assembler(parser, thread.code);
    scan_expect(scanner, "(");
    while (scanner->token.kind != TOKEN_END && !scan_at(scanner, ")")) {
        parse_parameter(&thread);
        if (!scan_at(scanner, ")"))
            scan_expect(scanner, ",");
    }
    scan_expect(scanner, ")");
    scanner->in_c = true;
    scan_expect(scanner, "{");
    g_autoptr(GString) echo = g_string_new(NULL);
    scanner->echo = echo;
    parse_until_brace(&thread);
    scanner->echo = NULL;
    scanner->in_c = false;
    scan_expect(scanner, "}");
}

void parse_c_threads(Parser *parser)
{
    do
        parse_thread(parser);
    while (!at_final_condition(parser));
}
