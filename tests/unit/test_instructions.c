/* Holds each instruction's meaning to the real one: the same inline assembly is compiled as it is
 * and as translated, and both run on seeded random values. With EVERY_ISA set, the other
 * instruction sets run too, under qemu-user. */
#include "core.h"
#include "instruction_forms.h"
#include "isa/aarch64/aarch64.h"
#include "isa/riscv/riscv.h"
#include "isa/x86/x86.h"
#include "machine/arch.h"
#include "native/rewrite/rewrite.h"

typedef struct {
    const char *name;
    const Forms *forms;
    const char *conditions;
    const char *before, *outputs, *clobbers;
    const char *flags, *cpu;
} Target;

static const Target X86 = {
    "x86_64",
    X86_FORMS,
    "o no b ae e ne be a s ns l ge le g",
    "cmpq %q1,%q2; ",
    "'+a'(s->r[0]), '+c'(s->r[1]), '+d'(s->r[2]), '+r'(at), '=@ccc'(s->flag[0]), "
    "'=@ccz'(s->flag[1]), '=@ccs'(s->flag[2]), '=@cco'(s->flag[3])",
    "'rbx', ",
    "-mcx16",
    "max"};
static const Target AARCH64 = {
    "aarch64",
    AARCH64_FORMS,
    "eq ne hs lo mi pl vs vc hi ls ge lt gt le",
    "cmp %x1,%x2; ",
    "'+r'(s->r[0]), '+r'(s->r[1]), '+r'(s->r[2]), '+r'(at), '=@cccs'(s->flag[0]), "
    "'=@cceq'(s->flag[1]), '=@ccmi'(s->flag[2]), '=@ccvs'(s->flag[3])",
    "",
    "-march=armv8.4-a",
    "max"};
static const Target RISCV = {"riscv64",
                             RISCV_FORMS,
                             "",
                             "fence; ",
                             "'+r'(s->r[0]), '+r'(s->r[1]), '+r'(s->r[2]), '+r'(at)",
                             "",
                             "-march=rv64gc_zba_zbb_zbs_zihintpause",
                             "rv64"};

static char *filled(const char *shape, const char *mnemonic, char size, const char *condition,
                    GRand *random)
{
    GString *text = g_string_new(NULL);
    bool is_arm = size == 'x' || strstr(shape, "#") != NULL;
    int width = size == 'b' ? 8 : size == 'w' && !is_arm ? 16 : strchr("kw", size) ? 32 : 64;

    for (const char *at = shape; *at != '\0'; at++) {
        if (*at == '<' && at[-1] != '<' && at[1] != '<') {
            int below = at[1] == 'W' ? width : (int)g_ascii_strtoll(at + 1, NULL, 10);
            g_string_append_printf(text, "%d", g_rand_int_range(random, 0, below));
            at = strchr(at, '>');
        } else if (*at == '*' || *at == '@') {
            g_string_append(text, *at == '*' ? mnemonic : condition);
        } else if (*at == '~' || *at == '?') {
            g_string_append_c(text, *at == '~' && size == 'k' ? 'l' : size);
        } else {
            g_string_append_c(text, *at);
        }
    }
    return g_string_free(text, FALSE);
}

typedef struct {
    const Target *target;
    GRand *random;
    GString *functions, *table;
    int count;
} Cases;

static void add_case(Cases *cases, const Forms *row, const char *assembly)
{
    const Target *target = cases->target;
    g_string_append_printf(cases->functions,
                           "static void f%d(State *s) { char *at = s->memory + 32; __asm__ "
                           "volatile('%s%s' : %s : : %s'memory'); }\n",
                           cases->count, target->before, assembly, target->outputs,
                           target->clobbers);
    g_string_append_printf(cases->table, "{f%d, '%s', %u},\n", cases->count++, assembly,
                           row->undefined);
}

static void add_shape(Cases *cases, const Forms *row, const char *shape)
{
    g_auto(GStrv) mnemonics = g_strsplit(row->mnemonics, " ", -1);
    g_auto(GStrv) conditions =
        g_strsplit(strchr(shape, '@') ? cases->target->conditions : "none", " ", -1);

    for (char **mnemonic = mnemonics; *mnemonic != NULL; mnemonic++) {
        for (const char *size = row->sizes; *size != '\0'; size++) {
            for (char **condition = conditions; *condition != NULL; condition++) {
                g_autofree char *text = filled(shape, *mnemonic, *size, *condition, cases->random);
                add_case(cases, row, text);
            }
        }
    }
}

