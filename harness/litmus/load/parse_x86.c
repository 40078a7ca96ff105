/* The table of instructions in the X86_64 (AT&T) and X86 (Intel) dialects. */
#include "litmus/load/lower_x86.h"

#include <string.h>

typedef struct {
    char *name;
    int number;
    int line; /* of its first mention */
    bool defined;
} Label;

typedef struct {
    Parser *parser;
    Scanner *scanner;
    ThreadCode *program;
    GArray *labels;
} Thread;

static void label_clear(void *element)
{
    g_free(((Label *)element)->name);
}

static Label *label_named(Thread *thread, const Token *name)
{
    for (guint i = 0; i < thread->labels->len; i++)
        if (strcmp(g_array_index(thread->labels, Label, i).name, name->text) == 0)
            return &g_array_index(thread->labels, Label, i);
    Label label = {g_strdup(name->text), thread->program->label_count++, name->line, false};
    g_array_append_val(thread->labels, label);
    return &g_array_index(thread->labels, Label, thread->labels->len - 1);
}

static bool at_register_name(const Thread *thread)
{
    const Token *token = &thread->scanner->token;
    X86Register named = x86_register_named(token->text);
    const Test *test = thread->parser->test;
    return scan_at(thread->scanner, "%") || (x86_register_exists(named, test->dialect) &&
                                             test_find_location(test, token->text) == NONE);
}

static X86Register parse_register_name(Thread *thread)
{
    scan_accept(thread->scanner, "%");
    Token name = scan_name(thread->scanner, "a register");
    X86Register named = x86_register_named(name.text);
    if (x86_register_exists(named, thread->parser->test->dialect))
        return named;
    scan_fail(thread->scanner, name.line, "the register '%s' is not supported", name.text);
    return (X86Register){X86_RAX, 8};
}

static int parse_scale(Scanner *scanner)
{
    uint64_t scale = scan_number(scanner);
    return scale <= 8 ? (int)scale : 0;
}

/* One term of an address: a register, a location, or a displacement. */
static void parse_address_term(Thread *thread, X86Operand *operand)
{
    Scanner *scanner = thread->scanner;
    if (at_register_name(thread) && operand->index.number == NONE) {
        X86Register named = parse_register_name(thread);
        bool scaled = scan_accept(scanner, "*");
        *(scaled || operand->base.number != NONE ? &operand->index : &operand->base) = named;
        if (scaled || (operand->index.number != NONE && scan_accept(scanner, ",")))
            operand->scale = parse_scale(scanner);
    } else if (scanner->token.kind == TOKEN_NAME && operand->location == NONE) {
        if (g_ascii_strcasecmp(scanner->token.text, "esp") == 0)
            parse_register_name(thread);
        Token name = scan_next(scanner);
        operand->location = parser_location(thread->parser, &name);
    } else {
        operand->number += scan_number(scanner);
    }
}

/* (x), 8(%rax,%rbx,4), [x+4] or [EAX+EBX*4]; and x(%rip), as compilers write (x). */
static void parse_address(Thread *thread, X86Operand *operand)
{
    Scanner *scanner = thread->scanner;
    const char *close = scan_at(scanner, "[") ? "]" : ")";
    scan_next(scanner);
    if (operand->location != NONE && scan_accept(scanner, "%")) {
        if (!scan_accept(scanner, "RIP"))
            scan_expect(scanner, "rip");
    } else {
        do
            parse_address_term(thread, operand);
        while (scan_accept(scanner, "+") || scan_accept(scanner, ",") || scan_at(scanner, "-"));
    }
    scan_expect(scanner, close);
    operand->kind = OPERAND_MEMORY;
}

static void parse_size_words(Scanner *scanner, X86Instruction *instruction)
{
    static const char *const WORDS[] = {"byte", "word", "dword", "qword"};
    for (size_t i = 0; i < G_N_ELEMENTS(WORDS) && scanner->token.kind == TOKEN_NAME; i++) {
        if (g_ascii_strcasecmp(scanner->token.text, WORDS[i]) == 0) {
            instruction->size = 1 << i;
            scan_next(scanner);
            if (g_ascii_strcasecmp(scanner->token.text, "ptr") == 0)
                scan_next(scanner);
        }
    }
}

static X86Operand parse_operand(Thread *thread, X86Instruction *instruction)
{
    Scanner *scanner = thread->scanner;
    X86Operand operand = {.base = {NONE, 0}, .index = {NONE, 0}, .scale = 1, .location = NONE};
    parse_size_words(scanner, instruction);
    if (scanner->token.kind == TOKEN_NAME && !at_register_name(thread) &&
        scan_peek(scanner).text[0] == '(') {
        parse_address_term(thread, &operand);
    } else if (scanner->token.kind == TOKEN_NAME || scan_at(scanner, "%")) {
        operand.kind = OPERAND_REGISTER;
        operand.base = parse_register_name(thread);
        return operand;
    } else if (!scan_at(scanner, "(") && !scan_at(scanner, "[")) {
        bool marked = scan_accept(scanner, "$");
        operand.kind = OPERAND_IMMEDIATE;
        operand.number = scan_number(scanner);
        if (marked)
            return operand;
    }
    if (scan_at(scanner, "(") || scan_at(scanner, "["))
        parse_address(thread, &operand);
    return operand;
}

