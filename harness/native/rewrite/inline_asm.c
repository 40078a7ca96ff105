#include "native/rewrite/inline_asm.h"

#include "base/text.h"
#include "native/rewrite/asm_statement.h"

#include <string.h>

#define FULL_FENCE "__atomic_thread_fence(5)"
/* Fences on both sides make a locked instruction as strong under rc11 as it is on x86. */
#define LOCKED(CODE) FULL_FENCE "; " CODE "; " FULL_FENCE

#define ZERO "fenceline_flag_z"
#define CARRY "fenceline_flag_c"
/* Declares a variable of the memory operand's type, which need not be an integer's. */
#define LIKE_MEMORY(NAME, VALUE)                                                                   \
    "__typeof__(((void)0, @M)) " NAME " = (__typeof__(" NAME "))" VALUE "; "
#define GIVE(OUTPUT, NAME) OUTPUT " = (__typeof__(" OUTPUT "))" NAME
#define OLD "fenceline_old"
#define NEW "fenceline_new"
#define EXCHANGE                                                                                   \
    LOCKED(LIKE_MEMORY(OLD, "0") LIKE_MEMORY(NEW, "@S") "__atomic_exchange(&@M, &" NEW ", &" OLD   \
                                                        ", 5); " GIVE("@R", OLD))
#define SETS_ZERO(VALUE) LOCKED("_Bool " ZERO " = !" VALUE)

#define SIZE "(?<W>[bwlq]?)"
#define REGISTER "(?<R>r[0-9]+)"
#define TARGET "(?<R>[rm][0-9]+)"
#define SOURCE "(?<S>r[0-9]+|\\$-?[0-9a-fx]+)"
#define MEMORY "(?<M>m[0-9]+|0?\\(r[0-9]+\\))"
#define ON_STACK "(-?[0-9]*\\(%+[er]sp\\))"

/* Patterns match what asm_instructions gives. In the code, @M is the memory operand, @R the
 * register as an output, @S a register or constant as an input, and @A and @a are %eax as an output
 * and an input. ZERO and CARRY are declared by an instruction that sets that flag in a way that is
 * followed. */
static const struct {
    const char *pattern;
    const char *code;
} INSTRUCTIONS[] = {
    {"|nop|pause|rep nop|yield|isb|\\.insn i 0x0f,0,x0,x0,0x010", ""},
    {"mfence|d[ms]b( ish| sy)?|fence( rw,rw| iorw,iorw)?", FULL_FENCE},
    {"lfence|dmb ishld|fence r,rw", "__atomic_thread_fence(2)"},
    {"sfence|fence rw,w", "__atomic_thread_fence(3)"},
    {"lock (add|or)" SIZE " \\$0(x0)?," ON_STACK, FULL_FENCE},
    {"(lock )?xchg" SIZE " " REGISTER "," MEMORY, EXCHANGE},
    {"(lock )?xchg" SIZE " " MEMORY "," REGISTER, EXCHANGE},
    {"lock xadd" SIZE " " REGISTER "," MEMORY, LOCKED("@R = __atomic_fetch_add(&@M, @S, 5)")},
    {"lock add" SIZE " " SOURCE "," MEMORY, SETS_ZERO("__atomic_add_fetch(&@M, @S, 5)")},
    {"lock sub" SIZE " " SOURCE "," MEMORY, SETS_ZERO("__atomic_sub_fetch(&@M, @S, 5)")},
    {"lock or" SIZE " " SOURCE "," MEMORY, SETS_ZERO("__atomic_or_fetch(&@M, @S, 5)")},
    {"lock and" SIZE " " SOURCE "," MEMORY, SETS_ZERO("__atomic_and_fetch(&@M, @S, 5)")},
    {"lock inc" SIZE " " MEMORY, SETS_ZERO("__atomic_add_fetch(&@M, 1, 5)")},
    {"lock dec" SIZE " " MEMORY, SETS_ZERO("__atomic_sub_fetch(&@M, 1, 5)")},
    {"lock bts" SIZE " " SOURCE "," MEMORY,
     LOCKED("_Bool " CARRY " = __atomic_fetch_or(&@M, 1UL << @S, 5) >> @S & 1")},
    {"lock btr" SIZE " " SOURCE "," MEMORY,
     LOCKED("_Bool " CARRY " = __atomic_fetch_and(&@M, ~(1UL << @S), 5) >> @S & 1")},
    {"lock cmpxchg" SIZE " " SOURCE "," MEMORY,
     LOCKED(LIKE_MEMORY(OLD, "@a")
                LIKE_MEMORY(NEW, "@S") "_Bool " ZERO " = __atomic_compare_exchange(&@M, &" OLD
                                       ", &" NEW ", 0, 5, 5); " GIVE("@A", OLD))},
    {"set[ez] " TARGET, "@R = " ZERO},
    {"setn[ez] " TARGET, "@R = !" ZERO},
    {"set[bc] " TARGET, "@R = " CARRY},
    {"setn[bc] " TARGET, "@R = !" CARRY},
    {"mov" SIZE " " SOURCE "," MEMORY, LIKE_MEMORY(NEW, "@S") "__atomic_store(&@M, &" NEW ", 3)"},
    {"mov" SIZE " " MEMORY "," REGISTER,
     LIKE_MEMORY(OLD, "0") "__atomic_load(&@M, &" OLD ", 2); " GIVE("@R", OLD)},
};

