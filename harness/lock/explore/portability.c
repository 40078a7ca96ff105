#include "lock/explore/portability.h"

#include "base/text.h"
#include "native/rewrite/marks.h"

static const char TARGET_BRANCH[] =
    "^[ \\t]*#[ "
    "\\t]*(el)?if(\\N|\\\\\\n)*\\b(__(x86_64|amd64|i.86|aarch64|arm|powerpc|ppc|PPC|riscv|"
    "ARM_|SSE|s390|sparc|mips)|_M_(X64|IX86|AMD64|ARM))";
static const char OWN_ASSEMBLY[] = "\\b(__)?asm(__)?\\b|\\b(_mm|__builtin_ia32)_\\w+\\s*\\(";
static const char X86_HINT[] = "\\b(_mm|__builtin_ia32)_pause\\b|\"\\s*(pause|rep[; ]+nop)\\b";
static const char RELAXED_ORDER[] = "(?i)_relaxed\\b";

/* The line of the first match, or 0. */
static int line_matching(const char *pattern, const char *text)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    int start = 0;
    int line = 1;

    if (text == NULL || !g_regex_match(regex, text, 0, &match))
        return 0;
    g_match_info_fetch_pos(match, 0, &start, NULL);
    while (start-- > 0)
        line += text[start] == '\n';
    return line;
}

/* "file:line" of the first match in the user's files, or NULL. The caller frees it. */
static char *place_matching(const LockSource *source, const char *pattern)
{
    const char *file = source->label;
    int line = line_matching(pattern, source->text);

    for (guint i = 0; line == 0 && i < source->files->len; i++) {
        file = source->files->pdata[i];
        g_autofree char *text = text_read(file, NULL);
        line = line_matching(pattern, text);
    }
    return line > 0 ? g_strdup_printf("%s:%d", file, line) : NULL;
}

static bool mentions(const LockSource *source, const char *pattern)
{
    g_autofree char *place = place_matching(source, pattern);
    return place != NULL;
}

/* A system header's assembly is chosen by the target. A hint alone does not excuse a relaxed order,
 * which lets the compiler reorder on x86 too. */
static bool is_written_for_x86(const LockSource *source, unsigned marks)
{
    if (marks & MARK_X86_ORDERING)
        return source->file == NULL || mentions(source, OWN_ASSEMBLY);
    return source->file != NULL && mentions(source, X86_HINT) && !mentions(source, RELAXED_ORDER);
}

void note_portability(const Task *task, json_t *record)
{
    const LockSource *source = task->source;

    if (keeps_stores_in_order(task->model) || record_is(record, "verdict", "error"))
        return;
    unsigned marks = assembly_marks(task->library);
    g_autofree char *branch = source->file != NULL ? place_matching(source, TARGET_BRANCH) : NULL;

    if (branch == NULL && is_written_for_x86(source, marks)) {
        if (!task->model_was_named)
            record_set_flag(record, "advisory", true);
    } else if (branch != NULL || (marks & MARK_X86_ORDERING)) {
        task_warn(record, "%s: other CPUs compile other lines, and only this CPU's were checked",
                  branch != NULL ? branch : source->label);
    }
}
