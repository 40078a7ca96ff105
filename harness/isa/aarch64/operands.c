/* AArch64's registers, constants, shifts and flags. */
#include "isa/aarch64/aarch64.h"

A64Register a64_register_named(const char *name)
{
    enum { FRAME_POINTER = 29, LINK_REGISTER = 30 };
    char letter = g_ascii_tolower(name[0]);
    if (g_ascii_strcasecmp(name + (letter == 'w'), "sp") == 0)
        return (A64Register){A64_STACK_POINTER, letter == 'w' ? 4 : 8};
    if (letter == 'w' || letter == 'x') {
        int number = small_number(name + 1, LINK_REGISTER);
        if (number == NONE && g_ascii_strcasecmp(name + 1, "zr") == 0)
            number = A64_ZERO_REGISTER;
        return (A64Register){number, letter == 'w' ? 4 : 8};
    }
    if (g_ascii_strcasecmp(name, "fp") == 0)
        return (A64Register){FRAME_POINTER, 8};
    return (A64Register){g_ascii_strcasecmp(name, "lr") == 0 ? LINK_REGISTER : NONE, 8};
}

static void refuse_register(Scanner *scanner)
{
    const Token *token = &scanner->token;
    bool is_vector = token->kind == TOKEN_NAME && g_ascii_isdigit(token->text[1]) &&
                     strchr("bhsdqvzp", g_ascii_tolower(token->text[0])) != NULL;
    if (is_vector || scan_at(scanner, "{"))
        scan_fail(scanner, token->line, "'%s' is not supported: vectors are not modelled",
                  token->text);
    else if (scan_at(scanner, "%") || *scanner->rest == '%')
        scan_fail(scanner, token->line, "symbolic registers are not supported");
    else
        scan_expected(scanner, "a register from W0 to X30");
}

A64Register a64_register(A64 *a64)
{
    Reader *reader = &a64->reader;
    A64Register named = a64_register_named(reader->scanner->token.text);
    if (named.number == NONE) {
        refuse_register(reader->scanner);
        return (A64Register){A64_ZERO_REGISTER, 8};
    }
    scan_advance(reader->scanner);
    if (named.number == A64_ZERO_REGISTER)
        reader_note(reader, named.size == 4 ? "wzr" : "xzr");
    else
        reader_note_field(reader, named.size == 4 ? 'w' : 'x', named.number);
    return named;
}

A64Register a64_next_register(A64 *a64)
{
    reader_expect(&a64->reader, ",");
    return a64_register(a64);
}

Value a64_next_source(A64 *a64, int size)
{
    A64Register named = a64_next_register(a64);
    if (named.size != size)
        reader_fail(&a64->reader, "a W register and an X register do not go together here");
    return a64_value(a64, named);
}

bool a64_at_immediate(const A64 *a64)
{
    const Scanner *scanner = a64->reader.scanner;
    return scan_at(scanner, "#") || scan_at(scanner, "-") || scanner->token.kind == TOKEN_NUMBER;
}

uint64_t a64_immediate(A64 *a64)
{
    scan_accept(a64->reader.scanner, "#");
    reader_note(&a64->reader, "#");
    return reader_number(&a64->reader);
}

static uint64_t bounded_immediate(A64 *a64, uint64_t most)
{
    uint64_t number = a64_immediate(a64);
    if (number > most)
        reader_fail(&a64->reader, "a constant is out of range");
    return MIN(number, most);
}

uint64_t a64_next_immediate(A64 *a64, uint64_t most)
{
    reader_expect(&a64->reader, ",");
    return bounded_immediate(a64, most);
}

Value a64_shifted(A64 *a64, Value value, IntType type)
{
    static const char *const WORDS[] = {"uxtb", "uxth", "uxtw", "uxtx", "sxtb", "sxth", "sxtw",
                                        "sxtx", "lsl",  "lsr",  "asr",  "ror",  NULL};
    enum { FIRST_SIGNED = 4, LSL = 8, LSR, ASR, ROR };
    if (!reader_accept(&a64->reader, ","))
        return value;
    int word = reader_word(&a64->reader, WORDS);
    if (word == NONE) {
        scan_expected(a64->reader.scanner, "a shift or an extension, such as LSL or SXTW");
        return value;
    }
    if (word < LSL)
        value = asm_convert(a64->assembler, (IntType){1 << word % 4, word >= FIRST_SIGNED}, value);
    if (word < LSL && !a64_at_immediate(a64))
        return value;
    reader_note(&a64->reader, " ");
    Value count = constant(bounded_immediate(a64, 8 * (uint64_t)type.size - 1));
    Operator operation = word == ROR ? OPERATOR_ROTATE_RIGHT : OPERATOR_SHIFT_LEFT;
    if (word == LSR || word == ASR)
        operation = OPERATOR_SHIFT_RIGHT;
    return asm_compute(a64->assembler, (IntType){type.size, word == ASR}, value, operation, count);
}

Value a64_value(A64 *a64, A64Register named)
{
    return named.number == A64_ZERO_REGISTER ? constant(0) : variable(a64_variable(a64, named));
}

int a64_variable(A64 *a64, A64Register named)
{
    if (named.number == A64_ZERO_REGISTER)
        return asm_temporary(a64->assembler);
    return asm_register(a64->assembler, named.number);
}

void a64_write(A64 *a64, A64Register named, Value left, Operator operation, Value right)
{
    asm_compute_into(a64->assembler, a64_variable(a64, named), a64_type(named), left, operation,
                     right);
}

void a64_move(A64 *a64, A64Register named, Value value)
{
    a64_write(a64, named, constant(0), OPERATOR_RIGHT, value);
}

int a64_flags(A64 *a64)
{
    int flags = asm_variable(a64->assembler, FLAGS_VARIABLE);
    a64->assembler->code->variables[flags].initial = FLAG_CARRY; /* C is clear */
    return flags;
}

void a64_set_flags(A64 *a64, IntType type, Value left, Operator operation, Value right)
{
    int flags = a64_flags(a64);
    asm_add(a64->assembler,
            (Op){DO_FLAGS, operation, type, .left = left, .right = right, .result = flags});
    if (operation != OPERATOR_SUBTRACT)
        asm_compute_into(a64->assembler, flags, TYPE_BITS, variable(flags), OPERATOR_XOR,
                         constant(FLAG_CARRY));
}