static char *operand_named(const AsmStatement *statement, const GMatchInfo *match, char letter)
{
    g_autofree char *text = g_match_info_fetch_named(match, (char[]){letter, '\0'});
    if (text == NULL)
        text = g_match_info_fetch_named(match, "R");
    if (text == NULL || *text == '$')
        return text != NULL ? g_strdup(text + 1) : NULL;
    guint64 index = asm_operand_number(strpbrk(text, "rm"));
    if (letter == 'R')
        return g_strdup(asm_output(statement, index));
    if (*text == 'm')
        return g_strdup(asm_operand(statement, index)->expression);
    const char *input = asm_input(statement, index);
    return input != NULL ? g_strconcat(letter == 'M' ? "*" : "", input, NULL) : NULL;
}

/* The width of an access is the instruction's, or else its register's, whatever the C type. */
static char *width_type(const AsmStatement *statement, const GMatchInfo *match)
{
    static const char SUFFIXES[] = "bwlq";
    static const char *const TYPES[] = {"char", "short", "int", "long"};
    g_autofree char *suffix = g_match_info_fetch_named(match, "W");
    g_autofree char *source = operand_named(statement, match, 'S');

    if (*suffix != '\0')
        return g_strconcat("unsigned ", TYPES[strchr(SUFFIXES, *suffix) - SUFFIXES], NULL);
    if (source == NULL)
        source = operand_named(statement, match, 'R');
    return source != NULL && *source == '(' ? g_strdup_printf("__typeof__(((void)0, %s))", source)
                                            : NULL;
}

/* What @<letter> stands for, or NULL. The caller frees it. */
static char *expand(const AsmStatement *statement, const GMatchInfo *match, char letter)
{
    const char *eax_output = asm_output(statement, asm_eax_operand(statement));
    if (letter == 'A')
        return g_strdup(eax_output != NULL ? eax_output : OLD);
    if (letter == 'a')
        return g_strdup(asm_input(statement, asm_eax_operand(statement)));

    g_autofree char *operand = operand_named(statement, match, letter);
    g_autofree char *type = letter == 'M' && operand != NULL ? width_type(statement, match) : NULL;
    return type != NULL ? g_strdup_printf("(*(%s *)&%s)", type, operand)
                        : g_steal_pointer(&operand);
}

static bool translate(const AsmStatement *statement, const char *instruction, GString *out)
{
    for (size_t i = 0; i < G_N_ELEMENTS(INSTRUCTIONS); i++) {
        g_autofree char *whole = g_strdup_printf("^(?:%s)$", INSTRUCTIONS[i].pattern);
        g_autoptr(GRegex) regex = g_regex_new(whole, G_REGEX_RAW, 0, NULL);
        g_autoptr(GMatchInfo) match = NULL;
        if (!g_regex_match(regex, instruction, 0, &match))
            continue;
        for (const char *code = INSTRUCTIONS[i].code; *code != '\0'; code++) {
            g_autofree char *text =
                *code == '@' ? expand(statement, match, *++code) : g_strndup(code, 1);
            if (text == NULL)
                return false;
            g_string_append(out, text);
        }
        g_string_append(out, "; ");
        return true;
    }
    return false;
}

static bool reads_unset_flag(const char *code)
{
    return (strstr(code, ZERO) && !strstr(code, "_Bool " ZERO)) ||
           (strstr(code, CARRY) && !strstr(code, "_Bool " CARRY));
}

static void refuse(GString *template, GString *out)
{
    g_autoptr(GRegex) blanks = g_regex_new("\\s+", G_REGEX_RAW, 0, NULL);
    g_autofree char *words = g_regex_replace_literal(blanks, template->str, -1, 0, " ", 0, NULL);
    g_autofree char *what = g_strdup_printf("the inline assembly \"%.80s\"", g_strstrip(words));
    g_autofree char *literal = text_c_literal(what);
    g_string_append_printf(out, "fenceline_refuse(%s)", literal);
}

void inline_asm_translate(const Token *open, GString *out)
{
    g_auto(AsmStatement) statement = asm_parse(open);
    g_autoptr(GString) code = g_string_new(NULL);
    g_auto(GStrv) instructions = asm_instructions(&statement);
    bool known = true;
    int with_operands = 0;
    for (char **instruction = instructions; known && *instruction != NULL; instruction++) {
        /* One instruction could feed the next through a register, which is not followed. */
        with_operands +=
            g_regex_match_simple("^(?!\\s*set).*\\b[rm][0-9]", *instruction, G_REGEX_RAW, 0);
        known = with_operands <= 1 && translate(&statement, g_strstrip(*instruction), code);
    }
    if (known && !reads_unset_flag(code->str))
        g_string_append_printf(out, "({ %s__asm__ volatile(\"\" ::: %s); })", code->str,
                               statement.clobbers_memory ? "\"memory\"" : "");
    else
        refuse(statement.template, out);
}
