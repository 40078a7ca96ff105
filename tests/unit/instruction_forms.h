/* Every form of every instruction that is accepted, as inline assembly.
 * Operands 0 to 2 are registers, and 3 points into the middle of a buffer. In a shape, '*' is the
 * mnemonic, '~' x86's size suffix, '?' the operand modifier for that size, '@' a condition, <N> a
 * random number below N, and <W> one below the width. */
#pragma once

#include <stddef.h>

enum { CARRY = 1, ZERO = 2, SIGN = 4, OVERFLOW = 8 };

typedef struct {
    const char *mnemonics; /* with spaces between */
    const char *sizes;     /* a modifier for each */
    const char *shapes;    /* with '|' between */
    unsigned undefined;    /* the flags that the manual leaves open */
} Forms;

#define TWO_OPERANDS "*~ %?1,%?0|*~ $-<128>,%?0|*~ 8(%3),%?0|*~ %?1,-8(%3)"
#define WITH_BIT "*~ $<W>,%?0|*~ %?1,%?0|*~ $<W>,(%3)|movsbq %b1,%q1; *~ %?1,(%3)"

static const Forms X86_FORMS[] = {
    {"mov add sub and or xor adc sbb cmp test", "bwkq", TWO_OPERANDS, 0},
    {"add sub and or xor adc sbb xadd xchg cmpxchg", "bq", "lock; *~ %?1,(%3)", 0},
    {"xor sub sbb xchg xadd", "wk", "*~ %?0,%?0", 0},
    {"mov add cmp xchg xadd", "b", "* %h1,%b0|* %b0,%h0|* %h2,%h1", 0},
    {"mov add", "q", "* %1,%0|andl $3,%k2; * -16(%3,%2,8),%0", 0},
    {"mov", "q", "* $(1<<8)+3- -2,%0|* $ 017&5+2^6>>1,%0|.rept 1+2; addq %1,%0; .endr", 0},
    {"movabs", "q", "* $0x8877665544332211,%0", 0},
    {"xchg xadd cmpxchg", "bwkq", "*~ %?1,%?2|*~ %?1,(%3)", 0},
    {"cmpxchg", "bwkq", "mov~ (%3),%?0; lock *~ %?1,(%3)|mov~ %?2,%?0; *~ %?1,%?2", 0},
    {"inc dec neg not", "bwkq", "*~ %?0|*~ (%3)|lock *~ (%3)", 0},
    {"movzb movsb", "wkq", "*~ %b1,%?0|*~ (%3),%?0", 0},
    {"movzw movsw", "kq", "*~ %w1,%?0|*~ (%3),%?0", 0},
    {"movzx movsx", "k", "* %b1,%k0|* %h1,%k0|* %w1,%q0", 0},
    {"movslq", "q", "* %k1,%0|* (%3),%0|cltq|cwtl", 0},
    {"lea", "kq", "*~ <100000>(%1,%2,4),%?0|*~ -1(%k1),%?0", 0},
    {"imul", "wkq", "*~ %?1,%?0|*~ (%3),%?0|*~ $-<128>,%?0", ZERO | SIGN},
    {"shl sal shr sar rol ror", "bwkq", "*~ %?0", 0},
    {"shl shr sar rol ror", "bwkq", "*~ $<W>,(%3)|andb $7,%b1; *~ %%cl,%?0", OVERFLOW},
    {"shl shr sar rol ror", "bq", "*~ %%cl,%?0", OVERFLOW | CARRY},
    {"bt bts btr btc", "wkq", WITH_BIT, SIGN | OVERFLOW},
    {"bts btr btc", "wkq", "movsbq %b1,%q1; lock *~ %?1,(%3)", SIGN | OVERFLOW},
    {"bsf bsr", "wq", "*~ %?1,%?0|*~ (%3),%?0", CARRY | SIGN | OVERFLOW},
    {"bsf bsr", "k", "orl $256,%k1; *~ %?1,%?0", CARRY | SIGN | OVERFLOW},
    {"tzcnt lzcnt popcnt", "wkq", "*~ %?1,%?0", SIGN | OVERFLOW},
    {"bswap", "kq", "* %?0", 0},
    {"cmov", "wkq", "*@ %?1,%?0", 0},
    {"set", "b", "*@ %b0|*@ (%3)", 0},
    {"j", "q", "*@ 1f; notq %0; 1:", 0},
    {"jmp", "q", "* 1f; notq %0; 1:|andl $7,%k1; 2: addq %2,%0; decl %k1; js 3f; * 2b; 3:", 0},
    {"cmpxchg8b cmpxchg16b", "q",
     "movq %2,%%rbx; lock * (%3)|movq %1,%%rbx; movq %0,(%3); movq %2,8(%3); movl %k2,4(%3); "
     "movq (%3),%0; lock * (%3)",
     0},
    {"mfence lfence sfence nop pause endbr64", "q", "*", 0},
    {"clflush prefetch prefetchw prefetcht0 prefetcht1 prefetcht2 prefetchnta", "q", "* (%3)", 0},
    {NULL, NULL, NULL, 0},
};

