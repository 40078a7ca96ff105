#include "litmus.h"

static const struct {
    const char *text, *states;
} ACCEPTED[] = {
    {"X86_64 t\n{}\nP0;\nmovl $1,(x);\n", ""},
    {"x86_64 t (* a (* nested *) comment *)\n\"two\nlines\"\nKey={ (* \"\n"
     "{ uint8_t x=255; /* c */ int16_t y=-2; 0:rbx=0x10 } // c\n"
     " P0 ;\n INCB (x) ; # c\n MOVW (y),%AX ;\nlocations [0:rbx; y; x; 0:rax]",
     "0:rax=65534; 0:rbx=16; [x]=0; [y]=-2;"},
    {"X86_64 t\n{}\nP0;\nmovl $-1,%eax;\nmovq $-1,%r9;\nmovb $0,%r9b;\nexists 0:r9=0 \\/ 0:eax=0",
     "0:rax=-1; 0:r9=-256;"},
    {"X86 t\n{ x=3; 0:ESI=x; }\nP0;\nmov ebx,[ESI];\nLOCK; ADD dword ptr [x],EBX;\n"
     "final (x=6 /\\ 0:EBX=3);\nwith tso: exists;",
     "0:EBX=3; [x]=6;"},
    {"X86_64 t\n{ int64_t t[2]={1,-1}; 0:rax=t; 0:rbx=1; }\nP0;\nmovq (%rax,%rbx,8),%rcx;\n"
     "movq %rcx,(%rax);\nlocations [t; 0:rax] forall 0:rcx=-1 /\\ t[1]=-1",
     "0:rax=t; 0:rcx=-1; t={-1,-1}; t[1]=-1;"},
    {"X86_64 t\n{ 0:rcx=3 }\nP0;\nL: addl $2,x(%rip);\ndecl %ecx;\njne L;\nret;\nincl (x);\n"
     "exists [x]=6\n<< show 0 >>",
     "[x]=6;"},
    {"X86_64 t\n{ x=1; 0:rbx=5 }\nP0;\nlock cmpxchgl (x),%ebx;\nlock cmpxchgl %ebx,(x);\n"
     "lock xaddl %ebx,(x);\nlocations [x; 0:rax; 0:rbx;]",
     "0:rax=1; 0:rbx=5; [x]=10;"},
    {"X86 t\n{}\nP0 | P1;\nMOV [x],$1 | MOV EAX,[x];\n | MOV EBX,[x];\n"
     "filter 1:EAX=1 ~exists 1:EBX=0",
     "1:EBX=1;"},
    {"C t\n{ int x = ATOMIC_VAR_INIT(7); }\nvoid P0(_Atomic(int) *x) {\n(* herd *) int a = (*x), "
     "b;\n"
     "b = a / 2 + (a % 2 << 2) * -1; r = a > 3 && !(b == 0) ? 5 : 6; *x -= 1; }\n"
     "locations [0:a; 0:b; 0:r; x]",
     "0:a=7; 0:b=-1; 0:r=5; [x]=6;"},
    {"C t\n{}\nP0(int *x) { for (int i = 0; i < 9; i++) { if (i == 1) continue;\n"
     "if (i == 4) break; else *x += i; } do { ++*x; } while (*x < 7); return; *x = 0; }\nexists "
     "x=7",
     "[x]=7;"},
    {"C t\n{ int *p = &x; x = 4; int a[2]; }\nP0(int **p, int *y, int *a) { int *q = *p;\n"
     "a[1] = *q; *p = y; }\nlocations [0:q; p; a]",
     "0:q=x; a={0,4}; [p]=y;"},
    {"C t\n{ x = 2; }\nP0(atomic_int *x) { int e = 1;\n"
     "int a = atomic_compare_exchange_strong(x, &e, 5);\n"
     "int b = atomic_compare_exchange_strong(x, &e, 6); }\nlocations [0:a; 0:b; 0:e; x]",
     "0:a=0; 0:b=1; 0:e=2; [x]=6;"},
    {"C t\n{}\nP0(unsigned char *x) { *x = 257; unsigned u = -1; int big = u > 0; }\n"
     "locations [x; 0:u; 0:big]",
     "0:big=1; 0:u=4294967295; [x]=1;"},
};

