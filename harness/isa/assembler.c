#include "isa/assembler.h"

#include "isa/x86/x86.h"

typedef struct {
    char *name;
    int number;
    int line; /* of its first mention */
    bool defined;
} Label;

int symbols_find(const Symbols *symbols, const char *name)
{
    for (int i = 0; i < *symbols->count; i++)
        if (strcmp(symbols->locations[i].name, name) == 0)
            return i;
    return NONE;
}

int symbols_location(const Symbols *symbols, Scanner *scanner, const Token *name)
{
    int found = symbols_find(symbols, name->text);
    if (found != NONE)
        return found;
    if (*symbols->count == LOCATION_LIMIT) {
        scan_fail(scanner, name->line, "more locations than the limit of %d", LOCATION_LIMIT);
        return 0;
    }
    symbols->locations[*symbols->count] =
        (Location){.name = g_strdup(name->text), .length = 1, .initial = g_new0(uint64_t, 1)};
    return (*symbols->count)++;
}

int asm_variable(Assembler *assembler, const char *name)
{
    int index = code_variable(assembler->code, name);
    if (index == NONE)
        scan_fail(assembler->scanner, assembler->scanner->token.line,
                  "a thread has more variables and intermediate values than the limit of %d",
                  VARIABLE_LIMIT);
    return MAX(index, 0);
}

int asm_register(Assembler *assembler, int number)
{
    const ThreadCode *code = assembler->code;
    for (int i = 0; i < code->variable_count; i++)
        if (code->variables[i].number == number)
            return i;
    int index = asm_variable(assembler, assembler->isa->state_name(number));
    code->variables[index].number = number;
    return index;
}

int asm_temporary(Assembler *assembler)
{
    int number = MIN(assembler->temporaries, VARIABLE_LIMIT);
    char name[] = {'#', (char)('0' + number / 10), (char)('0' + number % 10), '\0'};
    assembler->temporaries++;
    return asm_variable(assembler, name);
}

void asm_add(Assembler *assembler, Op op)
{
    op.statement = assembler->code->statement_count;
    code_add_op(assembler->code, op);
    if (assembler->code->op_count > OP_LIMIT)
        scan_fail(assembler->scanner, assembler->scanner->token.line,
                  "a thread has more operations than the limit of %d", OP_LIMIT);
}

void asm_add_statement(Assembler *assembler, Statement statement)
{
    code_add_statement(assembler->code, statement);
    assembler->temporaries = 0;
    if (assembler->code->statement_count > STATEMENT_LIMIT)
        scan_fail(assembler->scanner, statement.line,
                  "a thread has more statements than the limit of %d", STATEMENT_LIMIT);
}

Value asm_compute_into(Assembler *assembler, int result, IntType type, Value left,
                       Operator operation, Value right)
{
    asm_add(assembler,
            (Op){DO_COMPUTE, operation, type, .left = left, .right = right, .result = result});
    return variable(result);
}

Value asm_compute(Assembler *assembler, IntType type, Value left, Operator operation, Value right)
{
    return asm_compute_into(assembler, asm_temporary(assembler), type, left, operation, right);
}

Value asm_convert(Assembler *assembler, IntType type, Value value)
{
    return asm_compute(assembler, type, constant(0), OPERATOR_RIGHT, value);
}

Value asm_choose(Assembler *assembler)
{
    int result = asm_temporary(assembler);
    asm_add(assembler, (Op){DO_CHOOSE, .type = TYPE_BITS, .result = result});
    return variable(result);
}

int asm_new_label(Assembler *assembler)
{
    return assembler->code->label_count++;
}

void asm_place(Assembler *assembler, int label)
{
    asm_add(assembler, (Op){DO_LABEL, .target = label});
}

void asm_branch(Assembler *assembler, Value when, int label)
{
    asm_add(assembler, (Op){DO_BRANCH, .left = when, .target = label});
}

void asm_skip(Assembler *assembler, Value when, int label)
{
    asm_add(assembler, (Op){DO_BRANCH, .left = when, .target = label, .control = CONTROL_NONE});
}

static Label *label_named(Assembler *assembler, const Token *name)
{
    if (assembler->labels == NULL)
        assembler->labels = g_array_new(FALSE, FALSE, sizeof(Label));
    GArray *labels = assembler->labels;
    for (guint i = 0; i < labels->len; i++)
        if (strcmp(g_array_index(labels, Label, i).name, name->text) == 0)
            return &g_array_index(labels, Label, i);
    Label label = {g_strdup(name->text), asm_new_label(assembler), name->line, false};
    g_array_append_val(labels, label);
    return &g_array_index(labels, Label, labels->len - 1);
}

int asm_label(Assembler *assembler, const Token *name)
{
    return label_named(assembler, name)->number;
}

static void define_label(Assembler *assembler, const Token *name)
{
    Label *label = label_named(assembler, name);
    if (label->defined)
        scan_fail(assembler->scanner, name->line, "the label '%s' is defined twice", name->text);
    label->defined = true;
    asm_place(assembler, label->number);
}

void asm_read_cell(Assembler *assembler)
{
    Scanner *scanner = assembler->scanner;
    for (bool is_label = true; is_label && !asm_at_end(scanner);) {
        g_string_truncate(scanner->echo, 0);
        Token name = scan_name(scanner, "an instruction");
        void *instruction = NULL;
        is_label = scan_accept(scanner, ":");
        if (is_label)
            define_label(assembler, &name);
        else
            instruction = assembler->isa->read(assembler, &name);
        if (is_label && assembler->isa->read == x86_read) {
            static const X86Mnemonic LABEL = {"", .form = FORM_LABEL};
            X86Instruction label = {&LABEL, .label = asm_label(assembler, &name)};
            instruction = g_memdup2(&label, sizeof label);
        }
        asm_add_statement(assembler,
                          (Statement){g_strdup(scanner->echo->str), name.line, instruction});
    }
}

void asm_read_text(const Isa *isa, ThreadCode *code, const char *text, int line)
{
    g_autoptr(GString) echo = g_string_new(NULL);
    Scanner scanner = {.label = "", .rest = text, .line = line, .echo = echo};
    Assembler assembler = {isa, &scanner, code, .labels = NULL};
    scan_advance(&scanner);
    asm_read_cell(&assembler);
    asm_finish(&assembler);
    g_assert(scanner.error == NULL);
}

void asm_finish(Assembler *assembler)
{
    g_autoptr(GArray) labels = g_steal_pointer(&assembler->labels);
    for (guint i = 0; labels != NULL && i < labels->len; i++) {
        const Label *label = &g_array_index(labels, Label, i);
        if (!label->defined)
            scan_fail(assembler->scanner, label->line, "this thread has no label '%s'",
                      label->name);
        g_free(label->name);
    }
}
