/* AArch64's and RISC-V's tests: what is read, what orders what, and what is refused.
 * test_instructions.c has the arithmetic. */
#include "litmus.h"

typedef struct {
    const char *writer, *reader; /* instructions, with ';' between */
    const char *observation;
} Ordering;

/* The writer stores 1 to x and then to y. The reader has the flag in one register, and then the
 * data in another. */
#define STORES "STR W0,[X1];DMB ST;STR W0,[X3]"
#define LOADS "LDAR W0,[X3];LDR W2,[X1]"
static const Ordering AARCH64_ORDERINGS[] = {
    {STORES, "LDR W0,[X3];LDR W2,[X1]", "Sometimes"},
    {STORES, "LDAPRB W0,[X3];LDURH W2,[X1]", "Never"},
    {STORES, "LDR W0,[X3];DSB ISHLD;LDR W2,[X1]", "Never"},
    {STORES, "LDR W0,[X3];DMB ISHST;LDR W2,[X1]", "Sometimes"},
    {STORES, "LDR W0,[X3];DMB NSH;LDR W2,[X1]", "Sometimes"},
    {STORES, "LDR W0,[X3];AND X4,X0,#0;LDR W2,[X1,X4,LSL #2]", "Never"},
    {STORES, "LDR W0,[X3];TBZ W0,#3,on;on:LDR W2,[X1]", "Sometimes"},
    {STORES, "LDR W0,[X3];CMP W0,#1;B.EQ on;on:ISB;LDR W2,[X1]", "Never"},
    {STORES, "LDR W0,[X3];CMP W0,#1;CSEL X4,X1,X1,EQ;LDR W2,[X4]", "Sometimes"},
    {STORES, "wait:LDAXR W0,[X3];CBZ W0,wait;LDR W2,[X1]", "Never"},
    {STORES, "LDADDA WZR,W0,[X3];LDR W2,[X1]", "Never"},
    {STORES, "LDSETL WZR,W0,[X3];LDR W2,[X1]", "Sometimes"},
    {"STR W0,[X1];STLRB W0,[X3]", LOADS, "Never"},
    {"STR W0,[X1];SWPA W0,W5,[X3]", LOADS, "Sometimes"},
    {"STR W0,[X1];CASL WZR,W0,[X3]", LOADS, "Never"},
    {"STR W0,[X1];LDXR W5,[X3];STLXR W6,W0,[X3]", LOADS, "Never"},
};

#define RISCV_STORES "sw x5,0(x6);fence w,w;sw x5,0(x8)"
#define RISCV_LOADS "lw.aq x5,0(x8);lw x7,0(x6)"
static const Ordering RISCV_ORDERINGS[] = {
    {RISCV_STORES, "lw x5,0(x8);fence.tso;lbu x7,0(x6)", "Never"},
    {RISCV_STORES, "lw x5,0(x8);fence w,rw;lw x7,0(x6)", "Sometimes"},
    {RISCV_STORES, "lw x5,0(x8);xor t4,x5,x5;add t4,t4,x6;lh x7,0(t4)", "Never"},
    {RISCV_STORES, "lw x5,0(x8);bnez x5,on;on:fence.i;lw x7,0(x6)", "Sometimes"},
    {RISCV_STORES, "amoor.w.aq x5,x0,(x8);lw x7,0(x6)", "Never"},
    {"sw x5,0(x6);amoswap.w.aq x0,x5,(x8)", RISCV_LOADS, "Sometimes"},
    {"sw x5,0(x6);lr.w t4,(x8);sc.w.rl t4,x5,(x8)", RISCV_LOADS, "Never"},
};

static char *message_passing(const char *opening, const Ordering *ordering, const char *condition)
{
    GString *writer = g_string_new(ordering->writer);
    g_autoptr(GString) reader = g_string_new(ordering->reader);
    g_string_replace(writer, ";", "|;\n", 0);
    g_string_replace(reader, ";", ";\n|", 0);
    g_string_prepend(g_string_prepend(writer, "\nP0|P1;\n"), opening);
    g_string_append_printf(writer, "|;\n|%s;\nexists (%s)", reader->str, condition);
    return g_string_free(writer, FALSE);
}

static void assert_observed(const char *text, Fence fence, Model model, const char *observation)
{
    g_autoptr(json_t) record = checked(text, fence, model);
    if (!record_is(record, "observation", observation))
        assert_string_equal(text, observation);
}

static void assert_ordering(const char *text, Model model, const char *observation)
{
    assert_observed(text, FENCE_AS_WRITTEN, model, observation);
    assert_observed(text, FENCE_NONE, model, "Sometimes");
    assert_observed(text, FENCE_FULL, model, "Never");
}

