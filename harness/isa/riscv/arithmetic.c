/* RISC-V's instructions that touch registers only: arithmetic and branches. */
#include "isa/riscv/riscv.h"

typedef struct {
    Value left, right;
} Sources;

static Value compute(Riscv *riscv, Value left, Operator operation, Value right)
{
    return asm_compute(riscv->assembler, riscv->type, left, operation, right);
}

/* The 32-bit forms sign-extend their result, even when they compute without a sign. */
static void finish(Riscv *riscv, int result, Value left, Operator operation, Value right)
{
    asm_compute_into(riscv->assembler, result, riscv->type, left, operation, right);
    if (riscv->type.size == 4 && !riscv->type.is_signed)
        asm_compute_into(riscv->assembler, result, TYPE_INT, constant(0), OPERATOR_RIGHT,
                         variable(result));
}

/* Assemblers also take `add` and the like with a constant. */
static Value read_second_source(Riscv *riscv)
{
    reader_expect(&riscv->reader, ",");
    if ((riscv->mnemonic->flags & RISCV_IMMEDIATE) ||
        riscv->reader.scanner->token.kind != TOKEN_NAME)
        return constant(reader_number(&riscv->reader));
    return riscv_source(riscv);
}

static Sources read_sources(Riscv *riscv)
{
    unsigned flags = riscv->mnemonic->flags;
    Value left = riscv_source(riscv);
    Value right = flags & RISCV_ZERO ? constant(0) : read_second_source(riscv);
    if (flags & RISCV_UNSIGNED_WORD)
        left = asm_convert(riscv->assembler, (IntType){4, false}, left);
    if (flags & RISCV_INVERTED)
        right = compute(riscv, right, OPERATOR_XOR, constant(UINT64_MAX));
    return flags & RISCV_SWAPPED ? (Sources){right, left} : (Sources){left, right};
}

/* The argument is a shift of the first source, as in sh2add. */
static void read_operation(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    Sources in = read_sources(riscv);
    if (riscv->mnemonic->argument > 0)
        in.left = compute(riscv, in.left, OPERATOR_SHIFT_LEFT,
                          constant((uint64_t)riscv->mnemonic->argument));
    finish(riscv, result, in.left, riscv->mnemonic->operation, in.right);
}

static void read_extension(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    asm_compute_into(riscv->assembler, result, riscv->type, constant(0), OPERATOR_RIGHT,
                     riscv_source(riscv));
}

/* The argument is the shift of the constant. */
static void read_constant(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    uint64_t number = reader_number(&riscv->reader) << riscv->mnemonic->argument;
    finish(riscv, result, constant(0), OPERATOR_RIGHT, constant(number));
}

static void read_address_of(Riscv *riscv)
{
    Reader *reader = &riscv->reader;
    int number = riscv_register(riscv);
    scan_expect(reader->scanner, ",");
    Token name = scan_name(reader->scanner, "a location");
    int location = symbols_location(&riscv->assembler->symbols, reader->scanner, &name);
    *riscv->assembler->symbols.addresses_escape = true;
    finish(riscv, riscv_variable_of(riscv, number), constant(0), OPERATOR_RIGHT,
           constant(location_address(location)));
    reader->length = 0;
    if (number != 0)
        reader->length = (size_t)g_snprintf(reader->pattern, PATTERN_LIMIT,
                                            "li %%x%d, %%O%d; add %%x%d, %%x%d, %%M0", number,
                                            location, number, number);
}

/* Dividing by 0 gives all ones, and leaves the dividend as the remainder. */
static void read_division(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    Sources in = read_sources(riscv);
    Value quotient = compute(riscv, in.left, OPERATOR_QUOTIENT, in.right);
    if (riscv->mnemonic->operation == OPERATOR_REMAINDER)
        finish(riscv, result, in.left, OPERATOR_SUBTRACT,
               compute(riscv, quotient, OPERATOR_MULTIPLY, in.right));
    else
        finish(riscv, result, quotient, OPERATOR_SUBTRACT,
               compute(riscv, in.right, OPERATOR_EQUAL, constant(0)));
}

