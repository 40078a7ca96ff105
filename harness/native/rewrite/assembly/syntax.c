#include "native/rewrite/assembly/syntax.h"

#include "isa/x86/x86.h"
#include "machine/arch.h"

#define READ_CLOCK "{ @ = fenceline_clock(); }"
#define READ_CLOCK_HALVES READ_CLOCK, "movl %k[@],%%eax", "{ @ >>= 32; }", "movl %k[@],%%edx"

/* Cells 0 to 3 are rax, rbx, rcx and rdx, and cell 32 has the flags, where 2 is the zero flag. */
#define SWAP_PAIR(WHOLE, HALF)                                                                     \
    "{ " WHOLE " fenceline_old = (" WHOLE ")fenceline_3 << 8 * sizeof(" HALF ") | (" HALF          \
    ")fenceline_0; __atomic_thread_fence(5); fenceline_32 |= 2; "                                  \
    "if (!__atomic_compare_exchange_n((" WHOLE " *)@, &fenceline_old, (" WHOLE                     \
    ")fenceline_2 << 8 * sizeof(" HALF ") | (" HALF ")fenceline_1, 0, 5, 5)) { "                   \
    "fenceline_32 ^= 2; fenceline_0 = (" HALF ")fenceline_old; "                                   \
    "fenceline_3 = (" HALF ")(fenceline_old >> 8 * sizeof(" HALF ")); } "                          \
    "__atomic_thread_fence(5); }"

/* The arguments are in rdi, rsi, rdx, r10, r8 and r9, and an error comes back negated. */
#define SYSTEM_CALL                                                                                \
    "{ fenceline_0 = fenceline_syscall(fenceline_0, fenceline_5, fenceline_4, fenceline_3, "       \
    "fenceline_10, fenceline_8, fenceline_9); if (fenceline_0 == -1UL) "                           \
    "fenceline_0 = -(long)*fenceline_errno(); }"

static const AsmAlias X86_ALIASES[] = {
    {"lock add* $0,*(%%?sp)", {"mfence"}},
    {"lock add* $0x0,*(%%?sp)", {"mfence"}},
    {"lock or* $0,*(%%?sp)", {"mfence"}},
    {"lock or* $0x0,*(%%?sp)", {"mfence"}},
    {"rep nop", {"pause"}},
    {".byte 0xf3,0x90", {"pause"}},
    {"monitor*", {"pause"}},
    {"mwait*", {"pause"}},
    {"umonitor *", {"pause"}},
    {"umwait *", {"pause"}},
    {"tpause *", {"pause"}},
    {"cltq", {"movslq %%eax,%%rax"}},
    {"cdqe", {"movslq %%eax,%%rax"}},
    {"cwtl", {"movswl %%ax,%%eax"}},
    {"syscall", {SYSTEM_CALL}},
    {"hlt", {"{ fenceline_trap(); }"}},
    {"ud2", {"{ fenceline_trap(); }"}},
    {"rdtsc", {READ_CLOCK_HALVES}},
    {"rdtscp", {READ_CLOCK_HALVES, "{ @ = (unsigned)fenceline_cpu(); }", "movl %k[@],%%ecx"}},
    {"lock cmpxchg8b *", {"leaq *,%q[@]", SWAP_PAIR("unsigned long", "unsigned")}},
    {"lock cmpxchg16b *", {"leaq *,%q[@]", SWAP_PAIR("unsigned __int128", "unsigned long")}},
    {.pattern = NULL},
};

static const AsmAlias AARCH64_ALIASES[] = {
    {"mrs *,cntvct_el0", {READ_CLOCK, "mov *,%[@]"}},
    {"mrs *,cntvctss_el0", {READ_CLOCK, "mov *,%[@]"}},
    {"mrs *,cntpct_el0", {READ_CLOCK, "mov *,%[@]"}},
    {"mrs *,cntfrq_el0", {"{ @ = 1000000000; }", "mov *,%[@]"}},
    {"dsb *nxs", {"dsb *"}},
    {"dmb #15", {"dmb sy"}},
    {"dmb #11", {"dmb ish"}},
    {"brk *", {"{ fenceline_trap(); }"}},
    {.pattern = NULL},
};

static const AsmAlias RISCV_ALIASES[] = {
    {".insn i 0x0f,0,x0,x0,0x010", {"pause"}},
    {".4byte 0x100000f", {"pause"}},
    {".4byte 0x0100000f", {"pause"}},
    {".word 0x0100000f", {"pause"}},
    {".int 0x0100000f", {"pause"}},
    {".4byte 0x00d00073", {"wrs.nto"}},
    {".4byte 0x01d00073", {"wrs.sto"}},
    {"wfi", {"pause"}},
    {"ntl.*", {"nop"}},
    {"rdtime *", {READ_CLOCK, "mv *,%[@]"}},
    {"rdcycle *", {READ_CLOCK, "mv *,%[@]"}},
    {"ebreak", {"{ fenceline_trap(); }"}},
    {.pattern = NULL},
};

static const AsmSyntax SYNTAXES[ASM_SYNTAX_COUNT] = {
    {&ISA_X86_64, "#", "rqQRlgpX", "abcdSD", "moV", "inIJKLMNeZ", "()", "set* %b[@]", 15, false,
     X86_ALIASES},
    {&ISA_AARCH64, "//", "rgpX", "", "mQo", "inIJKLMNZ", "[]", "cset %w[@],*", 30, false,
     AARCH64_ALIASES},
    {&ISA_RISCV, "#", "rgpX", "", "mAo", "inIJK", "()", NULL, 31, true, RISCV_ALIASES},
};

const AsmSyntax *asm_syntax(int index)
{
    int own = 0;
    while (strcmp(SYNTAXES[own].isa->name, ARCH_NAME) != 0)
        own++;
    return &SYNTAXES[(own + index) % ASM_SYNTAX_COUNT];
}

int syntax_register_named(const AsmSyntax *syntax, const char *word)
{
    return syntax_is_x86(syntax) ? x86_register_named(word).number
                                 : syntax->isa->register_named(word);
}
