/* Works on stretches: the lines from one call or label to the next. Most have no access, or just
 * the one that their opening hook announced, and stay as they are. In the others each access gets a
 * hook that saves the registers in use, and the probe sorts out which were announced already.
 * Invariant: a stretch has a hook on all of its accesses or on none. */
#include "native/unhooked/unhooked.h"

#include "native/unhooked/x86_line.h"

#include <glib.h>
#include <string.h>

enum { WORD = 8, VECTOR = 16 };

typedef struct {
    const AssemblyLine *first; /* its opening call or label */
    const AssemblyLine *end;   /* that of the next */
    bool loads, stores;        /* the compiler's hooks that open it */
    bool wide;                 /* those are for more than a word */
} Stretch;

static bool calls(const AssemblyLine *line, const char *prefix)
{
    return line->kind == LINE_CALL && g_str_has_prefix(line->callee, prefix);
}

/* `verb` is "read" or "write". */
static bool is_hook_for(const AssemblyLine *line, const char *verb)
{
    return calls(line, "__tsan_") && strstr(line->callee, verb) != NULL &&
           !calls(line, "__tsan_atomic");
}

static bool is_wide_hook(const AssemblyLine *line)
{
    return (is_hook_for(line, "read") || is_hook_for(line, "write")) &&
           (strstr(line->callee, "_range") != NULL || strstr(line->callee, "16") != NULL);
}

static bool may_pass_struct(const AssemblyLine *line)
{
    return line->kind == LINE_CALL && !calls(line, "__tsan_") && !calls(line, "__sanitizer_");
}

static const AssemblyLine *next_opening(const AssemblyLine *line)
{
    for (line++; line->text != NULL && line->kind != LINE_CALL && line->kind != LINE_LABEL;)
        line++;
    return line;
}

static bool only_reloads(const AssemblyLine *from, const AssemblyLine *to)
{
    while (from < to && (from->operand == NULL || (from->on_stack && !from->writes)))
        from++;
    return from == to;
}

/* To copy a struct, gcc calls the store's hook and then the load's. The two open one stretch. */
static Stretch stretch_at(const AssemblyLine *first)
{
    Stretch stretch = {first, next_opening(first), is_hook_for(first, "read"),
                       is_hook_for(first, "write") || calls(first, "__tsan_vptr_update"),
                       is_wide_hook(first)};

    if (stretch.stores && is_hook_for(stretch.end, "read") &&
        only_reloads(first + 1, stretch.end)) {
        stretch.loads = true;
        stretch.end = next_opening(stretch.end);
    }
    return stretch;
}

/* A call's own operand is read before it, and so belongs to the stretch that it ends. */
static bool needs_hooks(const Stretch *stretch)
{
    const AssemblyLine *last = NULL;
    bool suspect = stretch->wide;
    int accesses = 0;

    for (const AssemblyLine *line = stretch->first + 1; line <= stretch->end; line++) {
        if (line->operand == NULL)
            continue;
        if (line->size == 0)
            return false;
        suspect |= !line->on_stack || (line->reads && may_pass_struct(stretch->end)) ||
                   (line->reads && stretch->stores);
        last = line;
        accesses++;
    }
    if (accesses != 1 || stretch->wide || last->reads != stretch->loads ||
        last->writes != stretch->stores)
        return suspect;
    /* A store to a bit-field may touch less than its hook says. */
    return last->writes && strchr(stretch->first->callee, '0' + (int)last->size) == NULL;
}