static void reads_what_the_format_allows(G_GNUC_UNUSED void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(ACCEPTED); i++)
        for (Model model = 0; model < MODEL_COUNT; model++)
            if (model != MODEL_RC11 || ACCEPTED[i].text[0] == 'C')
                assert_states(ACCEPTED[i].text, model, ACCEPTED[i].states);
}

static const struct {
    const char *formula, *observation;
} FORMULAS[] = {
    {"x=1 \\/ x=0 /\\ y=0", "Always"},
    {"~x=1 \\/ y=2", "Always"},
    {"not (x=1 \\/ y=0)", "Never"},
    {"x=0 => y=9", "Always"},
    {"x=1 => y=9", "Never"},
    {"x!=1", "Never"},
    {"[x]<>2 /\\ true", "Always"},
    {"false", "Never"},
    {"[x]=[y]", "Never"},
    {"0:rax=[x]", "Always"},
    {"x=0 /\\ y=0 => y=2", "Never"},
};

static void evaluates_formulas(G_GNUC_UNUSED void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FORMULAS); i++) {
        g_autofree char *text =
            g_strconcat("X86_64 t\n{x=1; y=2; 0:rax=1}\nP0;\nexists ", FORMULAS[i].formula, NULL);
        g_autoptr(json_t) record = checked(text, FENCE_AS_WRITTEN, MODEL_SC);
        assert_string_equal(record_text(record, "observation"), FORMULAS[i].observation);
    }
}

static const struct {
    const char *text, *message;
} REFUSED[] = {
    {"", ":1: expected an architecture"},
    {"\nPPC t\n{}", ":2: the architecture 'PPC' is not supported"},
    {"X86_64 t\n(* open\n\n", ":2: this comment is never closed"},
    {"X86_64 t\n{ __int128 x; }", ":2: the type '__int128' is not supported"},
    {"X86_64 t\n{ 1:rax=1; }\nP0;\n", ":2: there is no thread P1"},
    {"X86_64 t\n{}\nP0|P2;\n", ":3: expected the thread P1"},
    {"X86_64 t\n{}\nP0;\nsyscall;\n", ":4: the instruction 'syscall' is not supported"},
    {"X86_64 t\n{}\nP0;\n.byte 15,5;\n", ":4: the instruction '.byte' is not supported"},
    {"X86_64 t\n{}\nP0;\nmovq $1,%rsp;\n", ":4: the register 'rsp' is not supported"},
    {"X86_64 t\n{}\nP0;\nmovq (x),(y);\n", ":4: movq (x),(y): these operands are not supported"},
    {"X86_64 t\n{}\nP0;\nlock movl $1,(x);\n", ":4: lock movl $1,(x): 'lock' needs"},
    {"X86_64 t\n{}\nP0;\nmovb $256,(x);\n", "the constant does not fit"},
    {"X86_64 t\n{}\nP0;\nnop;\njmp away;\n", ":5: this thread has no label 'away'"},
    {"X86_64 t\n{}\nP0;\nL:;\nL:;\n", ":5: the label 'L' is defined twice"},
    {"X86_64 t\n{}\nP0|P1;\nnop;\n", ":4: this row does not have one column for each"},
    {"X86_64 t\n{}\nP0;\nexists (2:rax=0)", ":4: there is no thread P2"},
    {"X86_64 t\n{}\nP0;\nexists (x=0) y", ":4: expected the end of the file, found 'y'"},
    {"X86 t\n{}\nP0;\nMOV RAX,$1;\n", ":4: the register 'RAX' is not supported"},
    {"C t\n{}\nP0(int *x) {\nsystem(x); }", ":4: 'system' is not supported"},
    {"C t\n{}\nP0(int *x) {\n*y = 1; }", ":4: 'y' is neither a parameter nor a variable"},
    {"C t\n{}\nP0(int *x) {\n*x = 1 }", ":4: expected ';', found '}'"},
    {"C t\n{}\nP0(int *x) {\natomic_thread_fence(memory_order_loose); }", ":4: expected a memory"},
    {"C t\n{}\nP0(int *x) {\nbreak; }", ":4: 'break' is outside a loop"},
};

