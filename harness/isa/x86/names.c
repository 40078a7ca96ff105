#include "isa/x86/x86.h"

#include <string.h>

static const char REGISTER_NAMES[X86_REGISTERS][4][5] = {
    {"al", "ax", "eax", "rax"},      {"bl", "bx", "ebx", "rbx"},
    {"cl", "cx", "ecx", "rcx"},      {"dl", "dx", "edx", "rdx"},
    {"sil", "si", "esi", "rsi"},     {"dil", "di", "edi", "rdi"},
    {"bpl", "bp", "ebp", "rbp"},     {"spl", "sp", "esp", "rsp"},
    {"r8b", "r8w", "r8d", "r8"},     {"r9b", "r9w", "r9d", "r9"},
    {"r10b", "r10w", "r10d", "r10"}, {"r11b", "r11w", "r11d", "r11"},
    {"r12b", "r12w", "r12d", "r12"}, {"r13b", "r13w", "r13d", "r13"},
    {"r14b", "r14w", "r14d", "r14"}, {"r15b", "r15w", "r15d", "r15"},
};

const X86Mnemonic X86_MNEMONICS[] = {
    {"mov", .form = FORM_MOVE},
    {"mfence", FORM_FENCE, .order = ORDER_SEQ_CST, .tags = TAG(MFENCE)},
    {"sfence", FORM_FENCE, .order = ORDER_RELEASE, .tags = TAG(SFENCE)},
    {"lfence", FORM_FENCE, .order = ORDER_ACQUIRE, .tags = TAG(LFENCE)},
    {"movabs", .form = FORM_MOVE},
    {"movnti", .form = FORM_MOVE_NONTEMPORAL},
    {"movz", .form = FORM_EXTEND},
    {"movs", FORM_EXTEND, .is_signed = true},
    {"lea", .form = FORM_ADDRESS},
    {"add", FORM_ARITHMETIC, .operation = OPERATOR_ADD},
    {"sub", FORM_ARITHMETIC, .operation = OPERATOR_SUBTRACT},
    {"and", FORM_ARITHMETIC, .operation = OPERATOR_AND},
    {"or", FORM_ARITHMETIC, .operation = OPERATOR_OR},
    {"xor", FORM_ARITHMETIC, .operation = OPERATOR_XOR},
    {"adc", FORM_WITH_CARRY, .operation = OPERATOR_ADD},
    {"sbb", FORM_WITH_CARRY, .operation = OPERATOR_SUBTRACT},
    {"imul", FORM_MULTIPLY, OPERATOR_MULTIPLY, .is_signed = true},
    {"cmp", FORM_COMPARE, .operation = OPERATOR_SUBTRACT},
    {"test", FORM_COMPARE, .operation = OPERATOR_AND},
    {"shl", FORM_SHIFT, .operation = OPERATOR_SHIFT_LEFT},
    {"sal", FORM_SHIFT, .operation = OPERATOR_SHIFT_LEFT},
    {"shr", FORM_SHIFT, .operation = OPERATOR_SHIFT_RIGHT},
    {"sar", FORM_SHIFT, OPERATOR_SHIFT_RIGHT, .is_signed = true},
    {"ror", FORM_ROTATE, .operation = OPERATOR_ROTATE_RIGHT},
    {"rol", FORM_ROTATE, OPERATOR_ROTATE_RIGHT, .from_low_end = true},
    {"bsr", .form = FORM_BIT_SCAN},
    {"bsf", FORM_BIT_SCAN, .from_low_end = true},
    {"lzcnt", FORM_BIT_COUNT, .operation = OPERATOR_LEADING_ZEROS},
    {"tzcnt", FORM_BIT_COUNT, OPERATOR_LEADING_ZEROS, .from_low_end = true},
    {"popcnt", FORM_BIT_COUNT, .operation = OPERATOR_COUNT_ONES},
    {"bswap", FORM_SWAP_BYTES, .operation = OPERATOR_REVERSE_BYTES},
    {"bt", .form = FORM_BIT_TEST},
    {"bts", FORM_BIT, .operation = OPERATOR_OR},
    {"btr", FORM_BIT, .operation = OPERATOR_AND},
    {"btc", FORM_BIT, .operation = OPERATOR_XOR},
    {"inc", FORM_STEP, .operation = OPERATOR_ADD},
    {"dec", FORM_STEP, .operation = OPERATOR_SUBTRACT},
    {"neg", FORM_NEGATE, .operation = OPERATOR_SUBTRACT_FROM},
    {"not", FORM_INVERT, .operation = OPERATOR_XOR},
    {"xchg", FORM_EXCHANGE, .operation = OPERATOR_RIGHT},
    {"xadd", FORM_EXCHANGE_ADD, .operation = OPERATOR_ADD},
    {"cmpxchg", FORM_COMPARE_EXCHANGE, .operation = OPERATOR_SUBTRACT},
    {"cmov", .form = FORM_MOVE_IF},
    {"set", .form = FORM_SET_IF},
    {"jmp", .form = FORM_JUMP},
    {"j", .form = FORM_JUMP_IF},
    {"ret", .form = FORM_RETURN},
    {"clflush", .form = FORM_FLUSH},
    {"clflushopt", .form = FORM_FLUSH},
    {"clwb", .form = FORM_FLUSH},
    {"prefetchw", .form = FORM_FLUSH},
    {"prefetch", .form = FORM_FLUSH},
    {"prefetcht0", .form = FORM_FLUSH},
    {"prefetcht1", .form = FORM_FLUSH},
    {"prefetcht2", .form = FORM_FLUSH},
    {"prefetchnta", .form = FORM_FLUSH},
    {"nop", .form = FORM_NOTHING},
    {"pause", .form = FORM_NOTHING},
    {"endbr64", .form = FORM_NOTHING},
    {.name = NULL},
};