UNIT_TEST(aarch64_orders_what_its_manual_says)
{
    for (size_t i = 0; i < G_N_ELEMENTS(AARCH64_ORDERINGS); i++) {
        g_autofree char *text =
            message_passing("AArch64 t\n{ 0:X0=1; 0:X1=x; 0:X3=y; 1:X1=x; 1:X3=y; }",
                            &AARCH64_ORDERINGS[i], "1:X0=1 /\\ 1:X2=0");
        assert_ordering(text, MODEL_AARCH64, AARCH64_ORDERINGS[i].observation);
    }
}

UNIT_TEST(riscv_orders_what_its_manual_says)
{
    for (size_t i = 0; i < G_N_ELEMENTS(RISCV_ORDERINGS); i++) {
        g_autofree char *text =
            message_passing("RISCV t\n{ 0:x5=1; 0:x6=x; 0:x8=y; 1:x6=x; 1:x8=y; }",
                            &RISCV_ORDERINGS[i], "1:x5=1 /\\ 1:x7=0");
        assert_ordering(text, MODEL_RISCV, RISCV_ORDERINGS[i].observation);
    }
}

UNIT_TEST(pairs_sizes_and_the_stack_pointer)
{
    assert_states("AArch64 t\n{ int64_t t[2]={1,-2}; 0:SP=t; int64_t 0:X1; }\nP0;\n"
                  "LDP X0,X1,[SP],#16;\nABS X2,X1;\nSTP X2,X0,[SP,#-16]!;\nSTRB W0,[SP,#1];\n"
                  "locations [t; 0:X1; 0:SP]",
                  MODEL_AARCH64, "0:X1=-2; 0:SP=t; t={258,1};");
    assert_states("AArch64 t\n{ int t[2]={1,2}; 0:X4=t; 0:X0=1; 0:X1=2; 0:X2=3; }\nP0;\n"
                  "CASP W0,W1,W2,W3,[X4];\nlocations [t]",
                  MODEL_AARCH64, "t={3,0};");
    assert_states("AArch64 t\n{ int t[2]; 0:X0=1; 0:X2=t; 1:X2=t; }\nP0|P1;\n"
                  "ADD X2,X2,#8|LDAR W0,[X2];\nSTILP W0,W0,[X2,#-8]!|LDR W1,[X2,#4];\n"
                  "filter 1:X0=1 exists 1:X1=0",
                  MODEL_AARCH64, "1:X1=1;");
}

static const char *const REFUSED[][2] = {
    {"AArch64 t\n{ 0:X0=PTE(x); }\nP0;\n", ":2: 'PTE' is not supported: page tables"},
    {"AArch64 t\n{ 0:X0=pte_x; }\nP0;\n", ":2: 'pte_x' is not supported: page tables"},
    {"AArch64 t\n{}\nP0;\nTLBI VMALLE1;\n", ":4: the instruction 'TLBI' is not supported: page"},
    {"AArch64 t\n{\n0:X0=x:green; }\nP0;\n", ":3: 'green' is not supported: memory tags"},
    {"AArch64 t\n{}\nP0;\nSTG X0,[X1];\n", "memory tags are not"},
    {"AArch64 t\n{}\nP0;\nLDR Q0,[X1];\n", ":4: 'Q0' is not supported: vectors"},
    {"AArch64 t\n{ 0:V0=1; }\nP0;\n", ":2: the register 'V0' is not supported: vectors"},
    {"AArch64 t\n{ 0:X0=instr:\"NOP\"; }\nP0;\n", "'instr' is not supported: self-modifying"},
    {"AArch64 t\n{ 0:X0=P0:L; }\nP0;\nL:;\n", ":2: the address of a label is not supported: self-"},
    {"AArch64 t\n{}\nP0;\nexists fault(P0,x)\n", ":4: 'fault' is not supported: faults"},
    {"AArch64 t\n{}\nP0;\nB .+4;\n", ":4: b: a target relative to '.' is not supported"},
    {"AArch64 t\n{}\nP0;\nLDAR W0,[X1,#4];\n", ":4: ldar: its address takes no offset"},
    {"RISCV t\n{}\nP0;\nsfence.vma;\n", "page tables are not"},
    {"RISCV t\n{}\nP0;\nvle32.v v0,(a0);\n", "vectors are not"},
};

UNIT_TEST(what_no_model_has_is_refused_by_name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(REFUSED); i++) {
        GError *error = NULL;
        assert_null(test_parse("t.litmus", REFUSED[i][0], FENCE_AS_WRITTEN, &error));
        assert_error(&error, REFUSED[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(aarch64_orders_what_its_manual_says),
        cmocka_unit_test(riscv_orders_what_its_manual_says),
        cmocka_unit_test(pairs_sizes_and_the_stack_pointer),
        cmocka_unit_test(what_no_model_has_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
