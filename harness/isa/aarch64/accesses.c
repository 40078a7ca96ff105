/* AArch64's loads, stores and atomics. */
#include "isa/aarch64/aarch64.h"

typedef struct {
    Value value;
    A64Register base;
    bool writes_back;
    Value step; /* what is then added to the base */
} Address;

/* One register, or a pair, and the size at which each is accessed. */
typedef struct {
    A64Register registers[2];
    int count;
    IntType type;
} Transfer;

static const Tags ACQUIRES = TAG(A) | TAG(Q);
static const Tags ATOMIC = TAG(X) | TAG(AMO);

static Value read_offset(A64 *a64)
{
    if (a64_at_immediate(a64))
        return constant(a64_immediate(a64));
    A64Register index = a64_register(a64);
    if (index.size == 4 && !scan_at(a64->reader.scanner, ","))
        reader_fail(&a64->reader, "a W register as an index needs SXTW or UXTW");
    return a64_shifted(a64, a64_value(a64, index), TYPE_BITS);
}

/* [X1], [X1,#8], [X1,X2,LSL #3], [X1,W2,SXTW], [X1,#8]! or [X1],#8; and the comma before it. */
static Address read_address(A64 *a64)
{
    Reader *reader = &a64->reader;
    reader_expect(reader, ",");
    reader_expect(reader, "[");
    Address address = {.base = a64_register(a64)};
    if (address.base.size != 8 || address.base.number == A64_ZERO_REGISTER)
        reader_fail(reader, "the base of an address is a register from X0 to X30, or SP");
    address.value = a64_value(a64, address.base);
    Value offset = reader_accept(reader, ",") ? read_offset(a64) : constant(0);
    bool has_offset = offset.is_variable || offset.number != 0;
    reader_expect(reader, "]");
    if (reader_accept(reader, "!"))
        address = (Address){address.value, address.base, true, offset};
    else if (!has_offset && reader_accept(reader, ","))
        address = (Address){address.value, address.base, true, constant(a64_immediate(a64))};
    if (a64_is(a64, A64_BASE_ONLY) && (has_offset || address.writes_back))
        reader_fail(reader, "its address takes no offset");
    if (has_offset)
        address.value = asm_compute(a64->assembler, TYPE_BITS, address.value, OPERATOR_ADD, offset);
    return address;
}

static void write_back(A64 *a64, const Address *address)
{
    if (address->writes_back)
        a64_write(a64, address->base, a64_value(a64, address->base), OPERATOR_ADD, address->step);
}

static Transfer read_transfer(A64 *a64)
{
    Transfer transfer = {{a64_register(a64)}, 1, a64->access};
    if (a64_is(a64, A64_PAIR))
        transfer.registers[transfer.count++] = a64_next_register(a64);
    int width = transfer.registers[0].size;
    bool fits =
        a64->access.is_signed ? a64->access.size < width : a64->access.size == 0 || width == 4;
    if (!fits || transfer.registers[transfer.count - 1].size != width)
        reader_fail(&a64->reader, "a register is of the wrong size");
    if (transfer.type.size == 0)
        transfer.type.size = width;
    return transfer;
}

/* The halves of a pair are in no order, except with LDIAPP and STILP. */
static Op half_access(A64 *a64, Action action, const Transfer *transfer, Value address, int half)
{
    if (half > 0)
        address = asm_compute(a64->assembler, TYPE_BITS, address, OPERATOR_ADD,
                              constant((uint64_t)transfer->type.size));
    bool exclusive = (a64->tags & TAG(X)) != 0;
    Tags other_direction = action == DO_LOAD ? TAG(L) : ACQUIRES;
    return (Op){action,
                .type = transfer->type,
                .link = exclusive ? (uint8_t)(half + 1) : 0,
                .same_instruction = half > 0 && a64->mnemonic->argument == 0,
                .address = address,
                .tags = a64->tags & ~other_direction};
}