#define THREE "* %?0,%?1,%?2"
#define SIZED(NAME) NAME " " NAME "b " NAME "h"
#define UPDATES(BEFORE, AFTER)                                                                     \
    BEFORE "add" AFTER " " BEFORE "eor" AFTER " " BEFORE "set" AFTER " " BEFORE "clr" AFTER        \
           " " BEFORE "smax" AFTER " " BEFORE "smin" AFTER " " BEFORE "umax" AFTER " " BEFORE      \
           "umin" AFTER

static const Forms AARCH64_FORMS[] = {
    {"add sub adds subs", "wx",
     THREE "|" THREE ",lsl #<W>|" THREE ",asr #<W>|* %?0,%?1,#<4096>|* %?0,%?1,#<4096>,lsl #12|"
           "* %?0,%?1,%w2,sxtb #2|* %?0,%?1,%w2,uxth|* %?0,%?1,%w2,sxtw #1",
     0},
    {"and orr eor ands", "wx", THREE "|* %?0,%?1,#0xff0|" THREE ",ror #<W>", 0},
    {"bic bics orn eon", "wx", THREE "|" THREE ",lsr #<W>", 0},
    {"cmp cmn tst", "wx", "* %?0,%?1|* %?0,#63|* %?0,%?1,lsl #<W>", 0},
    {"mov neg negs mvn ngc ngcs clz cls rbit rev rev16", "wx", "* %?0,%?1", 0},
    {"rev32 rev64", "x", "* %?0,%?1", 0},
    {"mov", "wx", "* %?0,#-<100>|* %?0,?zr", 0},
    {"movz movn movk", "wx", "* %?0,#<65536>|* %?0,#<65536>,lsl #16", 0},
    {"lsl lsr asr ror", "wx", THREE "|* %?0,%?1,#<W>", 0},
    {"lslv lsrv asrv rorv udiv sdiv mul mneg adc adcs sbc sbcs", "wx", THREE, 0},
    {"umulh smulh", "x", THREE, 0},
    {"madd msub", "wx", THREE ",%?0", 0},
    {"umull umnegl smull smnegl", "x", "* %x0,%w1,%w2", 0},
    {"umaddl umsubl smaddl smsubl", "x", "* %x0,%w1,%w2,%x0", 0},
    {"sxtb sxth", "wx", "* %?0,%w1", 0},
    {"sxtw uxtw", "x", "* %x0,%w1", 0},
    {"uxtb uxth", "w", "* %w0,%w1", 0},
    {"ubfx ubfiz sbfx sbfiz bfxil bfi", "wx", "* %?0,%?1,#<16>,#13|* %?0,%?1,#0,#32", 0},
    {"ubfm sbfm bfm", "wx", "* %?0,%?1,#<W>,#<W>|* %?0,%?1,#20,#3|* %?0,%?1,#3,#20", 0},
    {"bfc", "wx", "* %?0,#<16>,#9", 0},
    {"extr", "wx", THREE ",#<W>|" THREE ",#0", 0},
    {"csel csinc csinv csneg", "wx", THREE ",@", 0},
    {"cinc cinv cneg", "w", "* %?0,%?1,@", 0},
    {"cset csetm", "x", "* %?0,@", 0},
    {"ccmp ccmn", "wx", "* %?0,%?1,#<16>,hi|* %?0,#<32>,#<16>,lt", 0},
    {"b", "x", "*.@ 1f; mvn %0,%0; 1:|* 1f; mvn %0,%0; 1:", 0},
    {"cbz cbnz", "wx", "* %?1,1f; mvn %0,%0; 1:", 0},
    {"tbz tbnz", "wx", "* %?1,#<W>,1f; mvn %0,%0; 1:", 0},
    {"ldr str ldrsb ldrsh", "wx",
     "* %?0,[%3,#8]|and %1,%1,#8; * %?0,[%3,%1]|mov %2,%3; * %?0,[%2,#-8]!; sub %2,%2,%3|"
     "mov %2,%3; * %?0,[%2],#8; sub %2,%2,%3|orr %w1,%w1,#-8; and %w1,%w1,#-8; * %?0,[%3,%w1,sxtw]",
     0},
    {"ldr str ldrsw", "x", "and %1,%1,#2; * %0,[%3,%1,lsl #0]|* %0,[%3]", 0},
    {"ldur stur ldursb ldapur stlur", "wx", "* %?0,[%3,#-8]", 0},
    {"ldar stlr ldapr ldxr ldaxr", "x", "* %0,[%3]", 0},
    {"ldrb ldrh strb strh " SIZED("ldar") " " SIZED("stlr") " " SIZED("ldapr"), "w", "* %w0,[%3]",
     0},
    {"ldp stp ldnp stnp", "wx", "* %?0,%?1,[%3,#-16]", 0},
    {"ldpsw", "x", "* %0,%1,[%3]", 0},
    {"stxr stlxr", "wx", "1: ldaxr %?0,[%3]; * %w2,%?1,[%3]; cbnz %w2,1b", 0},
    {"stxrb", "w", "1: ldxrb %w0,[%3]; * %w2,%w1,[%3]; cbnz %w2,1b", 0},
    {"clrex", "x", "ldxr %0,[%3]; *; stxr %w2,%1,[%3]", 0},
    {UPDATES("ld", "") " swp swpal cas casa casl casal", "wx", "* %?0,%?1,[%3]", 0},
    {UPDATES("ld", "alb") " " UPDATES("ld", "h") " swpb casb cash", "w", "* %w0,%w1,[%3]", 0},
    {UPDATES("st", "l"), "x", "* %?0,[%3]", 0},
    {"cas", "wx", "ldr %?0,[%3]; * %?0,%?1,[%3]", 0},
    {"dmb dsb", "x", "* sy|* ishld|* oshst|* nsh", 0},
    {"isb nop yield sevl sev csdb", "x", "*", 0},
    {"prfm prfum", "x", "* pstl1keep,[%3]", 0},
    {NULL, NULL, NULL, 0},
};

