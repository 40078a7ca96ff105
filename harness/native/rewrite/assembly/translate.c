/* Translates inline assembly to C a line at a time: operands become registers, the instruction
 * set's own reader lowers the line to ops, as it does for a litmus test, and the ops become C.
 * Invariant: a statement is translated whole, or it is refused where a thread reaches it. */
#include "base/text.h"
#include "isa/x86/x86.h"
#include "native/rewrite/assembly/translation.h"
#include "native/rewrite/marks.h"

/* From worst to best. Only what one instruction set cannot read is offered to the next. */
typedef enum { READING_UNKNOWN, READING_REFUSED, READING_DONE } Reading;

enum { SIZES = 4 };

/* A constant stands in a register here, but only an index in a real one reaches other words. */
static bool indexes_by_constant(const Translation *translation, const ThreadCode *code,
                                const Instance *instance)
{
    if (!syntax_is_x86(translation->syntax) || instance->constant_register == NONE)
        return false;
    const X86Instruction *instruction = code->statements[0].instruction;
    X86Form form = instruction->mnemonic->form;
    return (form == FORM_BIT || form == FORM_BIT_TEST) &&
           instruction->source.base.number == instance->constant_register;
}

static bool read_instance(const Isa *isa, const Instance *instance, ThreadCode *code)
{
    g_autoptr(GString) echo = g_string_new(NULL);
    g_autofree Location *locations = g_new(Location, LOCATION_LIMIT);
    int location_count = 0;
    bool addresses_escape = false;
    Scanner scanner = {"", instance->text->str, 1, .hash_is_symbol = true, .echo = echo};
    Assembler assembler = {
        isa, &scanner, code, {locations, &location_count, &addresses_escape}, .is_inline = true};

    asm_label(&assembler, &(Token){.text = TARGET_WORD});
    scan_advance(&scanner);
    asm_read_cell(&assembler);
    bool is_read = scanner.error == NULL && scanner.token.kind == TOKEN_END &&
                   code->statement_count == 1 && assembler.labels->len == 1 && location_count == 0;
    asm_finish(&assembler);
    g_clear_error(&scanner.error);
    for (int i = 0; i < location_count; i++) {
        g_free(locations[i].name);
        g_free(locations[i].initial);
    }
    return is_read;
}

static Reading translate_instance(Translation *translation, const Instance *instance, Unset *unset,
                                  GString *out)
{
    ThreadCode code = {0};
    int cells[VARIABLE_LIMIT];
    Reading reading = READING_UNKNOWN;

    if (read_instance(translation->syntax->isa, instance, &code)) {
        variable_cells(&code, instance, cells);
        if (indexes_by_constant(translation, &code, instance))
            g_string_append_printf(out,
                                   "if (fenceline_%d >= %d) fenceline_refuse(\"a constant bit "
                                   "index beyond its operand\"); ",
                                   instance->cells[instance->constant_register],
                                   8 * code.statements[0].instruction->size);
        bool done = follow_unset(&code, cells, unset) &&
                    write_ops(translation, &code, cells, instance->target, out);
        reading = done ? READING_DONE : READING_REFUSED;
    }
    code_clear(&code);
    return reading;
}

static void write_refusal(const char *assembly, GString *out)
{
    g_autofree char *line = g_strstrip(g_strdelimit(g_strdup(assembly), "\n\t", ' '));
    g_autofree char *what = g_strdup_printf("the inline assembly \"%.80s\"", line);
    g_autofree char *literal = text_c_literal(what);
    g_string_append_printf(out, "fenceline_refuse(%s)", literal);
}

static void write_by_size(char *const *variants, int operand, const char *assembly, GString *out)
{
    bool differ = false;
    for (int i = 1; i < SIZES && operand != NONE; i++)
        differ |= g_strcmp0(variants[i], variants[0]) != 0;
    if (!differ) {
        g_string_append(out, variants[0]);
        return;
    }
    for (int i = 0; i < SIZES; i++)
        if (variants[i] != NULL)
            g_string_append_printf(out, "if (sizeof(fenceline_type_%d) == %d) { %s} else ", operand,
                                   1 << i, variants[i]);
    write_refusal(assembly, out);
    g_string_append(out, "; ");
}

/* An x86 register takes its size from a C type, which only the compiler knows. So the line is
 * translated for each size, and the compiler keeps one. */
static Reading translate_instruction(Translation *translation, int line, GString *out)
{
    char *variants[SIZES] = {NULL};
    Unset before = translation->unset;
    int sizing_operand = NONE;
    Reading best = READING_UNKNOWN;

    for (int i = 0; i < SIZES && (i == 0 || sizing_operand != NONE); i++) {
        Instance instance;
        Unset after = before;
        g_autoptr(GString) code = g_string_new(NULL);
        Reading reading = instantiate(translation, line, 1 << i, &instance)
                              ? translate_instance(translation, &instance, &after, code)
                              : READING_UNKNOWN;
        g_string_free(instance.text, TRUE);
        sizing_operand = instance.sizing_operand;
        for (int cell = 0; cell < CELL_COUNT && reading == READING_DONE; cell++)
            translation->unset.bits[cell] =
                after.bits[cell] &
                (best == READING_DONE ? translation->unset.bits[cell] : UINT64_MAX);
        variants[i] = reading == READING_DONE ? g_strdup(code->str) : NULL;
        best = MAX(best, reading);
    }
    if (best == READING_DONE)
        write_by_size(variants, sizing_operand,
                      g_array_index(translation->lines, AsmLine, line).text, out);
    for (int i = 0; i < SIZES; i++)
        g_free(variants[i]);
    return best;
}