static bool at_cell_end(const Scanner *scanner)
{
    return scan_at(scanner, "|") || scan_at(scanner, ";") || scanner->token.kind == TOKEN_END;
}

static void parse_operands(Thread *thread, X86Instruction *instruction)
{
    X86Form form = instruction->mnemonic->form;
    if (form == FORM_JUMP || form == FORM_JUMP_IF) {
        Token name = scan_name(thread->scanner, "a label");
        instruction->label = label_named(thread, &name)->number;
    } else if (form == FORM_NOTHING) { /* compilers pad these with operands that mean nothing */
        int line = thread->scanner->token.line;
        while (!at_cell_end(thread->scanner) && thread->scanner->token.line == line)
            scan_next(thread->scanner);
    } else if (!at_cell_end(thread->scanner)) {
        instruction->destination = parse_operand(thread, instruction);
        if (!scan_accept(thread->scanner, ","))
            return;
        instruction->source = parse_operand(thread, instruction);
        if (thread->parser->test->dialect == DIALECT_X86_64)
            x86_swap_operands(instruction);
    }
}

static X86Instruction parse_instruction(Thread *thread, Token name)
{
    Scanner *scanner = thread->scanner;
    X86Instruction instruction = {.locked = g_ascii_strcasecmp(name.text, "lock") == 0};
    if (instruction.locked) {
        scan_accept(scanner, ";");
        name = scan_name(scanner, "an instruction after 'lock'");
    }
    instruction.mnemonic = x86_mnemonic_named(name.text, &instruction);
    if (instruction.mnemonic == NULL) {
        scan_fail(scanner, name.line, "the instruction '%s' is not supported", name.text);
        return instruction;
    }
    parse_operands(thread, &instruction);
    const char *problem = x86_check_operands(&instruction, thread->parser->test);
    if (problem != NULL)
        scan_fail(scanner, name.line, "%s: %s", scanner->echo->str, problem);
    return instruction;
}

static X86Instruction define_label(Thread *thread, const Token *name)
{
    Label *label = label_named(thread, name);
    if (label->defined)
        scan_fail(thread->scanner, name->line, "the label '%s' is defined twice", name->text);
    label->defined = true;
    return (X86Instruction){.mnemonic = &X86_LABEL, .label = label->number};
}

static void parse_cell(Thread *thread)
{
    Scanner *scanner = thread->scanner;
    for (bool is_label = true; is_label && !at_cell_end(scanner);) {
        g_string_truncate(scanner->echo, 0);
        Token name = scan_name(scanner, "an instruction");
        is_label = scan_accept(scanner, ":");
        X86Instruction parsed =
            is_label ? define_label(thread, &name) : parse_instruction(thread, name);
        if (scanner->error != NULL)
            return;
        x86_lower(thread->parser, thread->program, &parsed);
        parser_add_statement(thread->parser, thread->program,
                             (Statement){g_strdup(scanner->echo->str), name.line,
                                         g_memdup2(&parsed, sizeof parsed)});
    }
}

static void parse_row(Thread *threads, int count)
{
    Scanner *scanner = threads->scanner;
    int line = scanner->token.line;
    int column = 0;
    do
        parse_cell(&threads[column++]);
    while (column < count && scan_accept(scanner, "|"));
    if (scan_at(scanner, "|") || (scan_at(scanner, ";") && column < count))
        scan_fail(scanner, line, "this row does not have one column for each of the %d threads",
                  count);
    scan_expect(scanner, ";");
}

static void finish_thread(Thread *thread)
{
    for (guint i = 0; i < thread->labels->len; i++) {
        const Label *label = &g_array_index(thread->labels, Label, i);
        if (!label->defined)
            scan_fail(thread->scanner, label->line, "this thread has no label '%s'", label->name);
    }
    g_array_unref(thread->labels);
}

void parse_x86_threads(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    do
        parse_thread_name(parser);
    while (scan_accept(scanner, "|"));
    scan_expect(scanner, ";");

    int count = parser->test->thread_count;
    Thread threads[TEST_THREAD_LIMIT];
    for (int i = 0; i < count; i++) {
        threads[i] = (Thread){parser, scanner, &parser->test->threads[i],
                              g_array_new(FALSE, FALSE, sizeof(Label))};
        g_array_set_clear_func(threads[i].labels, label_clear);
    }
    g_autoptr(GString) echo = g_string_new(NULL);
    scanner->echo = echo;
    while (count > 0 && !at_final_condition(parser))
        parse_row(threads, count);
    scanner->echo = NULL;
    for (int i = 0; i < count; i++)
        finish_thread(&threads[i]);
}
