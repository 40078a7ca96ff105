/* AArch64's branches, conditional instructions, barriers and hints. */
#include "isa/aarch64/aarch64.h"

/* Indexed by Condition, with the other names of two at the end. */
static const char *const CONDITIONS[] = {"vs", "vc", "lo", "hs", "eq", "ne", "ls", "hi", "mi", "pl",
                                         "nv", "al", "lt", "ge", "le", "gt", "cc", "cs", NULL};

static int condition_at(int index)
{
    enum { FIRST_ALIAS = 16, ALWAYS = CONDITION_NEVER ^ 1 };
    if (index >= FIRST_ALIAS)
        return CONDITION_BELOW + index - FIRST_ALIAS;
    return index == CONDITION_NEVER ? ALWAYS : index; /* NV also means "always" */
}

static Value condition_met(A64 *a64, int condition)
{
    return asm_compute(a64->assembler, TYPE_BITS, variable(a64_flags(a64)), OPERATOR_CONDITION,
                       constant((uint64_t)condition));
}

static int read_next_condition(A64 *a64)
{
    reader_expect(&a64->reader, ",");
    int index = reader_word(&a64->reader, CONDITIONS);
    if (index == NONE)
        scan_expected(a64->reader.scanner, "a condition, such as EQ");
    return condition_at(MAX(index, 0));
}

bool a64_read_conditional_branch(A64 *a64)
{
    const char *name = a64->reader.name;
    for (int i = 0; name[0] == 'b' && CONDITIONS[i] != NULL; i++) {
        if (strcmp(name + (name[1] == '.' ? 2 : 1), CONDITIONS[i]) == 0) {
            Value taken = condition_met(a64, condition_at(i));
            asm_branch(a64->assembler, taken, reader_label(&a64->reader));
            return true;
        }
    }
    return false;
}

static void read_jump(A64 *a64)
{
    asm_branch(a64->assembler, constant(1), reader_label(&a64->reader));
}

static void read_return(A64 *a64)
{
    a64->reader.length = 0;
    reader_note(&a64->reader, "b ");
    reader_note_field(&a64->reader, 'L', LABEL_END);
    asm_branch(a64->assembler, constant(1), LABEL_END);
}

/* With an argument, it tests one bit. */
static void read_test_and_branch(A64 *a64)
{
    A64Register tested = a64_register(a64);
    Value value = a64_value(a64, tested);
    if (a64->mnemonic->argument != 0) {
        uint64_t index = a64_next_immediate(a64, 8 * (uint64_t)tested.size - 1);
        value =
            asm_compute(a64->assembler, TYPE_BITS, value, OPERATOR_AND, constant(bit((int)index)));
    }
    reader_expect(&a64->reader, ",");
    Value taken =
        asm_compute(a64->assembler, a64_type(tested), value, a64->mnemonic->operation, constant(0));
    asm_branch(a64->assembler, taken, reader_label(&a64->reader));
}

/* The result depends on the source that is chosen. On the condition it has a pick dependency,
 * which orders only later writes. */
static void choose_between(A64 *a64, int result, IntType type, Value met, Value first, Value second)
{
    Assembler *assembler = a64->assembler;
    int takes_first = asm_new_label(assembler);
    int done = asm_new_label(assembler);
    asm_skip(assembler, met, takes_first);
    asm_add(assembler, (Op){DO_PICK, .type = type, .left = met, .right = second, .result = result});
    asm_skip(assembler, constant(1), done);
    asm_place(assembler, takes_first);
    asm_add(assembler, (Op){DO_PICK, .type = type, .left = met, .right = first, .result = result});
    asm_place(assembler, done);
}

/* The argument is the number of sources. CSET and CINC, with fewer than two, turn the condition
 * round. The operation changes the second source. */
static void read_select(A64 *a64)
{
    static const uint64_t OPERANDS[OPERATOR_COUNT] = {
        [OPERATOR_ADD] = 1, [OPERATOR_XOR] = UINT64_MAX};
    int sources = a64->mnemonic->argument;
    Operator change = a64->mnemonic->operation;
    A64Register result = a64_register(a64);
    Value first = sources > 0 ? a64_next_source(a64, result.size) : constant(0);
    Value second = sources > 1 ? a64_next_source(a64, result.size) : first;
    Value met = condition_met(a64, read_next_condition(a64) ^ (sources < 2));
    if (change != OPERATOR_RIGHT)
        second = asm_compute(a64->assembler, TYPE_BITS, constant(OPERANDS[change]), change, second);
    choose_between(a64, a64_variable(a64, result), a64_type(result), met, first, second);
}

static uint64_t flags_from_nzcv(uint64_t nzcv)
{
    return (nzcv & 8 ? FLAG_SIGN : 0U) | (nzcv & 4 ? FLAG_ZERO : 0U) |
           (nzcv & 2 ? 0U : FLAG_CARRY) | (nzcv & 1 ? FLAG_OVERFLOW : 0U);
}