static void read_mixed_product(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    Sources in = read_sources(riscv);
    Value sign =
        asm_compute(riscv->assembler, TYPE_WORD, in.left, OPERATOR_SHIFT_RIGHT, constant(63));
    Value excess = compute(riscv, sign, OPERATOR_AND, in.right);
    finish(riscv, result, compute(riscv, in.left, OPERATOR_MULTIPLY_HIGH, in.right),
           OPERATOR_SUBTRACT, excess);
}

static void read_rotate_left(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    Sources in = read_sources(riscv);
    finish(riscv, result, in.left, OPERATOR_ROTATE_RIGHT,
           compute(riscv, constant(0), OPERATOR_SUBTRACT, in.right));
}

static void read_trailing_zeros(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    Value reversed = compute(riscv, constant(0), OPERATOR_REVERSE_BITS, riscv_source(riscv));
    finish(riscv, result, constant(0), OPERATOR_LEADING_ZEROS, reversed);
}

static void read_reverse_bytes(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    finish(riscv, result, riscv_source(riscv), OPERATOR_REVERSE_BYTES, constant(8));
}

/* Sets, clears, inverts or extracts one bit. */
static void read_single_bit(Riscv *riscv)
{
    Operator operation = riscv->mnemonic->operation;
    int result = riscv_destination(riscv);
    Sources in = read_sources(riscv);
    Value mask = compute(riscv, constant(1), OPERATOR_SHIFT_LEFT, in.right);
    if (operation == OPERATOR_AND)
        mask = compute(riscv, mask, OPERATOR_XOR, constant(UINT64_MAX));
    if (operation == OPERATOR_EQUAL)
        in.left = compute(riscv, in.left, OPERATOR_AND, mask);
    finish(riscv, result, in.left, operation, mask);
}

/* The operation says when the value is kept. The result depends on both sources either way. */
static void read_conditional_zero(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    Sources in = read_sources(riscv);
    finish(riscv, result, in.left, OPERATOR_MULTIPLY,
           compute(riscv, in.right, riscv->mnemonic->operation, constant(0)));
}

static void read_branch(Riscv *riscv)
{
    Sources in = read_sources(riscv);
    reader_expect(&riscv->reader, ",");
    Value taken = compute(riscv, in.left, riscv->mnemonic->operation, in.right);
    asm_branch(riscv->assembler, taken, reader_label(&riscv->reader));
}

static void read_jump(Riscv *riscv)
{
    asm_branch(riscv->assembler, constant(1), reader_label(&riscv->reader));
}

static void read_return(Riscv *riscv)
{
    riscv->reader.length = 0;
    reader_note(&riscv->reader, "j ");
    reader_note_field(&riscv->reader, 'L', LABEL_END);
    asm_branch(riscv->assembler, constant(1), LABEL_END);
}

enum {
    CONSTANT = RISCV_IMMEDIATE,
    AND_ZERO = RISCV_ZERO,
    ZERO_AND = RISCV_ZERO | RISCV_SWAPPED,
    INVERTED = RISCV_INVERTED,
    LOW_WORD = RISCV_UNSIGNED_WORD,
};

/* clang-format off */
#define S64 {8, true}
#define U64 {8, false}
#define S32 {4, true}
#define U32 {4, false}
#define ROW(NAME, READ, OPERATION, TYPE, FLAGS) {NAME, read_##READ, OPERATOR_##OPERATION, TYPE, FLAGS, 0}
/* clang-format on */

