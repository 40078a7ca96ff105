/* RISC-V's registers and mnemonics, and its row among the instruction sets. */
#include "isa/riscv/riscv.h"

static const char NAMES[REGISTER_LIMIT][4] = {
    "x0",  "x1",  "x2",  "x3",  "x4",  "x5",  "x6",  "x7",  "x8",  "x9",  "x10",
    "x11", "x12", "x13", "x14", "x15", "x16", "x17", "x18", "x19", "x20", "x21",
    "x22", "x23", "x24", "x25", "x26", "x27", "x28", "x29", "x30", "x31"};

static const char ABI_NAMES[REGISTER_LIMIT][5] = {
    "zero", "ra", "sp", "gp", "tp",  "t0",  "t1", "t2", "s0", "s1", "a0",
    "a1",   "a2", "a3", "a4", "a5",  "a6",  "a7", "s2", "s3", "s4", "s5",
    "s6",   "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6"};

static const Unmodelled UNMODELLED[] = {
    {"vectors", "v"},
    {"page tables", "sfence sinval hfence hinval"},
    {"floating-point values", "fl fs fm fa fc fd fe fn"},
    {"cache blocks", "cbo."},
    {"control registers and traps", "csr ecall ebreak mret sret wfi rdcycle rdtime rdinstret"},
    {"calls and the addresses of code", "jal jr call tail auipc"},
    {NULL, NULL},
};

static int register_named(const char *name)
{
    enum { FRAME_POINTER = 8 };
    if (name[0] == 'x' || name[0] == 'X')
        return small_number(name + 1, REGISTER_LIMIT - 1);
    for (int number = 0; number < REGISTER_LIMIT; number++)
        if (g_ascii_strcasecmp(ABI_NAMES[number], name) == 0)
            return number;
    return g_ascii_strcasecmp(name, "fp") == 0 ? FRAME_POINTER : NONE;
}

static const char *register_name(int number)
{
    return NAMES[number];
}

int riscv_register(Riscv *riscv)
{
    Scanner *scanner = riscv->reader.scanner;
    int number = register_named(scanner->token.text);
    if (number == NONE) {
        scan_expected(scanner, "an integer register");
        return 0;
    }
    scan_advance(scanner);
    if (number == 0)
        reader_note(&riscv->reader, "x0");
    else
        reader_note_field(&riscv->reader, 'x', number);
    return number;
}

Value riscv_value_of(Riscv *riscv, int number)
{
    return number == 0 ? constant(0) : variable(asm_register(riscv->assembler, number));
}

int riscv_variable_of(Riscv *riscv, int number)
{
    return number == 0 ? asm_temporary(riscv->assembler) : asm_register(riscv->assembler, number);
}

Value riscv_source(Riscv *riscv)
{
    return riscv_value_of(riscv, riscv_register(riscv));
}

int riscv_destination(Riscv *riscv)
{
    int index = riscv_variable_of(riscv, riscv_register(riscv));
    reader_expect(&riscv->reader, ",");
    return index;
}

static bool take(const char **text, const char *prefix)
{
    size_t length = strlen(prefix);
    bool found = strncmp(*text, prefix, length) == 0;
    *text += found ? length : 0;
    return found;
}

/* Returns where the ordering starts, or NULL if this is no ending for the mnemonic. */
static const char *read_ending(Riscv *riscv, const RiscvMnemonic *mnemonic, const char *ending)
{
    static const char SIZES[] = "bhwd";
    riscv->type = mnemonic->type;
    if (mnemonic->flags & RISCV_SIZED) {
        const char *size = ending[0] == '.' && ending[1] ? strchr(SIZES, ending[1]) : NULL;
        if (size == NULL)
            return NULL;
        riscv->type.size = 1 << (size - SIZES);
        ending += 2;
    }
    const char *ordering = ending;
    if (mnemonic->flags & RISCV_ORDERED) {
        riscv->acquires = take(&ending, ".aq");
        riscv->releases = take(&ending, ".rl") || (riscv->acquires && take(&ending, "rl"));
    }
    if (*ending == '\0')
        return ordering;
    riscv->acquires = riscv->releases = false;
    return NULL;
}

static const char *find_mnemonic(Riscv *riscv, const RiscvMnemonic *table)
{
    const char *name = riscv->reader.name;
    for (const RiscvMnemonic *row = table; row->name != NULL; row++) {
        const char *ending = name;
        if (row->name[0] != name[0] || row->name[1] != name[1] || !take(&ending, row->name))
            continue;
        const char *ordering = read_ending(riscv, row, ending);
        if (ordering != NULL) {
            riscv->mnemonic = row;
            return ordering;
        }
    }
    return NULL;
}

static void *read_instruction(Assembler *assembler, const Token *mnemonic)
{
    Riscv riscv = {reader_begin(assembler, mnemonic), .assembler = assembler};
    Reader *reader = &riscv.reader;
    const char *ordering = find_mnemonic(&riscv, RISCV_ACCESSES);
    if (ordering == NULL)
        ordering = find_mnemonic(&riscv, RISCV_ARITHMETIC);
    if (ordering == NULL) {
        reader_refuse(reader, mnemonic, UNMODELLED);
        return NULL;
    }
    char bare[MNEMONIC_LIMIT] = "";
    memcpy(bare, reader->name, (size_t)(ordering - reader->name));
    if (assembler->relaxes && *ordering != '\0') {
        riscv.acquires = riscv.releases = false;
        reader_rename(reader, bare);
    }
    reader_note(reader, bare);
    if (riscv.mnemonic->flags & RISCV_SIZED) {
        static const char *const ORDERINGS[] = {"", ".aq", ".rl", ".aqrl"};
        reader_note(reader, ORDERINGS[riscv.acquires + 2 * riscv.releases]);
    }
    reader_note(reader, " ");
    riscv.mnemonic->read(&riscv);
    return reader_end(reader);
}

static const Barrier BARRIERS[] = {
    {"fence r,r", KEEPS_RR, 1},
    {"fence r,w", KEEPS_RW, 1},
    {"fence w,w", KEEPS_WW, 1},
    {"fence r,rw", KEEPS_RR | KEEPS_RW, 2},
    {"fence rw,w", KEEPS_RW | KEEPS_WW, 2},
    {"fence.tso", KEEPS_ALL & ~KEEPS_WR, 3},
    {"fence w,r", KEEPS_WR, 4}, /* waits for the store buffer to drain */
    {"fence w,rw", KEEPS_WR | KEEPS_WW, 5},
    {"fence rw,r", KEEPS_RR | KEEPS_WR, 5},
    {"fence rw,rw", KEEPS_ALL, 6},
    {NULL, 0, 0},
};

const Isa ISA_RISCV = {"riscv64",     BARRIERS,         register_named, register_name,
                       register_name, read_instruction, spell_pattern};