static void read_conditional_compare(A64 *a64)
{
    A64Register left = a64_register(a64);
    reader_expect(&a64->reader, ",");
    Value right =
        a64_at_immediate(a64) ? constant(a64_immediate(a64)) : a64_value(a64, a64_register(a64));
    Value otherwise = constant(flags_from_nzcv(a64_next_immediate(a64, 15)));
    Value met = condition_met(a64, read_next_condition(a64));
    a64_set_flags(a64, a64_type(left), a64_value(a64, left), a64->mnemonic->operation, right);
    int flags = a64_flags(a64);
    choose_between(a64, flags, TYPE_BITS, met, variable(flags), otherwise);
}

/* The argument is 1 for DSB. A barrier for the non-shareable domain orders nothing for another
 * processor. */
static void read_barrier(A64 *a64)
{
    static const char *const OPTIONS[] = {"sy",    "ld",    "st",  "ish",   "ishld", "ishst", "osh",
                                          "oshld", "oshst", "nsh", "nshld", "nshst", NULL};
    enum { KINDS = 3, FIRST_UNSHARED = 9 };
    static const Tags TAGS[][KINDS] = {{TAG(DMB_SY), TAG(DMB_LD), TAG(DMB_ST)},
                                       {TAG(DSB_SY), TAG(DSB_LD), TAG(DSB_ST)}};
    static const uint8_t KEEPS[KINDS] = {KEEPS_ALL, KEEPS_RR | KEEPS_RW, KEEPS_WW};
    int option = reader_word(&a64->reader, OPTIONS);
    if (option == NONE && !asm_at_end(a64->reader.scanner))
        scan_expected(a64->reader.scanner, "a barrier's option, such as SY, ISH or ISHLD");
    if (option == NONE)
        reader_note(&a64->reader, OPTIONS[++option]);
    Op op = {DO_FENCE, .order = ORDER_RELAXED};
    if (option < FIRST_UNSHARED) {
        op.keeps = KEEPS[option % KINDS];
        op.tags = TAGS[a64->mnemonic->argument][option % KINDS];
        /* DSB ST holds back every later instruction, not only stores. */
        op.order = order_keeping(op.keeps);
        op.keeps |= op.tags == TAG(DSB_ST) ? KEEPS_WR : 0;
    }
    asm_add(a64->assembler, op);
}

static void read_isb(A64 *a64)
{
    reader_word(&a64->reader, (const char *const[]){"sy", NULL});
    asm_add(a64->assembler, (Op){DO_FENCE, .order = ORDER_RELAXED, .tags = TAG(ISB)});
}

/* A wait may end at any time, so it changes nothing that a thread can see. With an argument it has
 * an operand. */
static void read_hint(A64 *a64)
{
    if (a64->mnemonic->argument != 0 && a64_at_immediate(a64))
        a64_immediate(a64);
    else if (a64->mnemonic->argument != 0 && !asm_at_end(a64->reader.scanner))
        scan_advance(a64->reader.scanner);
    a64->reader.length = 0;
    reader_note(&a64->reader, "nop");
}

const A64Mnemonic A64_CONTROL[] = {
    {"dmb", .read = read_barrier},
    {"dsb", read_barrier, .argument = 1},
    {"isb", .read = read_isb},
    {"b", .read = read_jump},
    {"ret", .read = read_return},
    {"cbz", read_test_and_branch, .operation = OPERATOR_EQUAL},
    {"cbnz", read_test_and_branch, .operation = OPERATOR_UNEQUAL},
    {"tbz", read_test_and_branch, .operation = OPERATOR_EQUAL, .argument = 1},
    {"tbnz", read_test_and_branch, .operation = OPERATOR_UNEQUAL, .argument = 1},
    {"csel", read_select, .operation = OPERATOR_RIGHT, .argument = 2},
    {"csinc", read_select, .operation = OPERATOR_ADD, .argument = 2},
    {"csinv", read_select, .operation = OPERATOR_XOR, .argument = 2},
    {"csneg", read_select, .operation = OPERATOR_SUBTRACT, .argument = 2},
    {"cinc", read_select, .operation = OPERATOR_ADD, .argument = 1},
    {"cinv", read_select, .operation = OPERATOR_XOR, .argument = 1},
    {"cneg", read_select, .operation = OPERATOR_SUBTRACT, .argument = 1},
    {"cset", read_select, .operation = OPERATOR_ADD},
    {"csetm", read_select, .operation = OPERATOR_XOR},
    {"ccmp", read_conditional_compare, .operation = OPERATOR_SUBTRACT},
    {"ccmn", read_conditional_compare, .operation = OPERATOR_ADD},
    {"nop", .read = read_hint},
    {"yield", .read = read_hint},
    {"wfe", .read = read_hint},
    {"wfi", .read = read_hint},
    {"sev", .read = read_hint},
    {"sevl", .read = read_hint},
    {"sb", .read = read_hint},
    {"csdb", .read = read_hint},
    {"ssbb", .read = read_hint},
    {"pssbb", .read = read_hint},
    {"dgh", .read = read_hint},
    {"wfet", read_hint, .argument = 1},
    {"wfit", read_hint, .argument = 1},
    {"hint", read_hint, .argument = 1},
    {"bti", read_hint, .argument = 1},
    {.name = NULL},
};
