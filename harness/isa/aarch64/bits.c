/* AArch64's extensions, bit fields and reversals. */
#include "isa/aarch64/aarch64.h"

/* `width` bits move from position `from` of the source to position `to` of the result. */
typedef struct {
    uint64_t from, to, width;
} Field;

/* How an instruction's two constants give its field. */
enum { FIELD_EXTRACTED, FIELD_INSERTED, FIELD_ROTATED };

static Value shift(A64 *a64, IntType type, Value value, Operator operation, uint64_t count)
{
    return asm_compute(a64->assembler, type, value, operation, constant(count));
}

/* The argument is the size of what is extended. */
static void read_extension(A64 *a64)
{
    A64Register result = a64_register(a64);
    IntType type = {a64->mnemonic->argument, a64_is(a64, A64_WITH_SIGN)};
    a64_move(a64, result, asm_convert(a64->assembler, type, a64_next_source(a64, 4)));
}

static Field read_field(A64 *a64, uint64_t bits)
{
    uint64_t first = a64_next_immediate(a64, bits - 1);
    if (a64->mnemonic->argument == FIELD_ROTATED) {
        uint64_t top = a64_next_immediate(a64, bits - 1);
        return top >= first ? (Field){first, 0, top - first + 1}
                            : (Field){0, bits - first, top + 1};
    }
    uint64_t width = a64_next_immediate(a64, bits - first);
    if (width == 0)
        reader_fail(&a64->reader, "the field is empty");
    width = MAX(width, 1);
    return a64->mnemonic->argument == FIELD_EXTRACTED ? (Field){first, 0, width}
                                                      : (Field){0, first, width};
}

/* With OPERATOR_OR the bits of the result outside the field are kept. */
static void read_bit_field(A64 *a64)
{
    A64Register result = a64_register(a64);
    Value value = a64_is(a64, A64_FROM_ZERO) ? constant(0) : a64_next_source(a64, result.size);
    Field field = read_field(a64, 8 * (uint64_t)result.size);
    value = shift(a64, TYPE_BITS, value, OPERATOR_SHIFT_LEFT, 64 - field.from - field.width);
    value = shift(a64, (IntType){8, a64_is(a64, A64_WITH_SIGN)}, value, OPERATOR_SHIFT_RIGHT,
                  64 - field.width);
    value = shift(a64, TYPE_BITS, value, OPERATOR_SHIFT_LEFT, field.to);
    Value kept = constant(0);
    if (a64->mnemonic->operation == OPERATOR_OR)
        kept = asm_compute(a64->assembler, TYPE_BITS, a64_value(a64, result), OPERATOR_AND,
                           constant(~(UINT64_MAX >> (64 - field.width) << field.to)));
    a64_write(a64, result, kept, OPERATOR_OR, value);
}

static void read_extract(A64 *a64)
{
    A64Register result = a64_register(a64);
    IntType type = a64_type(result);
    uint64_t last = 8 * (uint64_t)result.size - 1;
    Value high = a64_next_source(a64, result.size);
    Value low = a64_next_source(a64, result.size);
    uint64_t count = a64_next_immediate(a64, last);
    high = shift(a64, type, shift(a64, type, high, OPERATOR_SHIFT_LEFT, 1), OPERATOR_SHIFT_LEFT,
                 last - count);
    a64_write(a64, result, high, OPERATOR_OR, shift(a64, type, low, OPERATOR_SHIFT_RIGHT, count));
}

/* The argument is the size of the groups within which bytes change places. */
static void read_reverse(A64 *a64)
{
    A64Register result = a64_register(a64);
    a64_write(a64, result, a64_next_source(a64, result.size), OPERATOR_REVERSE_BYTES,
              constant((uint64_t)MIN(a64->mnemonic->argument, result.size)));
}

static void read_leading_signs(A64 *a64)
{
    A64Register result = a64_register(a64);
    IntType type = a64_type(result);
    Value value = a64_next_source(a64, result.size);
    Value changes = asm_compute(a64->assembler, type, value, OPERATOR_XOR,
                                shift(a64, type, value, OPERATOR_SHIFT_LEFT, 1));
    a64_write(a64, result, constant(0), OPERATOR_LEADING_ZEROS,
              asm_compute(a64->assembler, type, changes, OPERATOR_OR, constant(1)));
}

const A64Mnemonic A64_BITS[] = {
    {"sxtw", read_extension, A64_WITH_SIGN, .argument = 4},
    {"sxth", read_extension, A64_WITH_SIGN, .argument = 2},
    {"sxtb", read_extension, A64_WITH_SIGN, .argument = 1},
    {"uxtw", read_extension, .argument = 4},
    {"uxth", read_extension, .argument = 2},
    {"uxtb", read_extension, .argument = 1},
    {"ubfx", read_bit_field, .argument = FIELD_EXTRACTED},
    {"ubfiz", read_bit_field, .argument = FIELD_INSERTED},
    {"ubfm", read_bit_field, .argument = FIELD_ROTATED},
    {"sbfx", read_bit_field, A64_WITH_SIGN, .argument = FIELD_EXTRACTED},
    {"sbfiz", read_bit_field, A64_WITH_SIGN, .argument = FIELD_INSERTED},
    {"sbfm", read_bit_field, A64_WITH_SIGN, .argument = FIELD_ROTATED},
    {"bfxil", read_bit_field, 0, OPERATOR_OR, .argument = FIELD_EXTRACTED},
    {"bfi", read_bit_field, 0, OPERATOR_OR, .argument = FIELD_INSERTED},
    {"bfc", read_bit_field, A64_FROM_ZERO, OPERATOR_OR, .argument = FIELD_INSERTED},
    {"bfm", read_bit_field, 0, OPERATOR_OR, .argument = FIELD_ROTATED},
    {"extr", .read = read_extract},
    {"rev", read_reverse, .argument = 8},
    {"rev64", read_reverse, .argument = 8},
    {"rev32", read_reverse, .argument = 4},
    {"rev16", read_reverse, .argument = 2},
    {"cls", .read = read_leading_signs},
    {.name = NULL},
};
