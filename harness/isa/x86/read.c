/* Reads x86 instructions, in AT&T's syntax for X86_64 and in Intel's for X86. */
#include "isa/x86/x86.h"

static bool at_register_name(const Assembler *assembler)
{
    const Token *token = &assembler->scanner->token;
    X86Register named = x86_register_named(token->text);
    return scan_at(assembler->scanner, "%") ||
           (x86_register_exists(named, assembler->isa) &&
            symbols_find(&assembler->symbols, token->text) == NONE);
}

static X86Register parse_register_name(Assembler *assembler)
{
    scan_accept(assembler->scanner, "%");
    Token name = scan_name(assembler->scanner, "a register");
    X86Register named = x86_register_named(name.text);
    if (x86_register_exists(named, assembler->isa) || (named.is_high && assembler->is_inline))
        return named;
    scan_fail(assembler->scanner, name.line, "the register '%s' is not supported", name.text);
    return (X86Register){X86_RAX, .size = 8};
}

static int parse_scale(Scanner *scanner)
{
    uint64_t scale = scan_number(scanner);
    return scale <= 8 ? (int)scale : 0;
}

/* One term of an address: a register, a location, or a displacement. */
static void parse_address_term(Assembler *assembler, X86Operand *operand)
{
    Scanner *scanner = assembler->scanner;
    if (at_register_name(assembler) && operand->index.number == NONE) {
        X86Register named = parse_register_name(assembler);
        bool scaled = scan_accept(scanner, "*");
        *(scaled || operand->base.number != NONE ? &operand->index : &operand->base) = named;
        if (scaled || (operand->index.number != NONE && scan_accept(scanner, ",")))
            operand->scale = parse_scale(scanner);
    } else if (scanner->token.kind == TOKEN_NAME && operand->location == NONE) {
        if (g_ascii_strcasecmp(scanner->token.text, "esp") == 0)
            parse_register_name(assembler);
        Token name = scan_next(scanner);
        operand->location = symbols_location(&assembler->symbols, scanner, &name);
    } else {
        operand->number += scan_number(scanner);
    }
}

/* (x), 8(%rax,%rbx,4), [x+4] or [EAX+EBX*4]; and x(%rip), as compilers write (x). */
static void parse_address(Assembler *assembler, X86Operand *operand)
{
    Scanner *scanner = assembler->scanner;
    const char *close = scan_at(scanner, "[") ? "]" : ")";
    scan_next(scanner);
    if (operand->location != NONE && scan_accept(scanner, "%")) {
        if (!scan_accept(scanner, "RIP"))
            scan_expect(scanner, "rip");
    } else {
        do
            parse_address_term(assembler, operand);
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

static X86Operand parse_operand(Assembler *assembler, X86Instruction *instruction)
{
    Scanner *scanner = assembler->scanner;
    X86Operand operand = {.base.number = NONE, .index.number = NONE, .scale = 1, .location = NONE};
    parse_size_words(scanner, instruction);
    if (scanner->token.kind == TOKEN_NAME && !at_register_name(assembler) &&
        scan_peek(scanner).text[0] == '(') {
        parse_address_term(assembler, &operand);
    } else if (scanner->token.kind == TOKEN_NAME || scan_at(scanner, "%")) {
        operand.kind = OPERAND_REGISTER;
        operand.base = parse_register_name(assembler);
        return operand;
    } else if (!scan_at(scanner, "(") && !scan_at(scanner, "[")) {
        bool marked = scan_accept(scanner, "$");
        operand.kind = OPERAND_IMMEDIATE;
        operand.number = scan_number(scanner);
        if (marked)
            return operand;
        if (assembler->is_inline && !scan_at(scanner, "("))
            scan_expected(scanner, "a register to go with the displacement");
    }
    if (scan_at(scanner, "(") || scan_at(scanner, "["))
        parse_address(assembler, &operand);
    return operand;
}

static void parse_operands(Assembler *assembler, X86Instruction *instruction)
{
    X86Form form = instruction->mnemonic->form;
    if (form == FORM_JUMP || form == FORM_JUMP_IF) {
        Token name = scan_name(assembler->scanner, "a label");
        instruction->label = asm_label(assembler, &name);
    } else if (form == FORM_NOTHING) { /* compilers pad these with operands that mean nothing */
        int line = assembler->scanner->token.line;
        while (!asm_at_end(assembler->scanner) && assembler->scanner->token.line == line)
            scan_next(assembler->scanner);
    } else if (!asm_at_end(assembler->scanner)) {
        instruction->destination = parse_operand(assembler, instruction);
        if (!scan_accept(assembler->scanner, ","))
            return;
        instruction->source = parse_operand(assembler, instruction);
        if (assembler->isa == &ISA_X86_64)
            x86_swap_operands(instruction);
    }
}

static X86Instruction parse_instruction(Assembler *assembler, Token name)
{
    Scanner *scanner = assembler->scanner;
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
    parse_operands(assembler, &instruction);
    const char *problem = x86_check_operands(&instruction, assembler);
    if (problem != NULL)
        scan_fail(scanner, name.line, "%s: %s", scanner->echo->str, problem);
    return instruction;
}

void *x86_read(Assembler *assembler, const Token *mnemonic)
{
    X86Instruction instruction = parse_instruction(assembler, *mnemonic);
    if (assembler->scanner->error != NULL)
        return NULL;
    x86_lower(assembler, &instruction);
    return g_memdup2(&instruction, sizeof instruction);
}