const char *const X86_CONDITION_NAMES[] = {"o", "no", "b",  "ae", "e", "ne", "be", "a",
                                           "s", "ns", NULL, NULL, "l", "ge", "le", "g"};

static const struct {
    const char *name;
    int condition;
} CONDITION_ALIASES[] = {
    {"c", 2},   {"nae", 2},  {"nb", 3},  {"nc", 3},  {"z", 4},   {"nz", 5},   {"na", 6},
    {"nbe", 7}, {"nge", 12}, {"lt", 12}, {"nl", 13}, {"ng", 14}, {"nle", 15}, {"gt", 15},
};

static int condition_named(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(X86_CONDITION_NAMES); i++)
        if (X86_CONDITION_NAMES[i] && g_ascii_strcasecmp(X86_CONDITION_NAMES[i], name) == 0)
            return (int)i;
    for (size_t i = 0; i < G_N_ELEMENTS(CONDITION_ALIASES); i++)
        if (g_ascii_strcasecmp(CONDITION_ALIASES[i].name, name) == 0)
            return CONDITION_ALIASES[i].condition;
    return NONE;
}

/* 0 unless `suffix` is one of the four letters that give a size. */
static int suffix_size(const char *suffix)
{
    static const char LETTERS[] = "bwlq";
    const char *found = *suffix && !suffix[1] ? strchr(LETTERS, g_ascii_tolower(*suffix)) : NULL;
    return found ? 1 << (found - LETTERS) : 0;
}

/* As in movzbl, movzxb, movzx and movsxd. Without a letter for each, operands give the sizes. */
static bool read_two_sizes(const char *ending, X86Instruction *instruction)
{
    bool marked = g_ascii_tolower(*ending) == 'x';
    ending += marked;
    instruction->size = instruction->source_size = 0;
    if (*ending == '\0')
        return marked;
    bool is_double = marked && g_ascii_tolower(*ending) == 'd';
    instruction->source_size = is_double ? 4 : suffix_size((char[]){*ending, '\0'});
    instruction->size = suffix_size(ending + 1);
    return instruction->source_size > 0 && (ending[1] == '\0' || instruction->size > 0);
}

static bool read_ending(X86Form form, const char *ending, X86Instruction *instruction)
{
    instruction->source_size = 0;
    if (form == FORM_EXTEND)
        return read_two_sizes(ending, instruction);
    if (form != FORM_MOVE_IF && form != FORM_SET_IF && form != FORM_JUMP_IF) {
        instruction->size = suffix_size(ending);
        return *ending == '\0' || (instruction->size > 0 && form != FORM_FENCE);
    }
    instruction->size = 0;
    instruction->condition = condition_named(ending);
    if (instruction->condition != NONE || form != FORM_MOVE_IF || *ending == '\0')
        return instruction->condition != NONE;
    g_autofree char *code = g_strndup(ending, strlen(ending) - 1);
    instruction->size = suffix_size(ending + strlen(code));
    instruction->condition = condition_named(code);
    return instruction->size > 0 && instruction->condition != NONE;
}

const X86Mnemonic *x86_mnemonic_named(const char *name, X86Instruction *instruction)
{
    for (const X86Mnemonic *at = X86_MNEMONICS; at->name != NULL; at++) {
        size_t length = strlen(at->name);
        if (g_ascii_strncasecmp(at->name, name, length) == 0 &&
            read_ending(at->form, name + length, instruction))
            return at;
    }
    return NULL;
}

X86Register x86_register_named(const char *name)
{
    char lower[sizeof REGISTER_NAMES[0][0]] = {0};
    size_t length = strlen(name);
    for (size_t i = 0; i < length && length < sizeof lower; i++)
        lower[i] = g_ascii_tolower(name[i]);
    for (int number = 0; number < X86_REGISTERS && length > 1 && length < sizeof lower; number++)
        for (int width = 0; width < 4; width++)
            if (memcmp(REGISTER_NAMES[number][width], lower, sizeof lower) == 0)
                return (X86Register){number, .size = 1 << width};
    if (length == 2 && lower[0] >= 'a' && lower[0] <= 'd' && lower[1] == 'h')
        return (X86Register){lower[0] - 'a', 1, .is_high = true};
    return (X86Register){.number = NONE};
}

const char *x86_register_name(int number, int size)
{
    return REGISTER_NAMES[number][__builtin_ctz((unsigned)size)];
}

bool x86_register_exists(X86Register named, const Isa *isa)
{
    if (named.number == NONE || named.number == X86_RSP || named.is_high)
        return false;
    return isa != &ISA_X86 || (named.number < X86_R8 && named.size < 8);
}