static char *source_of(const Target *target)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(GString) table = g_string_new(NULL);
    Cases cases = {target, random, g_string_new("#include 'instruction_case.h'\n"), table, 0};

    for (const Forms *row = target->forms; row->mnemonics != NULL; row++) {
        g_auto(GStrv) shapes = g_strsplit(row->shapes, "|", -1);
        for (char **shape = shapes; *shape != NULL; shape++)
            add_shape(&cases, row, *shape);
    }
    g_string_append_printf(cases.functions, "const Case CASES[] = {%s{0}};\n", table->str);
    return g_strdelimit(g_string_free(cases.functions, FALSE), "'", '"');
}

static void run_command(const char *command)
{
    g_autofree char *output = NULL;
    int status = 0;
    assert_true(g_spawn_command_line_sync(command, &output, NULL, &status, NULL));
    assert_string_equal(output, "");
    assert_int_equal(status, 0);
}

static void hold_to_the_real_ones(const Target *target)
{
    bool is_own = strcmp(target->name, ARCH_NAME) == 0;
    /* Not every Arm or RISC-V CPU has every extension, so only x86 is held to the machine. */
    if ((!is_own || target != &X86) && g_getenv("EVERY_ISA") == NULL)
        skip();
    g_autofree char *source = source_of(target);
    g_autofree char *rewritten = rewrite_for_checking(source);
    g_autofree char *translated = g_strconcat("#define CASES TRANSLATED\n", rewritten, NULL);
    g_autofree char *root = g_shell_quote(g_getenv("ROOT"));
    write_file("real.c", source);
    write_file("translated.c", translated);
    g_autofree char *compile = g_strdup_printf(
        "%s-linux-gnu-gcc -w -pipe -static %s -I%s/harness -I%s/tests/fixtures real.c translated.c "
        "%s/harness/isa/value.c %s/tests/fixtures/compare_instructions.c -latomic -o compare",
        target->name, target->flags, root, root, root, root);
    g_autofree char *emulated =
        g_strdup_printf("qemu-%s -cpu %s ./compare", target->name, target->cpu);
    run_command(is_own ? strstr(compile, "gcc") : compile);
    run_command(is_own && target == &X86 ? "./compare" : emulated);
}

UNIT_TEST(x86_instructions_do_what_the_real_ones_do)
{
    hold_to_the_real_ones(&X86);
}

UNIT_TEST(aarch64_instructions_do_what_the_real_ones_do)
{
    hold_to_the_real_ones(&AARCH64);
}

UNIT_TEST(riscv_instructions_do_what_the_real_ones_do)
{
    hold_to_the_real_ones(&RISCV);
}

static void assert_tried(const Forms *forms, const char *excused, const char *name)
{
    g_autofree char *word = g_strconcat(" ", name, NULL);
    bool found = strstr(excused, word) != NULL;
    for (; forms->mnemonics != NULL && !found; forms++)
        found = g_str_has_prefix(forms->mnemonics, name) || strstr(forms->mnemonics, word) != NULL;
    if (!found)
        assert_string_equal(name, "a mnemonic that instruction_forms.h lists");
}

/* Those excused are refused in inline assembly, wait, or are newer than Debian 12's tools. */
UNIT_TEST(no_mnemonic_is_left_untried)
{
    static const A64Mnemonic *const A64_TABLES[] = {A64_ACCESSES, A64_ARITHMETIC, A64_BITS,
                                                    A64_CONTROL};
    static const RiscvMnemonic *const RISCV_TABLES[] = {RISCV_ACCESSES, RISCV_ARITHMETIC};

    for (const X86Mnemonic *row = X86_MNEMONICS; row->name != NULL; row++)
        assert_tried(X86_FORMS, " movnti ret clflushopt clwb", row->name);
    for (size_t i = 0; i < G_N_ELEMENTS(A64_TABLES); i++)
        for (const A64Mnemonic *row = A64_TABLES[i]; row->name != NULL; row++)
            assert_tried(
                AARCH64_FORMS,
                " ret ldxp ldaxp stxp stlxp casp ldiapp stilp abs umin umax smin smax wfet "
                "wfit ssbb pssbb dgh hint bti",
                row->name);
    for (size_t i = 0; i < G_N_ELEMENTS(RISCV_TABLES); i++)
        for (const RiscvMnemonic *row = RISCV_TABLES[i]; row->name != NULL; row++)
            assert_tried(RISCV_FORMS,
                         " ret la lla amocas czero.eqz czero.nez wrs.nto wrs.sto prefetch.r "
                         "prefetch.w",
                         row->name);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(x86_instructions_do_what_the_real_ones_do),
        cmocka_unit_test(aarch64_instructions_do_what_the_real_ones_do),
        cmocka_unit_test(riscv_instructions_do_what_the_real_ones_do),
        cmocka_unit_test(no_mnemonic_is_left_untried),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