static void write_c_line(Translation *translation, const char *text, GString *out)
{
    g_autoptr(GString) code = g_string_new(text);
    g_autofree char *spare = g_strdup_printf("fenceline_%d", CELL_SPARE);

    g_string_replace(code, "@", spare, 0);
    g_string_append_printf(out, "%s ", code->str);
    for (const char *at = code->str; (at = strstr(at, "fenceline_")) != NULL;) {
        at += strlen("fenceline_");
        if (g_ascii_isdigit(*at))
            translation->uses[g_ascii_strtoull(at, NULL, 10)] = true;
    }
    if (strstr(text, "compare_exchange") == NULL)
        return;
    translation->unset.bits[CELL_FLAGS] &= ~(uint64_t)FLAG_ZERO;
    translation->marks |= MARK_X86_ORDERING;
}

/* The empty statement at a label keeps a hook in a loop that does nothing else. */
static Reading translate_line(Translation *translation, int index, GString *out)
{
    const AsmLine *line = &g_array_index(translation->lines, AsmLine, index);
    if (line->kind == LINE_INSTRUCTION)
        return translate_instruction(translation, index, out);
    if (line->kind == LINE_C)
        write_c_line(translation, line->text, out);
    else
        g_string_append_printf(out, "fenceline_at_%d: __asm__ volatile(\"\"); ", index);
    return READING_DONE;
}

static void write_whole(Translation *translation, const char *in_line, const char *out_of_line,
                        GString *out)
{
    const AsmStatement *statement = translation->statement;
    guint lines = translation->lines->len;
    guint end = lines + statement->exits->len;
    const char *clobbers = statement->clobbers_memory ? "\"memory\"" : "";

    g_string_append(out, "({ ");
    for (guint i = 0; i <= end; i++)
        if (i >= lines || g_array_index(translation->lines, AsmLine, i).kind == LINE_LABEL)
            g_string_append_printf(out, "__label__ fenceline_at_%u; ", i);
    for (int cell = 0; cell < CELL_COUNT; cell++)
        if (translation->uses[cell])
            g_string_append_printf(out, "unsigned long fenceline_%d = 0; ", cell);
    write_marks(translation->marks, out);
    write_inputs(translation, out);
    g_string_append_printf(out, "%sgoto fenceline_at_%u; %s", in_line, end, out_of_line);
    if (*out_of_line != '\0')
        g_string_append(out, "fenceline_refuse(\"the end of a section of inline assembly\"); ");
    for (guint i = lines; i <= end; i++) {
        g_string_append_printf(out, "fenceline_at_%u: ", i);
        write_outputs(translation, out);
        g_string_append_printf(out, "__asm__ volatile(\"\" ::: %s); ", clobbers);
        if (i < end)
            g_string_append_printf(out, "goto %s; ", (char *)statement->exits->pdata[i - lines]);
    }
    g_string_append(out, "})");
}

/* Where it fails, `blamed` becomes the line at fault, if that is further on than `progress`. */
static Reading translate_as(const AsmSyntax *syntax, const AsmStatement *statement, GString *out,
                            int *progress, GString *blamed)
{
    g_autoptr(GArray) lines = asm_lines(statement, syntax);
    g_autoptr(GString) in_line = g_string_new(NULL);
    g_autoptr(GString) out_of_line = g_string_new(NULL);
    Translation translation = {statement, syntax, .lines = lines};

    if (lines->len > ASM_LINE_LIMIT || !bind_operands(&translation))
        return READING_UNKNOWN;
    for (int i = 0; i < (int)lines->len; i++) {
        const AsmLine *line = &g_array_index(lines, AsmLine, i);
        Reading reading =
            translate_line(&translation, i, line->is_out_of_line ? out_of_line : in_line);
        if (reading != READING_DONE && i > *progress) {
            *progress = i;
            g_string_assign(blamed, line->text);
        }
        if (reading != READING_DONE)
            return reading;
    }
    write_whole(&translation, in_line->str, out_of_line->str, out);
    return READING_DONE;
}

void asm_translate(const AsmStatement *statement, GString *out)
{
    g_autoptr(GString) blamed = g_string_new(statement->template->str);
    int progress = NONE;
    Reading reading = statement->is_unreadable ? READING_REFUSED : READING_UNKNOWN;

    for (int i = 0; i < ASM_SYNTAX_COUNT && reading == READING_UNKNOWN; i++)
        reading = translate_as(asm_syntax(i), statement, out, &progress, blamed);
    if (reading != READING_DONE)
        write_refusal(blamed->str, out);
}
