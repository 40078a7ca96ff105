/* RISC-V's loads, stores, atomics and fences. */
#include "isa/riscv/riscv.h"

/* 8(x5), or (x5). */
static Value read_address(Riscv *riscv, bool takes_offset)
{
    Reader *reader = &riscv->reader;
    uint64_t offset = scan_at(reader->scanner, "(") ? 0 : reader_number(reader);
    if (offset != 0 && !takes_offset)
        reader_fail(reader, "an atomic access takes no offset");
    reader_expect(reader, "(");
    Value base = riscv_source(riscv);
    reader_expect(reader, ")");
    if (offset == 0)
        return base;
    return asm_compute(riscv->assembler, TYPE_BITS, base, OPERATOR_ADD, constant(offset));
}

static Tags ordering(const Riscv *riscv)
{
    return riscv_ordering(riscv->acquires, riscv->releases);
}

/* Few processors have lw.aq and sw.rl, so they are spelled with the fences that give as much. */
static void note_fences(Riscv *riscv, const char *before, const char *after)
{
    Reader *reader = &riscv->reader;
    if (riscv->releases) {
        g_autofree char *access = g_strndup(reader->pattern, reader->length);
        reader->length = 0;
        reader_note(reader, before);
        reader_note(reader, access);
    }
    if (riscv->acquires)
        reader_note(reader, after);
}

static void read_load(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    Value address = read_address(riscv, true);
    asm_add(riscv->assembler, (Op){DO_LOAD, .type = riscv->type, .address = address,
                                   .result = result, .tags = ordering(riscv)});
    note_fences(riscv, "fence rw, rw; ", "; fence r, rw");
}

static Value read_stored(Riscv *riscv)
{
    Value value = riscv_source(riscv);
    reader_expect(&riscv->reader, ",");
    return value;
}

static void read_store(Riscv *riscv)
{
    Value value = read_stored(riscv);
    Value address = read_address(riscv, true);
    asm_add(riscv->assembler, (Op){DO_STORE, .type = riscv->type, .address = address,
                                   .right = value, .tags = ordering(riscv)});
    note_fences(riscv, "fence rw, w; ", "; fence rw, rw");
}

static void check_reservable(Riscv *riscv)
{
    if (riscv->type.size < 4)
        reader_fail(&riscv->reader, "only words and double words can be reserved");
}

static void read_load_reserved(Riscv *riscv)
{
    check_reservable(riscv);
    int result = riscv_destination(riscv);
    Value address = read_address(riscv, false);
    reservation_take(riscv->assembler, address, riscv->type.size);
    asm_add(riscv->assembler, (Op){DO_LOAD, .type = riscv->type, .link = 1, .address = address,
                                   .result = result, .tags = TAG(X) | ordering(riscv)});
}

/* The 0 of a success depends on the store, and on its address. */
static void read_store_conditional(Riscv *riscv)
{
    Assembler *assembler = riscv->assembler;
    check_reservable(riscv);
    int status = riscv_destination(riscv);
    Value value = read_stored(riscv);
    Value address = read_address(riscv, false);
    int failed = asm_new_label(assembler);
    int done = asm_new_label(assembler);
    reservation_spend(assembler, address, riscv->type.size, failed);
    Value zero = asm_compute(assembler, TYPE_BITS, address, OPERATOR_AND, constant(0));
    asm_add(assembler,
            (Op){DO_STORE, .type = riscv->type, .yields = true, .link = 1, .address = address,
                 .left = zero, .right = value, .result = status, .tags = TAG(X) | ordering(riscv)});
    asm_skip(assembler, constant(1), done);
    asm_place(assembler, failed);
    asm_compute_into(assembler, status, TYPE_BITS, constant(0), OPERATOR_RIGHT, constant(1));
    asm_place(assembler, done);
}

static Op read_atomic_operands(Riscv *riscv, Action action)
{
    Tags tags = TAG(X) | TAG(AMO) | ordering(riscv);
    Op op = {action, riscv->mnemonic->operation, riscv->type, .tags = tags, .write_tags = tags};
    op.right = read_stored(riscv);
    op.address = read_address(riscv, false);
    return op;
}

static void read_atomic(Riscv *riscv)
{
    int result = riscv_destination(riscv);
    Op op = read_atomic_operands(riscv, DO_UPDATE);
    op.result = result;
    asm_add(riscv->assembler, op);
    if (!op.type.is_signed) /* the comparison was unsigned, but the result is sign-extended */
        asm_compute_into(riscv->assembler, result, (IntType){op.type.size, true}, constant(0),
                         OPERATOR_RIGHT, variable(result));
}

static void read_compare_swap(Riscv *riscv)
{
    int number = riscv_register(riscv);
    reader_expect(&riscv->reader, ",");
    Op op = read_atomic_operands(riscv, DO_COMPARE_SWAP);
    op.left = riscv_value_of(riscv, number);
    op.result = riscv_variable_of(riscv, number);
    op.swapped = asm_temporary(riscv->assembler);
    asm_add(riscv->assembler, op);
}

enum { READS = 1, WRITES = 2 };