/* Into temporaries, since a register that is loaded may also hold the address. */
static void load_halves(A64 *a64, const Transfer *transfer, Value address, Value *loaded)
{
    for (int half = 0; half < transfer->count; half++) {
        Op op = half_access(a64, DO_LOAD, transfer, address, half);
        op.result = asm_temporary(a64->assembler);
        asm_add(a64->assembler, op);
        loaded[half] = variable(op.result);
    }
}

static void store_halves(A64 *a64, const Transfer *transfer, Value address, bool downwards)
{
    for (int i = 0; i < transfer->count; i++) {
        int half = downwards ? transfer->count - 1 - i : i;
        Op op = half_access(a64, DO_STORE, transfer, address, half);
        op.right = a64_value(a64, transfer->registers[half]);
        asm_add(a64->assembler, op);
    }
}

static void read_load(A64 *a64)
{
    Transfer transfer = read_transfer(a64);
    Address address = read_address(a64);
    if (a64->tags & TAG(X))
        reservation_take(a64->assembler, address.value, transfer.count * transfer.type.size);
    if (transfer.count == 1 && !transfer.type.is_signed && !address.writes_back) {
        Op op = half_access(a64, DO_LOAD, &transfer, address.value, 0);
        op.result = a64_variable(a64, transfer.registers[0]);
        asm_add(a64->assembler, op);
        return;
    }
    Value loaded[2];
    load_halves(a64, &transfer, address.value, loaded);
    write_back(a64, &address);
    for (int half = 0; half < transfer.count; half++)
        a64_move(a64, transfer.registers[half], loaded[half]);
}

static void read_store(A64 *a64)
{
    Transfer transfer = read_transfer(a64);
    Address address = read_address(a64);
    /* An STILP that pushes stores the higher address first. */
    store_halves(a64, &transfer, address.value,
                 a64->mnemonic->argument != 0 && address.writes_back);
    write_back(a64, &address);
}

/* Unlike RISC-V's, the status depends on nothing. */
static void read_store_exclusive(A64 *a64)
{
    Assembler *assembler = a64->assembler;
    A64Register status = a64_register(a64);
    reader_expect(&a64->reader, ",");
    Transfer transfer = read_transfer(a64);
    Value address = read_address(a64).value;
    int failed = asm_new_label(assembler);
    int done = asm_new_label(assembler);
    reservation_spend(assembler, address, transfer.count * transfer.type.size, failed);
    store_halves(a64, &transfer, address, false);
    a64_move(a64, status, constant(0));
    asm_skip(assembler, constant(1), done);
    asm_place(assembler, failed);
    a64_move(a64, status, constant(1));
    asm_place(assembler, done);
}

/* A read whose value goes to the zero register does not acquire, and DMB LD does not order it. */
static Op atomic_access(A64 *a64, Action action, IntType type, A64Register result)
{
    Tags read_tags = result.number == A64_ZERO_REGISTER ? TAG(NO_RETURN) : a64->tags & ACQUIRES;
    Op op = {action, a64->mnemonic->operation, type, .tags = ATOMIC | read_tags,
             .write_tags = ATOMIC | (a64->tags & TAG(L))};
    op.address = read_address(a64).value;
    op.result = asm_temporary(a64->assembler);
    return op;
}

static void read_update(A64 *a64)
{
    Transfer source = read_transfer(a64);
    A64Register result = {A64_ZERO_REGISTER, 8};
    if (!a64_is(a64, A64_NO_RESULT))
        result = a64_next_register(a64);
    Op op = atomic_access(a64, DO_UPDATE, source.type, result);
    op.type.is_signed = a64_is(a64, A64_WITH_SIGN);
    op.right = a64_value(a64, source.registers[0]);
    if (a64_is(a64, A64_INVERTS))
        op.right =
            asm_compute(a64->assembler, TYPE_BITS, op.right, OPERATOR_XOR, constant(UINT64_MAX));
    asm_add(a64->assembler, op);
    asm_compute_into(a64->assembler, a64_variable(a64, result), source.type, constant(0),
                     OPERATOR_RIGHT, variable(op.result));
}

