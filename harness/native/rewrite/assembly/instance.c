/* Puts registers in the place of a line's operands, as the compiler would. */
#include "isa/x86/x86.h"
#include "native/rewrite/assembly/constants.h"
#include "native/rewrite/assembly/translation.h"

#define WORD_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_."

typedef struct {
    const Translation *translation;
    const AsmSyntax *syntax;
    Instance *instance;
    int line;
    int size;
    uint64_t taken; /* the registers that the line names, or that stand for an operand */
    bool in_address;
} Filling;

static uint64_t registers_named(const Translation *translation, const char *text)
{
    uint64_t named = 0;
    for (const char *at = text; *at != '\0'; at += MAX(strspn(at, WORD_CHARACTERS), 1)) {
        g_autofree char *word = g_strndup(at, strspn(at, WORD_CHARACTERS));
        int number = syntax_register_named(translation->syntax, word);
        named |= number != NONE ? bit(number) : 0;
    }
    for (int i = 0; i < translation->statement->operand_count; i++)
        if (translation->bindings[i].cell < REGISTER_LIMIT)
            named |= bit(translation->bindings[i].cell);
    return named;
}

/* Counts down from `last`, since x86 instructions use the first few without naming them. */
static int register_for(Filling *filling, int cell, int last)
{
    int *cells = filling->instance->cells;
    for (int number = 0; number < REGISTER_LIMIT; number++)
        if (cells[number] == cell)
            return number;
    for (int number = last; number > 0; number--) {
        if (!(filling->taken & bit(number))) {
            filling->taken |= bit(number);
            cells[number] = cell;
            return number;
        }
    }
    return NONE;
}

static int x86_size(Filling *filling, int operand, char modifier)
{
    static const char MODIFIERS[] = "bwkq";
    if (modifier != '\0' && strchr(MODIFIERS, modifier) != NULL)
        return 1 << (strchr(MODIFIERS, modifier) - MODIFIERS);
    if (filling->in_address || operand == NONE)
        return 8;
    if (filling->translation->bindings[operand].holding == HELD_AS_CONSTANT)
        return 4; /* the assembler's guess, where nothing else gives the instruction a size */
    filling->instance->sizing_operand = operand;
    return filling->size;
}

static bool append_x86_register(Filling *filling, int number, int size, char modifier)
{
    GString *text = filling->instance->text;
    if (modifier == 'h' && number <= X86_RDX)
        g_string_append_printf(text, "%%%ch", 'a' + number);
    else if (modifier == '\0' || strchr("bwkq", modifier) != NULL)
        g_string_append_printf(text, "%%%s", x86_register_name(number, size));
    else
        return false;
    return true;
}

static void append_address(Filling *filling, int number, char modifier)
{
    GString *text = filling->instance->text;
    const char *brackets = filling->syntax->address_brackets;
    if (text->len > 0 && text->str[text->len - 1] == '+') /* as in 4+%0 */
        g_string_truncate(text, text->len - 1);
    g_string_append_printf(
        text, "%c%s%s%s%c", brackets[0], syntax_is_x86(filling->syntax) ? "%" : "",
        filling->syntax->isa->assembler_name(number), modifier == 'H' ? "+8" : "", brackets[1]);
}

/* `operand` is NONE for the spare register. Returns what follows it, or NULL. */
static const char *append_operand(Filling *filling, int operand, char modifier, const char *after)
{
    Binding binding = operand == NONE ? (Binding){HELD_IN_REGISTER, CELL_SPARE}
                                      : filling->translation->bindings[operand];
    bool is_x86 = syntax_is_x86(filling->syntax);
    bool needs_high_byte = is_x86 && strstr(after, "%h") != NULL;
    int number = register_for(filling, binding.cell,
                              binding.holding == HELD_IN_REGISTER && is_x86 &&
                                      (modifier == 'h' || needs_high_byte)
                                  ? X86_RDX
                                  : filling->syntax->last_register);
    GString *text = filling->instance->text;

    if (number == NONE)
        return NULL;
    if (binding.holding == HELD_IN_MEMORY || modifier == 'a') {
        append_address(filling, number, modifier);
    } else if (is_x86 && (modifier == 'c' || modifier == 'P') && *after == '(') {
        g_string_append_printf(text, "(%%%s,", x86_register_name(number, 8));
        filling->in_address = true;
        return after + 1;
    } else if (is_x86) {
        if (binding.holding == HELD_AS_CONSTANT)
            filling->instance->constant_register = number;
        if (!append_x86_register(filling, number, x86_size(filling, operand, modifier), modifier))
            return NULL;
    } else if (modifier == '\0' || strchr("wxz", modifier) != NULL) {
        g_string_append_printf(text, "%c%d", modifier == 'w' ? 'w' : 'x', number);
    } else {
        return NULL;
    }
    return after;
}

