/* Carries values between an inline assembly statement's C expressions and its cells. A union
 * moves the bits, since an operand may be a pointer, a double or a small struct. */
#include "isa/reader.h"
#include "native/rewrite/assembly/translation.h"

/* The operand that an input such as "0" or "[old]" shares its place with, or NONE. */
static int tied_to(const AsmStatement *statement, int index)
{
    const char *constraint = statement->operands[index].constraint;
    for (int i = 0; i < index && statement->operands[i].output; i++) {
        const char *name = statement->operands[i].name;
        g_autofree char *bracketed = g_strconcat("[", name != NULL ? name : "", "]", NULL);
        if (small_number(constraint + (*constraint == '%'), index) == i ||
            strcmp(constraint, bracketed) == 0)
            return i;
    }
    return NONE;
}

/* False if the operand is a variable in a register that this instruction set does not have. */
static bool bind_register(const AsmSyntax *syntax, const AsmOperand *operand, Binding *binding)
{
    if (operand->variable_register == NULL)
        return true;
    int number = syntax_register_named(syntax, operand->variable_register);
    binding->cell = MAX(number, 0);
    return number != NONE;
}

static bool bind(Translation *translation, int index)
{
    const AsmSyntax *syntax = translation->syntax;
    const char *constraint = translation->statement->operands[index].constraint;
    Binding *binding = &translation->bindings[index];
    int tie = tied_to(translation->statement, index);
    const char *fixed = strpbrk(constraint, syntax->fixed_letters);

    *binding = (Binding){HELD_IN_REGISTER, FIRST_OPERAND_CELL + index};
    if (tie == NONE && strchr(constraint, '[') != NULL)
        return false;
    if (tie != NONE)
        *binding = translation->bindings[tie];
    else if (strchr(constraint, '@') != NULL)
        return syntax->set_if != NULL && strstr(constraint, "@cc") != NULL;
    else if (strpbrk(constraint, syntax->register_letters) != NULL)
        return bind_register(syntax, &translation->statement->operands[index], binding);
    else if (fixed != NULL)
        binding->cell = (int)(strchr(syntax->fixed_letters, *fixed) - syntax->fixed_letters);
    else if (strpbrk(constraint, syntax->memory_letters) != NULL)
        binding->holding = HELD_IN_MEMORY;
    else if (strpbrk(constraint, syntax->constant_letters) != NULL)
        binding->holding = HELD_AS_CONSTANT;
    else
        return false;
    return true;
}

static bool is_read(const AsmOperand *operand)
{
    return !operand->output || strchr(operand->constraint, '+') != NULL;
}

bool bind_operands(Translation *translation)
{
    memset(&translation->unset, 0xff, sizeof translation->unset);
    translation->unset.bits[CELL_SPARE] = 0;
    for (int i = 0; i < translation->statement->operand_count; i++) {
        const AsmOperand *operand = &translation->statement->operands[i];
        const Binding *binding = &translation->bindings[i];
        if (!bind(translation, i))
            return false;
        translation->uses[binding->cell] = true;
        if (is_read(operand) || binding->holding == HELD_IN_MEMORY ||
            strchr(operand->constraint, '@') != NULL)
            translation->unset.bits[binding->cell] = 0;
    }
    return true;
}

/* The compiler writes a constant out with its sign. */
static bool extends_sign(const Translation *translation, const AsmOperand *operand)
{
    return *operand->constraint != '[' &&
           (strpbrk(operand->constraint, translation->syntax->constant_letters) != NULL ||
            strchr(operand->constraint, 'g') != NULL);
}

static void write_value(Translation *translation, int index, GString *out)
{
    const AsmOperand *operand = &translation->statement->operands[index];
    g_string_append_printf(
        out,
        "{ union { fenceline_type_%d value; unsigned long bits; } fenceline_in = { %s }; "
        "enum { fenceline_spare = (64 - 8 * sizeof(fenceline_type_%d)) & 63 }; "
        "fenceline_%d = %s ? (unsigned long)((long)(fenceline_in.bits << fenceline_spare) >> "
        "fenceline_spare) : fenceline_in.bits << fenceline_spare >> fenceline_spare; } ",
        index, operand->expression, index, translation->bindings[index].cell,
        extends_sign(translation, operand)  ? "1"
        : translation->syntax->extends_sign ? "fenceline_spare == 32"
                                            : "0");
}

void write_inputs(Translation *translation, GString *out)
{
    for (int i = 0; i < translation->statement->operand_count; i++) {
        const AsmOperand *operand = &translation->statement->operands[i];
        const Binding *binding = &translation->bindings[i];
        if (binding->holding == HELD_IN_MEMORY) {
            if (binding->cell == FIRST_OPERAND_CELL + i)
                g_string_append_printf(out, "fenceline_%d = (unsigned long)&%s; ", binding->cell,
                                       operand->expression);
            continue;
        }
        g_string_append_printf(out,
                               "typedef __typeof__(((void)0, %s)) fenceline_type_%d; "
                               "if (sizeof(fenceline_type_%d) > 8) fenceline_refuse(\"an operand "
                               "of inline assembly that is wider than a register\"); ",
                               operand->expression, i, i);
        if (is_read(operand))
            write_value(translation, i, out);
    }
}

void write_outputs(Translation *translation, GString *out)
{
    for (int i = 0; i < translation->statement->operand_count; i++) {
        const AsmOperand *operand = &translation->statement->operands[i];
        const Binding *binding = &translation->bindings[i];
        uint64_t unset = translation->unset.bits[binding->cell];
        /* An output that nothing touches only reserves a register. */
        if (!operand->output || binding->holding == HELD_IN_MEMORY || unset == UINT64_MAX)
            continue;
        if (unset != 0)
            g_string_append_printf(out,
                                   "if (sizeof(fenceline_type_%d) > %d) fenceline_refuse(\"an "
                                   "output of inline assembly that is only partly set\"); ",
                                   i, __builtin_ctzll(unset) / 8);
        g_string_append_printf(out,
                               "{ union { unsigned long bits; fenceline_type_%d value; } "
                               "fenceline_out = { fenceline_%d }; %s = fenceline_out.value; } ",
                               i, binding->cell, operand->expression);
    }
}