const RiscvMnemonic RISCV_ARITHMETIC[] = {
    ROW("li", constant, RIGHT, S64, 0),
    ROW("or", operation, OR, S64, 0),
    ROW("ori", operation, OR, S64, CONSTANT),
    ROW("xor", operation, XOR, S64, 0),
    ROW("xori", operation, XOR, S64, CONSTANT),
    ROW("add", operation, ADD, S64, 0),
    ROW("addi", operation, ADD, S64, CONSTANT),
    ROW("and", operation, AND, S64, 0),
    ROW("andi", operation, AND, S64, CONSTANT),
    ROW("bne", branch, UNEQUAL, S64, 0),
    ROW("bnez", branch, UNEQUAL, S64, AND_ZERO),
    ROW("beq", branch, EQUAL, S64, 0),
    ROW("beqz", branch, EQUAL, S64, AND_ZERO),
    ROW("blt", branch, LESS, S64, 0),
    ROW("bltz", branch, LESS, S64, AND_ZERO),
    ROW("bltu", branch, LESS, U64, 0),
    ROW("bge", branch, AT_LEAST, S64, 0),
    ROW("bgez", branch, AT_LEAST, S64, AND_ZERO),
    ROW("bgeu", branch, AT_LEAST, U64, 0),
    ROW("bgt", branch, GREATER, S64, 0),
    ROW("bgtz", branch, GREATER, S64, AND_ZERO),
    ROW("bgtu", branch, GREATER, U64, 0),
    ROW("ble", branch, AT_MOST, S64, 0),
    ROW("blez", branch, AT_MOST, S64, AND_ZERO),
    ROW("bleu", branch, AT_MOST, U64, 0),
    {"j", .read = read_jump},
    {"ret", .read = read_return},
    {"lui", read_constant, .type = S32, .argument = 12},
    ROW("la", address_of, RIGHT, S64, 0),
    ROW("lla", address_of, RIGHT, S64, 0),
    ROW("mv", extension, RIGHT, S64, 0),
    ROW("addw", operation, ADD, S32, 0),
    ROW("addiw", operation, ADD, S32, CONSTANT),
    ROW("sub", operation, SUBTRACT, S64, 0),
    ROW("subw", operation, SUBTRACT, S32, 0),
    ROW("neg", operation, SUBTRACT, S64, ZERO_AND),
    ROW("negw", operation, SUBTRACT, S32, ZERO_AND),
    ROW("not", operation, XOR, S64, AND_ZERO | INVERTED),
    ROW("sll", operation, SHIFT_LEFT, S64, 0),
    ROW("sllw", operation, SHIFT_LEFT, S32, 0),
    ROW("slli", operation, SHIFT_LEFT, S64, CONSTANT),
    ROW("slliw", operation, SHIFT_LEFT, S32, CONSTANT),
    ROW("srl", operation, SHIFT_RIGHT, U64, 0),
    ROW("srlw", operation, SHIFT_RIGHT, U32, 0),
    ROW("srli", operation, SHIFT_RIGHT, U64, CONSTANT),
    ROW("srliw", operation, SHIFT_RIGHT, U32, CONSTANT),
    ROW("sra", operation, SHIFT_RIGHT, S64, 0),
    ROW("sraw", operation, SHIFT_RIGHT, S32, 0),
    ROW("srai", operation, SHIFT_RIGHT, S64, CONSTANT),
    ROW("sraiw", operation, SHIFT_RIGHT, S32, CONSTANT),
    ROW("ror", operation, ROTATE_RIGHT, S64, 0),
    ROW("rorw", operation, ROTATE_RIGHT, S32, 0),
    ROW("rori", operation, ROTATE_RIGHT, S64, CONSTANT),
    ROW("roriw", operation, ROTATE_RIGHT, S32, CONSTANT),
    ROW("rol", rotate_left, RIGHT, U64, 0),
    ROW("rolw", rotate_left, RIGHT, U32, 0),
    ROW("slt", operation, LESS, S64, 0),
    ROW("sltu", operation, LESS, U64, 0),
    ROW("slti", operation, LESS, S64, CONSTANT),
    ROW("sltiu", operation, LESS, U64, CONSTANT),
    ROW("sgt", operation, GREATER, S64, 0),
    ROW("sgtu", operation, GREATER, U64, 0),
    ROW("seqz", operation, EQUAL, S64, AND_ZERO),
    ROW("snez", operation, UNEQUAL, S64, AND_ZERO),
    ROW("sltz", operation, LESS, S64, AND_ZERO),
    ROW("sgtz", operation, GREATER, S64, AND_ZERO),
    ROW("mul", operation, MULTIPLY, S64, 0),
    ROW("mulw", operation, MULTIPLY, S32, 0),
    ROW("mulh", operation, MULTIPLY_HIGH, S64, 0),
    ROW("mulhu", operation, MULTIPLY_HIGH, U64, 0),
    ROW("andn", operation, AND, S64, INVERTED),
    ROW("orn", operation, OR, S64, INVERTED),
    ROW("xnor", operation, XOR, S64, INVERTED),
    ROW("min", operation, MINIMUM, S64, 0),
    ROW("minu", operation, MINIMUM, U64, 0),
    ROW("max", operation, MAXIMUM, S64, 0),
    ROW("maxu", operation, MAXIMUM, U64, 0),
    ROW("clz", operation, LEADING_ZEROS, S64, ZERO_AND),
    ROW("clzw", operation, LEADING_ZEROS, S32, ZERO_AND),
    ROW("cpop", operation, COUNT_ONES, S64, ZERO_AND),
    ROW("cpopw", operation, COUNT_ONES, S32, ZERO_AND),
    ROW("add.uw", operation, ADD, S64, LOW_WORD),
    ROW("slli.uw", operation, SHIFT_LEFT, S64, LOW_WORD | CONSTANT),
    ROW("mulhsu", mixed_product, RIGHT, U64, 0),
    ROW("div", division, DIVIDE, S64, 0),
    ROW("divu", division, DIVIDE, U64, 0),
    ROW("divw", division, DIVIDE, S32, 0),
    ROW("divuw", division, DIVIDE, U32, 0),
    ROW("rem", division, REMAINDER, S64, 0),
    ROW("remu", division, REMAINDER, U64, 0),
    ROW("remw", division, REMAINDER, S32, 0),
    ROW("remuw", division, REMAINDER, U32, 0),
    ROW("ctz", trailing_zeros, RIGHT, U64, 0),
    ROW("ctzw", trailing_zeros, RIGHT, U32, 0),
    ROW("rev8", reverse_bytes, RIGHT, U64, 0),
    ROW("bset", single_bit, OR, U64, 0),
    ROW("bseti", single_bit, OR, U64, CONSTANT),
    ROW("bclr", single_bit, AND, U64, 0),
    ROW("bclri", single_bit, AND, U64, CONSTANT),
    ROW("binv", single_bit, XOR, U64, 0),
    ROW("binvi", single_bit, XOR, U64, CONSTANT),
    ROW("bext", single_bit, EQUAL, U64, 0),
    ROW("bexti", single_bit, EQUAL, U64, CONSTANT),
    ROW("czero.eqz", conditional_zero, UNEQUAL, U64, 0),
    ROW("czero.nez", conditional_zero, EQUAL, U64, 0),
    {"sh1add", read_operation, OPERATOR_ADD, S64, 0, 1},
    {"sh1add.uw", read_operation, OPERATOR_ADD, S64, LOW_WORD, 1},
    {"sh2add", read_operation, OPERATOR_ADD, S64, 0, 2},
    {"sh2add.uw", read_operation, OPERATOR_ADD, S64, LOW_WORD, 2},
    {"sh3add", read_operation, OPERATOR_ADD, S64, 0, 3},
    {"sh3add.uw", read_operation, OPERATOR_ADD, S64, LOW_WORD, 3},
    {"sext.b", read_extension, .type = {1, true}},
    {"sext.h", read_extension, .type = {2, true}},
    {"sext.w", read_extension, .type = {4, true}},
    {"zext.b", read_extension, .type = {1, false}},
    {"zext.h", read_extension, .type = {2, false}},
    {"zext.w", read_extension, .type = {4, false}},
    {.name = NULL},
};
