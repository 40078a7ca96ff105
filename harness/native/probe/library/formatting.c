/* sprintf and its kin, whose text a program may go on to use. The real one does each conversion,
 * but the strings that it is given must be read through events. */
#include "native/probe/library/library.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { TEXT_LIMIT = 512, CONVERSION_LIMIT = 48, PRINTF_STACK = 1 << 14 };

typedef struct {
    Call call;
    va_list arguments;
    char text[TEXT_LIMIT];
    size_t length;
} Formatter;

_Noreturn static void refuse_format(const Formatter *formatter)
{
    probe_end(EVENT_REFUSED, "a format with an unusual conversion, or more than 511 bytes of text",
              formatter->call.pc);
}

static void append(Formatter *formatter, const char *conversion, ...)
{
    size_t room = TEXT_LIMIT - formatter->length;
    va_list value;

    va_start(value, conversion);
    calls_leave_litter(PRINTF_STACK);
    int length = vsnprintf(formatter->text + formatter->length, room, conversion, value);
    va_end(value);
    if (length < 0 || (size_t)length >= room)
        refuse_format(formatter);
    formatter->length += (size_t)length;
}

static void append_string(Formatter *formatter, const char *conversion)
{
    const char *string = va_arg(formatter->arguments, const char *);
    const char *point = strchr(conversion, '.');
    size_t precision = point != NULL ? strtoul(point + 1, NULL, 10) : TEXT_LIMIT;
    char copy[TEXT_LIMIT + 1] = "(null)";

    if (string != NULL)
        string_read(formatter->call, string, copy, MIN(precision, TEXT_LIMIT) + 1);
    append(formatter, conversion, copy);
}

static void append_value(Formatter *formatter, const char *conversion, char letter)
{
    bool is_long = strpbrk(conversion, "ljztp") != NULL;

    if (letter == '%')
        append(formatter, "%%");
    else if (letter == 's' && !is_long)
        append_string(formatter, conversion);
    else if (strchr("aAeEfFgG", letter) != NULL)
        append(formatter, conversion, va_arg(formatter->arguments, double));
    else if (strchr("diouxXcp", letter) == NULL)
        refuse_format(formatter);
    else if (is_long) // NOLINT(bugprone-branch-clone): the types differ
        append(formatter, conversion, va_arg(formatter->arguments, long));
    else
        append(formatter, conversion, va_arg(formatter->arguments, int));
}

/* Does the conversion that starts at `format`, and returns what follows it. */
static const char *convert(Formatter *formatter, const char *format)
{
    size_t length = 1 + strspn(format + 1, "-+ #0123456789.*hljzt");
    char conversion[CONVERSION_LIMIT] = {0};
    size_t used = 0;

    for (size_t i = 0; i <= length; i++) {
        if (format[i] == '\0' || used + sizeof "-2147483648" > sizeof conversion)
            refuse_format(formatter);
        if (format[i] == '*')
            used += (size_t)sprintf(conversion + used, "%d", va_arg(formatter->arguments, int));
        else
            conversion[used++] = format[i];
    }
    append_value(formatter, conversion, format[length]);
    return format + length + 1;
}

static int format_into(Call call, char *to, size_t room, const char *format, va_list arguments)
{
    Formatter formatter = {.call = call};
    char own_format[TEXT_LIMIT + 1] = {0};

    if (string_read(call, format, own_format, sizeof own_format) == TEXT_LIMIT)
        refuse_format(&formatter);
    va_copy(formatter.arguments, arguments);
    for (const char *at = own_format; *at != '\0';) {
        if (*at == '%')
            at = convert(&formatter, at);
        else
            append(&formatter, "%c", *at++);
    }
    va_end(formatter.arguments);
    if (room > 0) {
        size_t kept = MIN(formatter.length, room - 1);
        formatter.text[kept] = '\0';
        probe_write(call, to, formatter.text, kept + 1);
    }
    return (int)formatter.length;
}

int HOOK(vsnprintf)(char *to, size_t room, const char *format, va_list arguments)
{
    return format_into(THIS_CALL, to, room, format, arguments);
}

int HOOK(vsprintf)(char *to, const char *format, va_list arguments)
{
    return format_into(THIS_CALL, to, SIZE_MAX, format, arguments);
}

int HOOK(snprintf)(char *to, size_t room, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = format_into(THIS_CALL, to, room, format, arguments);
    va_end(arguments);
    return length;
}

int HOOK(sprintf)(char *to, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = format_into(THIS_CALL, to, SIZE_MAX, format, arguments);
    va_end(arguments);
    return length;
}