/* Saves or restores the scratch registers, and returns how many bytes they take. */
static int move_scratch(GString *out, uint32_t scratch, bool restores)
{
    int offset = 0;

    for (int i = 0; i < SCRATCH_WORD_COUNT + SCRATCH_VECTOR_COUNT; i++) {
        char name[sizeof "xmm15"];
        bool is_word = i < SCRATCH_WORD_COUNT;
        if ((scratch >> i & 1) == 0)
            continue;
        if (is_word)
            g_strlcpy(name, SCRATCH_WORDS[i], sizeof name);
        else
            g_snprintf(name, sizeof name, "xmm%d", i - SCRATCH_WORD_COUNT);
        const char *move = is_word ? "movq" : "movups";
        if (out != NULL && restores)
            g_string_append_printf(out, "\t%s %d(%%rsp), %%%s\n", move, offset, name);
        else if (out != NULL)
            g_string_append_printf(out, "\t%s %%%s, %d(%%rsp)\n", move, name, offset);
        offset += is_word ? WORD : VECTOR;
    }
    return offset;
}

static void append_hook(GString *out, const AssemblyLine *line, uint32_t scratch, int how)
{
    bool keeps_flags = (scratch & SCRATCH_FLAGS) != 0;
    int room = move_scratch(NULL, scratch, false);
    int moved = line->on_stack ? room + keeps_flags * WORD : 0;

    how |= line->reads * INSTRUCTION_READS | line->writes * INSTRUCTION_WRITES;
    g_string_append_printf(out, "%s\tleaq -%d(%%rsp), %%rsp\n", keeps_flags ? "\tpushfq\n" : "",
                           room);
    move_scratch(out, scratch, false);
    g_string_append_printf(out,
                           "\tleaq %.*s, %%rdi\n\taddq $%d, %%rdi\n\tmovl $%u, %%esi\n"
                           "\tmovl $%d, %%edx\n\tcall fenceline_instruction@PLT\n",
                           line->operand_length, line->operand, moved, line->size, how);
    move_scratch(out, scratch, true);
    g_string_append_printf(out, "\tleaq %d(%%rsp), %%rsp\n%s", room,
                           keeps_flags ? "\tpopfq\n" : "");
}

static uint32_t scratch_after(const AssemblyLine *opening)
{
    if (opening->kind != LINE_CALL)
        return SCRATCH_ALL;
    return may_pass_struct(opening) || calls(opening, "__tsan_atomic") ||
                   calls(opening, "__tsan_mem")
               ? SCRATCH_RESULTS
               : 0;
}

/* The hooks of the instructions take the place of the compiler's wide ones. */
static void append_stretch(GString *out, const Stretch *stretch)
{
    bool hooks = needs_hooks(stretch);
    int how = stretch->stores && !stretch->wide ? INSTRUCTION_AFTER_STORE_HOOK : 0;
    uint32_t scratch = 0;

    for (const AssemblyLine *line = stretch->first; line <= stretch->end; line++) {
        if (hooks && line > stretch->first && line->operand != NULL)
            append_hook(out, line, scratch, how);
        if (line == stretch->end)
            break;
        bool opens = line == stretch->first || line->kind == LINE_CALL;
        scratch = opens ? scratch_after(line) : scratch | line->scratch;
        if (line->kind == LINE_INSTRUCTION && g_str_has_prefix(line->text, "\trep;movs"))
            g_string_append(out, "\tcall fenceline_string_instruction@PLT\n");
        else if (!(hooks && is_wide_hook(line)))
            g_string_append_c(g_string_append(out, line->text), '\n');
    }
}

char *hook_remaining_accesses(const char *assembly)
{
    g_autofree char *text = g_strdup(assembly);
    g_autoptr(GArray) lines = g_array_new(TRUE, FALSE, sizeof(AssemblyLine));
    GString *out = g_string_sized_new(strlen(assembly));
    bool is_users = false;

    for (char *rest = text; rest != NULL;) {
        const char *next = strsep(&rest, "\n");
        is_users = is_users ? strstr(next, "#NO_APP") == NULL : strcmp(next, "#APP") == 0;
        AssemblyLine line = is_users ? (AssemblyLine){.text = next} : x86_line_read(next);
        g_array_append_val(lines, line);
    }
    for (const AssemblyLine *line = (AssemblyLine *)lines->data; line->text != NULL;) {
        Stretch stretch = stretch_at(line);
        append_stretch(out, &stretch);
        line = stretch.end;
    }
    return g_string_free(out, FALSE);
}