#define AMOS(SIZE)                                                                                 \
    "amoswap" SIZE " amoadd" SIZE " amoand" SIZE " amoor" SIZE " amoxor" SIZE " amomin" SIZE       \
    " amomax" SIZE " amominu" SIZE " amomaxu" SIZE

static const Forms RISCV_FORMS[] = {
    {"add sub and or xor addw subw sll sllw srl srlw sra sraw ror rorw rol rolw slt sltu sgt sgtu "
     "mul mulw mulh mulhu mulhsu div divu divw divuw rem remu remw remuw andn orn xnor min minu "
     "max maxu add.uw bset bclr binv bext sh1add sh2add sh3add sh1add.uw sh2add.uw sh3add.uw",
     "x", "* %0,%1,%2|* %0,%0,%0|* %1,x0,%1", 0},
    {"addi addiw andi ori xori slti sltiu", "x", "* %0,%1,<2048>|* %0,%1,-<2048>", 0},
    {"slli srli srai rori slli.uw bseti bclri binvi bexti", "x", "* %0,%1,<64>|* %0,%1,63", 0},
    {"slliw srliw sraiw roriw", "x", "* %0,%1,<32>|* %0,%1,0", 0},
    {"mv neg negw not seqz snez sltz sgtz clz clzw ctz cpop cpopw rev8 sext.b sext.h sext.w "
     "zext.b zext.h zext.w",
     "x", "* %0,%1", 0},
    {"ctzw", "x", "zext.w %1,%1; * %0,%1", 0}, /* qemu 7.2 counts on into the upper half */
    {"li lui", "x", "* %0,<1048576>|* %0,0xfffff", 0},
    {"beq bne blt bltu bge bgeu bgt bgtu ble bleu", "x", "* %1,%2,1f; not %0,%0; 1:", 0},
    {"beqz bnez bltz bgez bgtz blez", "x", "* %1,1f; not %0,%0; 1:", 0},
    {"j", "x", "* 1f; not %0,%0; 1:", 0},
    {"lb lh lw ld lbu lhu lwu sb sh sw sd", "x", "* %0,-8(%3)", 0},
    {AMOS(".w") " " AMOS(".d.aqrl"), "x", "* %0,%1,(%3)|* %0,%0,(%3)", 0},
    {"lr.w lr.w.aq", "x", "1: * %0,(%3); sc.w.rl %2,%1,(%3); bnez %2,1b", 0},
    {"sc.d", "x", "1: lr.d %0,(%3); * %2,%1,(%3); bnez %2,1b", 0},
    {"fence fence.tso fence.i nop pause", "x", "*", 0},
    {NULL, NULL, NULL, 0},
};