static void assert_refused(const char *text, const char *message)
{
    GError *error = NULL;
    g_autoptr(Test) test = test_parse("t.litmus", text, FENCE_AS_WRITTEN, &error);
    assert_string_equal(test ? text : "refused", "refused");
    assert_true(g_str_has_prefix(error->message, "t.litmus:"));
    assert_error(&error, message);
}

static void refuses_by_line_and_cause(G_GNUC_UNUSED void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(REFUSED); i++)
        assert_refused(REFUSED[i].text, REFUSED[i].message);
}

/* Each repeats a piece 2,000 times, with its number for '@'. */
static const struct {
    const char *start, *piece, *message;
} OVERSIZED[] = {
    {"X86_64 t\n{}\nP0;\nexists ", "(", "nested deeper than the limit of 200"},
    {"X86_64 t\n{}\nP0;\nexists ", "x=1 => ", "nested deeper than the limit of 200"},
    {"C t\n{}\nP0(int *x) {", "{", "nested deeper than the limit of 200"},
    {"C t\n{}\nP0(int *x) { int r = ", "~", "nested deeper than the limit of 200"},
    {"C t\n{}\n", "P@() {}\n", "more threads than the limit of 32"},
    {"C t\n{", "x@=0;", "more locations than the limit of 64"},
    {"C t\n{}\nP0() {", "int r@;", "than the limit of 64"},
    {"X86_64 t\n{}\nP0;\n", "nop;\n", "more statements than the limit of 1000"},
    {"C t\n{", "x", "longer than the limit of 100"},
};

static void states_its_limits(G_GNUC_UNUSED void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(OVERSIZED); i++) {
        g_autoptr(GString) text = g_string_new(OVERSIZED[i].start);
        for (int number = 0; number < 2000; number++) {
            g_autofree char *digits = g_strdup_printf("%d", number);
            g_autoptr(GString) piece = g_string_new(OVERSIZED[i].piece);
            g_string_replace(piece, "@", digits, 0);
            g_string_append(text, piece->str);
        }
        assert_refused(text->str, OVERSIZED[i].message);
    }
}

static void assert_program(const char *text, Fence fence, const char *expected)
{
    g_autoptr(json_t) record = checked(text, fence, MODEL_SC);
    assert_text(texts_joined(json_array_get(json_object_get(record, "program"), 0), " / "),
                expected);
}

static void lists_the_program_after_fence(G_GNUC_UNUSED void **state)
{
    const char *x86 = "X86_64 t\n{}\nP0;\nincl (x);\nmfence;\nmovl (y),%eax;\nnop;\nincl (z);";
    assert_program(x86, FENCE_NONE, "incl (x) / movl (y),%eax / nop / incl (z)");
    assert_program(x86, FENCE_FULL, "incl (x) / mfence / movl (y),%eax / nop / mfence / incl (z)");
    const char *c = "C t\n{}\nP0(int *x) { atomic_store_explicit(x, 1, memory_order_seq_cst);\n"
                    "atomic_thread_fence(memory_order_seq_cst); }";
    assert_program(c, FENCE_NONE, "atomic_store_explicit(x, 1, memory_order_relaxed);");
    assert_program(c, FENCE_ACQREL,
                   "atomic_store_explicit(x, 1, memory_order_release); / "
                   "atomic_thread_fence(memory_order_acq_rel);");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_what_the_format_allows),  cmocka_unit_test(evaluates_formulas),
        cmocka_unit_test(refuses_by_line_and_cause),     cmocka_unit_test(states_its_limits),
        cmocka_unit_test(lists_the_program_after_fence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