/* After a success the register holds what it held before, so the processor may keep that value and
 * not wait for the one read. Neither choice allows all that the other does. */
static void deliver_compared(A64 *a64, const Transfer *compared, const Value *loaded, Value equal)
{
    Assembler *assembler = a64->assembler;
    if (compared->count == 1 && compared->registers[0].number == A64_ZERO_REGISTER)
        return;
    int from_memory = asm_new_label(assembler);
    int done = asm_new_label(assembler);
    asm_skip(assembler, asm_compute(assembler, TYPE_BITS, equal, OPERATOR_EQUAL, constant(0)),
             from_memory);
    asm_skip(assembler, asm_choose(assembler), from_memory);
    for (int half = 0; half < compared->count; half++) {
        A64Register kept = compared->registers[half];
        asm_add(assembler, (Op){DO_PICK, .type = compared->type, .left = equal,
                                .right = a64_value(a64, kept), .result = a64_variable(a64, kept)});
    }
    asm_skip(assembler, constant(1), done);
    asm_place(assembler, from_memory);
    for (int half = 0; half < compared->count; half++)
        a64_move(a64, compared->registers[half], loaded[half]);
    asm_place(assembler, done);
}

static void read_compare_swap(A64 *a64)
{
    Transfer compared = read_transfer(a64);
    Value desired = a64_next_source(a64, compared.registers[0].size);
    Op op = atomic_access(a64, DO_COMPARE_SWAP, compared.type, compared.registers[0]);
    op.left = a64_value(a64, compared.registers[0]);
    op.right = desired;
    op.swapped = asm_temporary(a64->assembler);
    asm_add(a64->assembler, op);
    Value old[2] = {variable(op.result)};
    deliver_compared(a64, &compared, old,
                     asm_compute(a64->assembler, op.type, old[0], OPERATOR_EQUAL, op.left));
}

static Transfer read_even_pair(A64 *a64)
{
    Transfer pair = read_transfer(a64);
    if (pair.registers[0].number % 2 != 0 ||
        pair.registers[1].number != pair.registers[0].number + 1)
        reader_fail(&a64->reader, "each pair is an even register and the next");
    return pair;
}

static void read_compare_swap_pair(A64 *a64)
{
    Assembler *assembler = a64->assembler;
    Transfer compared = read_even_pair(a64);
    reader_expect(&a64->reader, ",");
    Transfer desired = read_even_pair(a64);
    Value address = read_address(a64).value;
    Value loaded[2] = {0};
    a64->tags |= ATOMIC;
    load_halves(a64, &compared, address, loaded);
    Value equal = constant(1);
    for (int half = 0; half < 2; half++)
        equal = asm_compute(assembler, TYPE_BITS, equal, OPERATOR_AND,
                            asm_compute(assembler, compared.type, loaded[half], OPERATOR_EQUAL,
                                        a64_value(a64, compared.registers[half])));
    int failed = asm_new_label(assembler);
    asm_skip(assembler, asm_compute(assembler, TYPE_BITS, equal, OPERATOR_EQUAL, constant(0)),
             failed);
    for (int half = 0; half < 2; half++) {
        Op store = half_access(a64, DO_STORE, &desired, address, half);
        store.right = variable(asm_temporary(assembler));
        asm_add(assembler, (Op){DO_PICK, .type = desired.type, .left = equal,
                                .right = a64_value(a64, desired.registers[half]),
                                .result = (int)store.right.number});
        asm_add(assembler, store);
    }
    asm_place(assembler, failed);
    deliver_compared(a64, &compared, loaded, equal);
}

static void read_clear_exclusive(A64 *a64)
{
    reservation_clear(a64->assembler);
}

