/* printf and its kin. The real one converts each number, but the strings that it is given must be
 * read through events. What is printed goes nowhere. */
#include "native/probe/library/library.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { NUMBER_LIMIT = 400, CONVERSION_LIMIT = 48, PRINTF_STACK = 1 << 14 };

typedef struct {
    Call call;
    va_list arguments;
    char *to;
    size_t room; /* for the text and its terminator */
    size_t length;
} Formatter;

_Noreturn static void refuse_format(const Formatter *formatter)
{
    probe_end(EVENT_REFUSED, "a format with an unusual conversion", formatter->call.pc);
}

/* Counts `size` more bytes, and returns how many of them there is room for. */
static size_t advance(Formatter *formatter, size_t size)
{
    size_t before = formatter->length;
    formatter->length += size;
    return before + 1 < formatter->room ? MIN(size, formatter->room - 1 - before) : 0;
}

static void append(Formatter *formatter, const char *text, size_t size)
{
    char *end = formatter->to + formatter->length;
    bytes_move(formatter->call, end, text, advance(formatter, size));
}

static void pad(Formatter *formatter, size_t size)
{
    char *end = formatter->to + formatter->length;
    bytes_fill(formatter->call, end, ' ', advance(formatter, size));
}

static void append_number(Formatter *formatter, const char *conversion, ...)
{
    char text[NUMBER_LIMIT] = {0};
    va_list value;

    va_start(value, conversion);
    calls_leave_litter(PRINTF_STACK);
    int length = vsnprintf(text, sizeof text, conversion, value);
    va_end(value);
    if (length < 0 || length >= NUMBER_LIMIT)
        refuse_format(formatter);
    append(formatter, text, (size_t)length);
}

static void append_string(Formatter *formatter, const char *conversion)
{
    const char *string = va_arg(formatter->arguments, const char *);
    const char *point = strchr(conversion, '.');
    size_t precision = point != NULL ? strtoul(point + 1, NULL, 10) : SIZE_MAX;
    size_t width = strtoul(conversion + strspn(conversion, "%-+ #"), NULL, 10);
    size_t length = string_length(formatter->call, string, precision);
    size_t gap = width > length ? width - length : 0;
    bool gap_follows = conversion[strcspn(conversion, "-.")] == '-';

    pad(formatter, gap_follows ? 0 : gap);
    append(formatter, string, length);
    pad(formatter, gap_follows ? gap : 0);
}

// NOLINTBEGIN(bugprone-branch-clone): the types differ
static void append_value(Formatter *formatter, const char *conversion, char letter)
{
    bool is_long = strpbrk(conversion, "ljztp") != NULL;
    bool is_real = strchr("aAeEfFgG", letter) != NULL;

    if (letter == '%' || letter == 'm')
        append_number(formatter, letter == '%' ? "%%" : "an error");
    else if (letter == 's' && !is_long)
        append_string(formatter, conversion);
    else if (is_real && strchr(conversion, 'L') != NULL)
        append_number(formatter, conversion, va_arg(formatter->arguments, long double));
    else if (is_real)
        append_number(formatter, conversion, va_arg(formatter->arguments, double));
    else if (strchr("diouxXcp", letter) == NULL)
        refuse_format(formatter);
    else if (is_long)
        append_number(formatter, conversion, va_arg(formatter->arguments, long));
    else
        append_number(formatter, conversion, va_arg(formatter->arguments, int));
}
// NOLINTEND(bugprone-branch-clone)

/* Does the conversion that starts at `format`, and returns what follows it. */
static const char *convert(Formatter *formatter, const char *format)
{
    char conversion[CONVERSION_LIMIT] = "%";
    size_t used = 1;
    char letter = '\0';

    do {
        letter = (char)byte_at(formatter->call, ++format, 0);
        if (letter == '\0' || used + sizeof "-2147483648" > sizeof conversion)
            refuse_format(formatter);
        if (letter == '*')
            used += (size_t)sprintf(conversion + used, "%d", va_arg(formatter->arguments, int));
        else
            conversion[used++] = letter;
    } while (strchr("-+ #'0123456789.*hlLjzt", letter) != NULL);
    append_value(formatter, conversion, letter);
    return format + 1;
}

static int format_into(Call call, char *to, size_t room, const char *format, va_list arguments)
{
    Formatter formatter = {.call = call, .to = to, .room = room};

    va_copy(formatter.arguments, arguments);
    for (size_t length = 0;;) {
        unsigned char next = byte_at(call, format, length);
        if (next != '%' && next != '\0') {
            length++;
            continue;
        }
        append(&formatter, format, length);
        if (next == '\0')
            break;
        format = convert(&formatter, format + length);
        length = 0;
    }
    va_end(formatter.arguments);
    if (room > 0)
        bytes_fill(call, to + MIN(formatter.length, room - 1), '\0', 1);
    return (int)formatter.length;
}

/* In a lock, the digits left on the stack would tell apart states that behave alike. */
static int print(Call call, const char *format, va_list arguments)
{
    return probe.is_program && format != NULL ? format_into(call, NULL, 0, format, arguments) : 0;
}

int HOOK(vsnprintf)(char *to, size_t room, const char *format, va_list arguments)
{
    return format_into(THIS_CALL, to, room, format, arguments);
}

int HOOK(vsprintf)(char *to, const char *format, va_list arguments)
{
    return format_into(THIS_CALL, to, SIZE_MAX, format, arguments);
}

int HOOK(vprintf)(const char *format, va_list arguments)
{
    return print(THIS_CALL, format, arguments);
}

int HOOK(vfprintf)(const void *stream, const char *format, va_list arguments)
{
    (void)stream;
    return print(THIS_CALL, format, arguments);
}

#define FORMATS(NAME, RESULT, ...)                                                                 \
    int HOOK(NAME)(__VA_ARGS__, ...)                                                               \
    {                                                                                              \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        int length = RESULT;                                                                       \
        va_end(arguments);                                                                         \
        return length;                                                                             \
    }

FORMATS(snprintf, format_into(THIS_CALL, to, room, format, arguments), char *to, size_t room,
        const char *format)
FORMATS(sprintf, format_into(THIS_CALL, to, SIZE_MAX, format, arguments), char *to,
        const char *format)
FORMATS(printf, print(THIS_CALL, format, arguments), const char *format)
FORMATS(fprintf, print(THIS_CALL, format, arguments), G_GNUC_UNUSED const void *stream,
        const char *format)

SAME_HOOK(warn, printf)
SAME_HOOK(warnx, printf)
SAME_HOOK(dprintf, fprintf)
SAME_HOOK(syslog, fprintf)

int HOOK(puts)(const char *text)
{
    return (int)string_length(THIS_CALL, text, SIZE_MAX) + 1;
}

SAME_HOOK(fputs, puts)

void HOOK(perror)(const char *text)
{
    string_length(THIS_CALL, text, text != NULL ? SIZE_MAX : 0);
}

size_t HOOK(fwrite)(const void *items, size_t size, size_t count)
{
    bytes_read(THIS_CALL, items, size * count);
    return size > 0 ? count : 0;
}

size_t HOOK(write)(int file, const void *bytes, size_t size)
{
    if (file != fileno(stdout) && file != fileno(stderr))
        probe_end(EVENT_REFUSED, "writing to a file other than the standard output", CALLER);
    bytes_read(THIS_CALL, bytes, size);
    return size;
}
