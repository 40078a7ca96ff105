#include "native/unhooked/x86_line.h"

#include <glib.h>
#include <string.h>

const char *const SCRATCH_WORDS[SCRATCH_WORD_COUNT] = {"rax", "rdx", "rcx", "rsi", "rdi",
                                                       "r8",  "r9",  "r10", "r11"};

/* What an instruction does with its last operand. Any other operand is only read. */
typedef enum { ONLY_READS, OVERWRITES, UPDATES, NO_ACCESS } Effect;

enum { BY_SUFFIX = 0, NAME_LIMIT = 16 };

/* The first match counts. Names lack the `v` of AVX, and have patterns with `*` and `?`. */
static const struct {
    const char *names;
    Effect effect;
    unsigned size;
} MNEMONICS[] = {
    {"lea? nop* prefetch*", NO_ACCESS, 1},
    {"movzb? movsb? set*", OVERWRITES, 1},
    {"movzw? movsw? pinsrw pextrw", OVERWRITES, 2},
    {"movslq movd movss pinsrd pextrd", OVERWRITES, 4},
    {"movsd movhp? movlp? pinsrq pextrq", OVERWRITES, 8},
    {"movup? movap? movdq?", OVERWRITES, 16},
    {"mov?", OVERWRITES, BY_SUFFIX},
    {"cmp? test? push? mul? imul? div? idiv?", ONLY_READS, BY_SUFFIX},
    {"add? adc? sub? sbb? and? or? xor? not? neg? inc? dec? sa?? sh?? ro??", UPDATES, BY_SUFFIX},
    {"addss subss mulss divss *comiss", ONLY_READS, 4},
    {"addsd subsd mulsd divsd *comisd call callq", ONLY_READS, 8},
};

static bool is_among(const char *name, const char *patterns)
{
    for (size_t length = 0; *patterns != '\0'; patterns += length + (patterns[length] == ' ')) {
        char pattern[NAME_LIMIT] = {0};
        length = strcspn(patterns, " ");
        memcpy(pattern, patterns, length);
        if ((*pattern == *name || *pattern == '*') && g_pattern_match_simple(pattern, name))
            return true;
    }
    return false;
}

static unsigned size_by_suffix(const char *name)
{
    static const char SUFFIXES[] = "bwlq";
    const char *suffix = strchr(SUFFIXES, name[strlen(name) - 1]);
    return suffix != NULL ? 1U << (suffix - SUFFIXES) : 0;
}

static void describe_access(AssemblyLine *line, const char *name, bool is_last)
{
    for (size_t i = 0; i < G_N_ELEMENTS(MNEMONICS); i++) {
        if (!is_among(name + (*name == 'v'), MNEMONICS[i].names))
            continue;
        Effect effect = MNEMONICS[i].effect;
        line->operand = effect == NO_ACCESS ? NULL : line->operand;
        line->size = MNEMONICS[i].size != BY_SUFFIX ? MNEMONICS[i].size : size_by_suffix(name);
        line->reads = !is_last || effect != OVERWRITES;
        line->writes = is_last && effect != ONLY_READS;
        return;
    }
}

/* `name` follows a percent sign. */
static uint32_t scratch_bit(const char *name)
{
    static const char *const STEMS[][3] = {{"ax", "al", "ah"},
                                           {"dx", "dl", "dh"},
                                           {"cx", "cl", "ch"},
                                           {"si"},
                                           {"di"},
                                           {"8"},
                                           {"9"},
                                           {"10"},
                                           {"11"}};

    if (g_str_has_prefix(name + 1, "mm"))
        return 1U << (SCRATCH_WORD_COUNT +
                      g_ascii_strtoull(name + 3, NULL, 10) % SCRATCH_VECTOR_COUNT);
    name += *name == 'r' || *name == 'e';
    for (size_t i = 0; i < G_N_ELEMENTS(STEMS); i++)
        for (size_t k = 0; k < G_N_ELEMENTS(*STEMS) && STEMS[i][k] != NULL; k++)
            if (g_str_has_prefix(name, STEMS[i][k]))
                return 1U << i;
    return 0;
}

static uint32_t scratch_of(const char *name, const char *operands)
{
    uint32_t scratch = is_among(name, "mov* lea? push? pop?") ? 0 : SCRATCH_FLAGS;

    if (*operands == '\0' || is_among(name, "mul? imul? div? idiv?"))
        scratch |= SCRATCH_RESULT_WORDS;
    for (const char *at = strchr(operands, '%'); at != NULL; at = strchr(at + 1, '%'))
        scratch |= scratch_bit(at + 1);
    return scratch;
}

/* The compiler's own constants and tables of addresses do not count as memory. */
static void find_operand(AssemblyLine *line, const char *name, const char *operands)
{
    const char *open = strchr(operands, '(');
    const char *close = open != NULL ? strchr(open, ')') : NULL;
    const char *start = open;

    if (close == NULL)
        return;
    while (start > operands && strchr(", *", start[-1]) == NULL)
        start--;
    int length = (int)(close + 1 - start);
    if (g_str_has_prefix(start, ".L") || *start == '%' || g_strstr_len(start, length, "@GOT") ||
        g_strstr_len(start, length, "@got"))
        return;
    line->operand = start;
    line->operand_length = length;
    line->on_stack = g_str_has_prefix(open, "(%rsp");
    describe_access(line, name, close[1] != ',');
}

static bool is_target(const char *label)
{
    return !g_str_has_prefix(label, ".L") || g_ascii_isdigit(label[2]) ||
           (g_str_has_prefix(label, ".LBB") && strchr(label, '_') != NULL);
}

AssemblyLine x86_line_read(const char *text)
{
    AssemblyLine line = {.text = text};
    char name[NAME_LIMIT] = {0};

    if (*text != '\t') {
        bool is_label = *text != '#' && text[strcspn(text, ": ")] == ':';
        line.kind = is_label && is_target(text) ? LINE_LABEL : LINE_OTHER;
        return line;
    }
    if (!g_ascii_islower(text[1]))
        return line;
    size_t length = strcspn(text + 1, " \t");
    const char *operands = text + 1 + length + strspn(text + 1 + length, " \t");
    memcpy(name, text + 1, MIN(length, sizeof name - 1));
    line.kind = g_str_has_prefix(name, "call") ? LINE_CALL : LINE_INSTRUCTION;
    line.callee = line.kind == LINE_CALL ? operands : NULL;
    line.scratch = scratch_of(name, operands);
    find_operand(&line, name, operands);
    if (strstr(operands, "%ymm") != NULL || strstr(operands, "%zmm") != NULL)
        line.size = 0;
    return line;
}
