/* AArch64's mnemonics, and its row among the instruction sets. */
#include "isa/aarch64/aarch64.h"

#define NUMBERED(L)                                                                                \
    L "0", L "1", L "2", L "3", L "4", L "5", L "6", L "7", L "8", L "9", L "10", L "11", L "12",  \
        L "13", L "14", L "15", L "16", L "17", L "18", L "19", L "20", L "21", L "22", L "23",    \
        L "24", L "25", L "26", L "27", L "28", L "29", L "30"

static const char STATE_NAMES[][4] = {NUMBERED("X"), "SP"};
static const char ASSEMBLER_NAMES[][4] = {NUMBERED("x"), "sp"};

static const Unmodelled UNMODELLED[] = {
    {"page tables", "tlbi at"},
    {"memory tags", "stg stzg st2g stz2g ldg irg addg subg gmi subp"},
    {"vectors", "ld1 ld2 ld3 ld4 st1 st2 st3 st4 ldap1 stl1 movi mova movprfx dup addv uaddv ptrue "
                "while index fmov fadd smstart smstop rdvl addvl cnt inc"},
    {"self-modifying code and cache maintenance", "ic dc adr"},
    {"system registers and exceptions", "mrs msr svc eret hvc smc udf brk"},
    {"calls and indirect branches", "bl br"},
    {"pointer authentication codes", "pac aut xpac"},
    {NULL, NULL},
};

static const char *state_name(int number)
{
    return STATE_NAMES[number];
}

static const char *assembler_name(int number)
{
    return ASSEMBLER_NAMES[number];
}

static int register_named(const char *name)
{
    int number = a64_register_named(name).number;
    return number == A64_ZERO_REGISTER ? NONE : number;
}

static bool take(const char **text, char letter)
{
    bool found = **text == letter;
    *text += found;
    return found;
}

/* Returns where the size starts, or NULL if this is no ending for the mnemonic. */
static const char *read_ending(A64 *a64, const A64Mnemonic *mnemonic, const char *ending)
{
    a64->tags = mnemonic->tags;
    a64->access = (IntType){0, false};
    if (mnemonic->flags & A64_ORDERED) {
        if (!(mnemonic->flags & A64_NO_RESULT) && take(&ending, 'a'))
            a64->tags |= TAG(A);
        if (take(&ending, 'l'))
            a64->tags |= TAG(L);
    }
    const char *size = ending;
    bool is_signed = (mnemonic->flags & A64_SIGNED) && take(&ending, 's');
    if (mnemonic->flags & A64_SIZED)
        a64->access.size = take(&ending, 'b') ? 1 : take(&ending, 'h') ? 2 : 0;
    if (is_signed && a64->access.size == 0 && take(&ending, 'w'))
        a64->access.size = 4;
    a64->access.is_signed = is_signed;
    return *ending == '\0' && (!is_signed || a64->access.size > 0) ? size : NULL;
}

static const char *find_mnemonic(A64 *a64)
{
    static const A64Mnemonic *const TABLES[] = {A64_ACCESSES, A64_ARITHMETIC, A64_CONTROL,
                                                A64_BITS};
    const char *name = a64->reader.name;
    for (size_t i = 0; i < G_N_ELEMENTS(TABLES); i++) {
        for (const A64Mnemonic *row = TABLES[i]; row->name != NULL; row++) {
            if (row->name[0] != name[0] || strncmp(row->name, name, strlen(row->name)) != 0)
                continue;
            const char *size = read_ending(a64, row, name + strlen(row->name));
            a64->mnemonic = row;
            if (size != NULL)
                return size;
        }
    }
    return NULL;
}

static void relax(A64 *a64, const char *size)
{
    const A64Mnemonic *mnemonic = a64->mnemonic;
    char name[MNEMONIC_LIMIT];
    g_snprintf(name, sizeof name, "%s%s", mnemonic->relaxed ? mnemonic->relaxed : mnemonic->name,
               size);
    reader_rename(&a64->reader, name);
    find_mnemonic(a64);
}

static void *read_instruction(Assembler *assembler, const Token *mnemonic)
{
    A64 a64 = {reader_begin(assembler, mnemonic), .assembler = assembler};
    Reader *reader = &a64.reader;
    const char *size = find_mnemonic(&a64);
    if (size != NULL && assembler->relaxes && (a64.tags & (TAG(A) | TAG(Q) | TAG(L))))
        relax(&a64, size);
    reader_note(reader, reader->name);
    reader_note(reader, " ");
    if (size != NULL)
        a64.mnemonic->read(&a64);
    else if (!a64_read_conditional_branch(&a64))
        reader_refuse(reader, mnemonic, UNMODELLED);
    return reader_end(reader);
}

static const Barrier BARRIERS[] = {
    {"DMB ST", KEEPS_WW, 1},
    {"DMB LD", KEEPS_RR | KEEPS_RW, 1},
    {"DMB SY", KEEPS_ALL, 4},
    {NULL, 0, 0},
};

const Isa ISA_AARCH64 = {"aarch64",      BARRIERS,         register_named, state_name,
                         assembler_name, read_instruction, spell_pattern};