/* Exits are numbered after the operands, and each operand with a '+' counts twice. */
static const char *append_exit(Filling *filling, const char *name, int number, const char *after)
{
    const AsmStatement *statement = filling->translation->statement;
    for (int i = 0; i < statement->operand_count; i++)
        number -= strchr(statement->operands[i].constraint, '+') != NULL ? 2 : 1;
    for (int i = 0; i < (int)statement->exits->len; i++) {
        if (name != NULL ? strcmp(statement->exits->pdata[i], name) == 0 : i == number) {
            filling->instance->target = (int)filling->translation->lines->len + i;
            g_string_append(filling->instance->text, TARGET_WORD);
            return after;
        }
    }
    return NULL;
}

/* `at` follows a '%', as in %2, %k2 or %[name]. */
static const char *append_reference(Filling *filling, const char *at)
{
    const AsmStatement *statement = filling->translation->statement;
    char modifier = g_ascii_isalpha(*at) ? *at++ : '\0';
    size_t length = *at == '[' ? strcspn(at, "]") : strspn(at, G_CSET_DIGITS);
    if (length == 0 || (*at == '[' && at[length] != ']'))
        return NULL;
    g_autofree char *name = *at == '[' ? g_strndup(at + 1, length - 1) : NULL;
    int number = name != NULL ? NONE : (int)MIN(g_ascii_strtoull(at, NULL, 10), CELL_COUNT);
    const char *after = at + length + (name != NULL);

    if (modifier == 'l')
        return append_exit(filling, name, number, after);
    if (g_strcmp0(name, "@") == 0)
        return append_operand(filling, NONE, modifier, after);
    for (int i = 0; i < statement->operand_count; i++)
        if (name != NULL ? g_strcmp0(statement->operands[i].name, name) == 0 : i == number)
            return append_operand(filling, i, modifier, after);
    return NULL;
}

/* The assembler reads a number that starts with 0 as octal. */
static const char *append_word(Filling *filling, const char *at)
{
    size_t length = strspn(at, WORD_CHARACTERS);
    g_autofree char *word = g_strndup(at, length);
    GString *text = filling->instance->text;
    bool may_be_label = text->len > 0 && at[length] == '\0' && strchr(" ,", at[-1]) != NULL;
    int label =
        may_be_label ? asm_find_label(filling->translation->lines, filling->line, word) : NONE;

    if (label != NONE) {
        filling->instance->target = label;
        g_string_append(text, TARGET_WORD);
    } else if (*word == '0' && strspn(word, G_CSET_DIGITS) == length) {
        g_string_append_printf(text, "%" G_GUINT64_FORMAT, g_ascii_strtoull(word, NULL, 8));
    } else {
        g_string_append(text, word);
    }
    return at + length;
}

bool instantiate(const Translation *translation, int line, int size, Instance *instance)
{
    const char *at = g_array_index(translation->lines, AsmLine, line).text;
    Filling filling = {translation, translation->syntax,
                       instance,    line,
                       size,        .taken = registers_named(translation, at)};

    *instance = (Instance){g_string_new(NULL), .target = NONE, .sizing_operand = NONE,
                           .constant_register = NONE};
    for (int number = 0; number < REGISTER_LIMIT; number++)
        instance->cells[number] = number;
    while (at != NULL && *at != '\0') {
        int64_t number = 0;
        const char *after = strchr("$#", *at) != NULL ? asm_read_constant(at + 1, &number) : NULL;
        if (after != NULL) {
            g_string_append_printf(instance->text, "%c%" G_GINT64_FORMAT, *at, number);
            at = after;
        } else if (*at == '%' && at[1] != '%') {
            at = append_reference(&filling, at + 1);
        } else if (strchr(WORD_CHARACTERS, *at) != NULL) {
            at = append_word(&filling, at);
        } else {
            filling.in_address = *at == '(' || (filling.in_address && *at != ')');
            g_string_append_c(instance->text, *at);
            at += *at == '%' ? 2 : 1;
        }
    }
    return at != NULL;
}

void variable_cells(const ThreadCode *code, const Instance *instance, int *cells)
{
    for (int i = 0; i < code->variable_count; i++) {
        const Register *variable = &code->variables[i];
        cells[i] = variable->number != NONE                      ? instance->cells[variable->number]
                   : strcmp(variable->name, FLAGS_VARIABLE) == 0 ? CELL_FLAGS
                   : strcmp(variable->name, RESERVATION_VARIABLE) == 0 ? CELL_RESERVATION
                                                                       : NONE;
    }
}