/* One side of a fence, such as rw or iorw. Device input and output mean nothing here. */
static unsigned read_access_set(Reader *reader)
{
    static const char *const SETS[] = {"0",  "r",  "w",   "rw", "i",   "ir",  "iw",   "irw", "o",
                                       "or", "ow", "orw", "io", "ior", "iow", "iorw", NULL};
    int index = reader_word(reader, SETS);
    if (index == NONE)
        scan_expected(reader->scanner, "r, w or rw");
    return (unsigned)index & (READS | WRITES);
}

static void add_fence(Riscv *riscv, Tags tags, unsigned keeps)
{
    Order order = keeps == KEEPS_ALL ? ORDER_SEQ_CST : order_keeping(keeps & ~(unsigned)KEEPS_WR);
    asm_add(riscv->assembler,
            (Op){DO_FENCE, .order = order, .keeps = (uint8_t)keeps, .tags = tags});
}

static void read_fence(Riscv *riscv)
{
    static const Tags TAGS[4][4] = {
        [READS] = {0, TAG(FENCE_R_R), TAG(FENCE_R_W), TAG(FENCE_R_RW)},
        [WRITES] = {0, TAG(FENCE_W_R), TAG(FENCE_W_W), TAG(FENCE_W_RW)},
        [READS | WRITES] = {0, TAG(FENCE_RW_R), TAG(FENCE_RW_W), TAG(FENCE_RW_RW)},
    };
    unsigned before = READS | WRITES;
    unsigned after = READS | WRITES;
    if (!asm_at_end(riscv->reader.scanner)) {
        before = read_access_set(&riscv->reader);
        reader_expect(&riscv->reader, ",");
        after = read_access_set(&riscv->reader);
    }
    unsigned earlier =
        (before & READS ? KEEPS_RR | KEEPS_RW : 0U) | (before & WRITES ? KEEPS_WR | KEEPS_WW : 0U);
    unsigned later =
        (after & READS ? KEEPS_RR | KEEPS_WR : 0U) | (after & WRITES ? KEEPS_RW | KEEPS_WW : 0U);
    add_fence(riscv, TAGS[before][after], earlier & later);
}

static void read_fence_tso(Riscv *riscv)
{
    add_fence(riscv, TAG(FENCE_TSO), KEEPS_ALL & ~KEEPS_WR);
}

static void read_fence_i(Riscv *riscv)
{
    add_fence(riscv, TAG(FENCE_I), 0);
}

/* Not every assembler knows these, and none changes what a thread may see. */
static void read_hint(Riscv *riscv)
{
    if (riscv->mnemonic->argument > 0)
        read_address(riscv, true);
    riscv->reader.length = 0;
    reader_note(&riscv->reader, "nop");
}

#define ACCESS(NAME, READ, SIZE, SIGNED)                                                           \
    {                                                                                              \
        NAME, READ, OPERATOR_RIGHT, {SIZE, SIGNED}, RISCV_ORDERED, 0                               \
    }
#define ATOMIC(NAME, READ, OPERATION, SIGNED)                                                      \
    {                                                                                              \
        NAME, READ, OPERATOR_##OPERATION, {0, SIGNED}, RISCV_ORDERED | RISCV_SIZED, 0              \
    }

const RiscvMnemonic RISCV_ACCESSES[] = {
    ACCESS("lw", read_load, 4, true),
    ACCESS("sw", read_store, 4, true),
    ACCESS("ld", read_load, 8, true),
    ACCESS("sd", read_store, 8, true),
    {"fence", .read = read_fence},
    {"fence.tso", .read = read_fence_tso},
    {"fence.i", .read = read_fence_i},
    ACCESS("lb", read_load, 1, true),
    ACCESS("lh", read_load, 2, true),
    ACCESS("lbu", read_load, 1, false),
    ACCESS("lhu", read_load, 2, false),
    ACCESS("lwu", read_load, 4, false),
    ACCESS("sb", read_store, 1, true),
    ACCESS("sh", read_store, 2, true),
    ATOMIC("lr", read_load_reserved, RIGHT, true),
    ATOMIC("sc", read_store_conditional, RIGHT, true),
    ATOMIC("amoswap", read_atomic, RIGHT, true),
    ATOMIC("amoadd", read_atomic, ADD, true),
    ATOMIC("amoand", read_atomic, AND, true),
    ATOMIC("amoor", read_atomic, OR, true),
    ATOMIC("amoxor", read_atomic, XOR, true),
    ATOMIC("amomin", read_atomic, MINIMUM, true),
    ATOMIC("amomax", read_atomic, MAXIMUM, true),
    ATOMIC("amominu", read_atomic, MINIMUM, false),
    ATOMIC("amomaxu", read_atomic, MAXIMUM, false),
    ATOMIC("amocas", read_compare_swap, RIGHT, true),
    {"nop", .read = read_hint},
    {"pause", .read = read_hint},
    {"wrs.nto", .read = read_hint},
    {"wrs.sto", .read = read_hint},
    {"prefetch.r", read_hint, .argument = 1},
    {"prefetch.w", read_hint, .argument = 1},
    {.name = NULL},
};
