#include "isa/reader.h"

#include <inttypes.h>

Reader reader_begin(Assembler *assembler, const Token *mnemonic)
{
    Reader reader = {assembler, assembler->scanner, .line = mnemonic->line};
    for (size_t i = 0; i + 1 < MNEMONIC_LIMIT && mnemonic->text[i] != '\0'; i++)
        reader.name[i] = g_ascii_tolower(mnemonic->text[i]);
    return reader;
}

void *reader_end(Reader *reader)
{
    if (!asm_at_end(reader->scanner))
        scan_expected(reader->scanner, "'|' or ';' after the instruction");
    while (reader->length > 0 && reader->pattern[reader->length - 1] == ' ')
        reader->length--;
    return g_strndup(reader->pattern, reader->length);
}

void reader_rename(Reader *reader, const char *name)
{
    GString *echo = reader->scanner->echo;
    bool upper = g_ascii_isupper(echo->str[0]);
    g_string_assign(echo, name);
    if (upper)
        g_string_ascii_up(echo);
    g_strlcpy(reader->name, name, sizeof reader->name);
}

void reader_fail(Reader *reader, const char *problem)
{
    scan_fail(reader->scanner, reader->line, "%s: %s", reader->name, problem);
}

static bool has_listed_prefix(const char *name, const char *prefixes)
{
    for (const char *at = prefixes; *at != '\0'; at += strspn(at, " ")) {
        size_t length = strcspn(at, " ");
        if (strncmp(name, at, length) == 0)
            return true;
        at += length;
    }
    return false;
}

void reader_refuse(Reader *reader, const Token *mnemonic, const Unmodelled *features)
{
    while (features->feature != NULL && !has_listed_prefix(reader->name, features->prefixes))
        features++;
    if (features->feature == NULL)
        scan_fail(reader->scanner, reader->line, "the instruction '%s' is not supported",
                  mnemonic->text);
    else
        scan_fail(reader->scanner, reader->line,
                  "the instruction '%s' is not supported: %s are not modelled", mnemonic->text,
                  features->feature);
}

void reader_note(Reader *reader, const char *text)
{
    for (; *text != '\0' && reader->length < PATTERN_LIMIT; text++)
        reader->pattern[reader->length++] = *text;
}

void reader_note_number(Reader *reader, int64_t number)
{
    char digits[24];
    char *first = digits + sizeof digits - 1;
    *first = '\0';
    uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
    do
        *--first = (char)('0' + rest % 10);
    while ((rest /= 10) != 0);
    if (number < 0)
        *--first = '-';
    reader_note(reader, first);
}

void reader_note_field(Reader *reader, char letter, int number)
{
    reader_note(reader, (char[]){'%', letter, '\0'});
    reader_note_number(reader, number);
}

bool reader_accept(Reader *reader, const char *symbol)
{
    if (!scan_accept(reader->scanner, symbol))
        return false;
    reader_note(reader, *symbol == ',' ? ", " : symbol);
    return true;
}

void reader_expect(Reader *reader, const char *symbol)
{
    if (!reader_accept(reader, symbol))
        scan_expect(reader->scanner, symbol);
}

uint64_t reader_number(Reader *reader)
{
    uint64_t number = scan_number(reader->scanner);
    reader_note_number(reader, (int64_t)number);
    return number;
}

int reader_label(Reader *reader)
{
    Token name = scan_name(reader->scanner, "a label");
    if (strcmp(name.text, ".") == 0)
        reader_fail(reader, "a target relative to '.' is not supported; use a label");
    int label = asm_label(reader->assembler, &name);
    reader_note_field(reader, 'L', label);
    return label;
}

int reader_word(Reader *reader, const char *const *words)
{
    for (int i = 0; words[i] != NULL; i++) {
        if (g_ascii_strcasecmp(words[i], reader->scanner->token.text) == 0) {
            scan_advance(reader->scanner);
            reader_note(reader, words[i]);
            return i;
        }
    }
    return NONE;
}

int small_number(const char *digits, int most)
{
    if (!g_ascii_isdigit(digits[0]))
        return NONE;
    int number = digits[0] - '0';
    if (number > 0 && g_ascii_isdigit(digits[1]))
        number = 10 * number + (*++digits - '0');
    return digits[1] == '\0' && number <= most ? number : NONE;
}

static void spell_field(char letter, int number, const Spelling *spelling, GString *text)
{
    if (letter == 'L')
        spell_label(spelling, number, text);
    else if (letter == 'O')
        g_string_append_printf(text, "%" PRId64, spelling->location_offsets[number]);
    else if (letter == 'M')
        g_string_append_printf(text, "x%d", spelling->memory_register);
    else
        g_string_append_printf(text, "%c%d", letter,
                               spelling->registers ? spelling->registers[number] : number);
}

void spell_pattern(const void *pattern, const Spelling *spelling, GString *text)
{
    for (const char *at = pattern; *at != '\0';) {
        if (*at != '%') {
            g_string_append_c(text, *at++);
            continue;
        }
        char *end = NULL;
        spell_field(at[1], (int)strtol(at + 2, &end, 10), spelling, text);
        at = end;
    }
}

static int reservation(Assembler *assembler)
{
    return asm_variable(assembler, RESERVATION_VARIABLE);
}

/* The size goes above any address, so that no reservation is 0. */
static Value size_mark(int size)
{
    return constant((uint64_t)size << 56);
}

void reservation_take(Assembler *assembler, Value address, int size)
{
    asm_compute_into(assembler, reservation(assembler), TYPE_BITS, address, OPERATOR_ADD,
                     size_mark(size));
}

void reservation_clear(Assembler *assembler)
{
    asm_compute_into(assembler, reservation(assembler), TYPE_BITS, constant(0), OPERATOR_RIGHT,
                     constant(0));
}

void reservation_spend(Assembler *assembler, Value address, int size, int failed)
{
    Value wanted = asm_compute(assembler, TYPE_BITS, address, OPERATOR_ADD, size_mark(size));
    Value differs = asm_compute(assembler, TYPE_BITS, variable(reservation(assembler)),
                                OPERATOR_UNEQUAL, wanted);
    reservation_clear(assembler);
    asm_skip(assembler, differs, failed);
    asm_skip(assembler, asm_choose(assembler), failed);
}