static void read_prefetch(A64 *a64)
{
    if (a64_at_immediate(a64))
        a64_immediate(a64);
    else
        scan_name(a64->reader.scanner, "a kind of prefetch");
    read_address(a64);
    a64->reader.length = 0;
    reader_note(&a64->reader, "nop");
}

enum {
    LOADS = A64_SIZED | A64_SIGNED,
    BARE = A64_SIZED | A64_BASE_ONLY,
    BARE_PAIR = A64_PAIR | A64_BASE_ONLY,
    UPDATES = BARE | A64_ORDERED,
};

/* LDADD and STADD, with every ending. */
#define UPDATE(NAME, OPERATION, FLAGS)                                                             \
    {"ld" NAME, read_update, UPDATES | (FLAGS), .operation = OPERATOR_##OPERATION},                \
    {                                                                                              \
        "st" NAME, read_update, UPDATES | A64_NO_RESULT | (FLAGS),                                 \
            .operation = OPERATOR_##OPERATION                                                      \
    }

const A64Mnemonic A64_ACCESSES[] = {
    {"ldr", read_load, .flags = LOADS},
    {"str", read_store, .flags = A64_SIZED},
    {"ldar", read_load, BARE, .tags = TAG(A), .relaxed = "ldr"},
    {"stlr", read_store, A64_SIZED, .tags = TAG(L), .relaxed = "str"},
    {"ldapr", read_load, A64_SIZED, .tags = TAG(Q), .relaxed = "ldr"},
    {"ldur", read_load, .flags = LOADS},
    {"stur", read_store, .flags = A64_SIZED},
    {"ldapur", read_load, LOADS, .tags = TAG(Q), .relaxed = "ldur"},
    {"stlur", read_store, A64_SIZED, .tags = TAG(L), .relaxed = "stur"},
    {"ldp", read_load, .flags = A64_PAIR | A64_SIGNED},
    {"stp", read_store, .flags = A64_PAIR},
    {"ldnp", read_load, A64_PAIR, .tags = TAG(NON_TEMPORAL)},
    {"stnp", read_store, A64_PAIR, .tags = TAG(NON_TEMPORAL)},
    {"ldiapp", read_load, A64_PAIR, .argument = 1, .tags = TAG(Q), .relaxed = "ldp"},
    {"stilp", read_store, A64_PAIR, .argument = 1, .tags = TAG(L), .relaxed = "stp"},
    {"ldxr", read_load, BARE, .tags = TAG(X)},
    {"ldaxr", read_load, BARE, .tags = TAG(X) | TAG(A), .relaxed = "ldxr"},
    {"ldxp", read_load, BARE_PAIR, .tags = TAG(X)},
    {"ldaxp", read_load, BARE_PAIR, .tags = TAG(X) | TAG(A), .relaxed = "ldxp"},
    {"stxr", read_store_exclusive, BARE, .tags = TAG(X)},
    {"stlxr", read_store_exclusive, BARE, .tags = TAG(X) | TAG(L), .relaxed = "stxr"},
    {"stxp", read_store_exclusive, BARE_PAIR, .tags = TAG(X)},
    {"stlxp", read_store_exclusive, BARE_PAIR, .tags = TAG(X) | TAG(L), .relaxed = "stxp"},
    {"clrex", .read = read_clear_exclusive},
    {"cas", read_compare_swap, .flags = UPDATES},
    {"casp", read_compare_swap_pair, .flags = BARE_PAIR | A64_ORDERED},
    {"swp", read_update, .flags = UPDATES},
    UPDATE("add", ADD, 0),
    UPDATE("eor", XOR, 0),
    UPDATE("set", OR, 0),
    UPDATE("clr", AND, A64_INVERTS),
    UPDATE("smax", MAXIMUM, A64_WITH_SIGN),
    UPDATE("smin", MINIMUM, A64_WITH_SIGN),
    UPDATE("umax", MAXIMUM, 0),
    UPDATE("umin", MINIMUM, 0),
    {"prfm", .read = read_prefetch},
    {"prfum", .read = read_prefetch},
    {.name = NULL},
};
