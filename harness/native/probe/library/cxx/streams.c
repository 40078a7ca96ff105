/* Output streams. What goes to std::cout or std::cerr is read and dropped; a string stream keeps
 * it, in the default format only. */
#include "native/probe/library/cxx/cxx.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { TEXT_LIMIT = 256, SHORT_STRING = 16, PRINTF_STACK = 1 << 14 };

/* Takes the place of a std::ostringstream, and is no larger. */
typedef struct {
    const void *virtual_table; /* all zeros, so its std::ios lies at its own start */
    uint64_t format[4];        /* where the members of std::ios_base put width, flags and state */
    int length;
    char text[TEXT_LIMIT];
} Stream;

/* A std::stringstream has its std::istream first. */
typedef struct {
    const void *input[2];
    Stream output;
} TwoWayStream;

typedef struct {
    char *text;
    size_t length;
    union {
        char short_text[SHORT_STRING];
        size_t capacity;
    };
} String;

static const void *empty_table(void)
{
    return constants()->zeros + sizeof constants()->zeros / 2;
}

static bool is_standard(const Stream *stream)
{
    return (const void *)stream == constants()->stream;
}

_Noreturn static void refuse_stream(Call call)
{
    probe_end(EVENT_REFUSED, "a string stream with a format, or with more than 256 bytes", call.pc);
}

static Stream *append(Call call, Stream *stream, const char *text, size_t size)
{
    uint64_t format[G_N_ELEMENTS(stream->format)];

    if (is_standard(stream)) {
        bytes_read(call, text, size);
        return stream;
    }
    size_t length = (size_t)read_int(call, &stream->length);
    probe_read(call, stream->format, format, sizeof format, false);
    if (size > TEXT_LIMIT - length || memcmp(format, constants()->zeros, sizeof format) != 0)
        refuse_stream(call);
    bytes_move(call, stream->text + length, text, size);
    write_int(call, &stream->length, (int)(length + size));
    return stream;
}

static Stream *write_bytes(Stream *stream, const char *text, size_t size)
{
    return append(CALL_OF("operator<<"), stream, text, size);
}

static Stream *write_text(Stream *stream, const char *text)
{
    Call call = CALL_OF("operator<<");
    return append(call, stream, text, string_length(call, text, SIZE_MAX));
}

static Stream *write_string(Stream *stream, const String *string)
{
    Call call = CALL_OF("operator<<");
    size_t length = (size_t)read_pointer(call, &string->length);
    return append(call, stream, read_pointer(call, &string->text), length);
}

#define WRITES(NAME, TYPE, FORMAT)                                                                 \
    static Stream *NAME(Stream *stream, TYPE value)                                                \
    {                                                                                              \
        char text[32] = {0};                                                                       \
        if (is_standard(stream))                                                                   \
            return stream;                                                                         \
        calls_leave_litter(PRINTF_STACK);                                                          \
        size_t size = (size_t)snprintf(text, sizeof text, FORMAT, value);                          \
        return append(CALL_OF("operator<<"), stream, text, size);                                  \
    }

WRITES(write_character, char, "%c")
WRITES(write_bool, bool, "%d")
WRITES(write_short, short, "%hd")
WRITES(write_int_value, int, "%d")
WRITES(write_unsigned, unsigned, "%u")
WRITES(write_long, long, "%ld")
WRITES(write_unsigned_long, unsigned long, "%lu")
WRITES(write_float, float, "%g")
WRITES(write_double, double, "%g")
WRITES(write_address, void *, "%p")

static Stream *end_line(Stream *stream)
{
    char text = '\n';
    return append(CALL_OF("std::endl"), stream, &text, 1);
}

static Stream *flush(Stream *stream)
{
    return stream;
}

static Stream *manipulate(Stream *stream, Stream *(*manipulator)(Stream *))
{
    return manipulator(stream);
}

static Stream *write_other(Stream *stream)
{
    if (!is_standard(stream))
        refuse_stream(CALL_OF("operator<<"));
    return stream;
}

static void open_at(Call call, Stream *stream)
{
    write_pointer(call, &stream->virtual_table, empty_table());
    bytes_fill(call, stream->format, 0, sizeof stream->format);
    write_int(call, &stream->length, 0);
}

static void open_stream(Stream *stream)
{
    open_at(CALL_OF("std::ostringstream"), stream);
}

static void open_two_way_stream(TwoWayStream *stream)
{
    open_at(CALL_OF("std::stringstream"), &stream->output);
}

static String *make_string(Call call, String *string, const Stream *stream)
{
    size_t length = (size_t)read_int(call, &stream->length);
    char *text = string->short_text;

    if (length >= SHORT_STRING) {
        text = heap_allocate(call, 1, length + 1, false);
        probe_write(call, &string->capacity, &length, sizeof length);
    }
    bytes_move(call, text, stream->text, length);
    bytes_fill(call, text + length, '\0', 1);
    write_pointer(call, &string->text, text);
    probe_write(call, &string->length, &length, sizeof length);
    return string;
}

static String *text_of_stream(String *string, const Stream *stream)
{
    return make_string(CALL_OF("str"), string, stream);
}

static String *text_of_two_way_stream(String *string, const TwoWayStream *stream)
{
    return make_string(CALL_OF("str"), string, &stream->output);
}

#define ONE_WAY "St7__cxx1119basic_ostringstreamIcSt11char_traitsIcESaIcEE"
#define TWO_WAY "St7__cxx1118basic_stringstreamIcSt11char_traitsIcESaIcEE"
#define INSERTS(ARGUMENT) "_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_" ARGUMENT " "

void *stream_model(const char *name)
{
    const Family families[] = {
        {"stdout stderr _ZSt4cout _ZSt4cerr _ZSt4clog", constants()->stream},
        {"_ZNSo5writeE* _ZSt16__ostream_insertIc*", (void *)write_bytes},
        {INSERTS("PKc") INSERTS("PKh") INSERTS("PKa"), (void *)write_text},
        {INSERTS("c") INSERTS("h") INSERTS("a") "_ZNSo3putEc", (void *)write_character},
        {"_ZStlsIc*St13basic_ostream*RKNSt7__cxx1112basic_string*", (void *)write_string},
        {"_ZNSolsEb", (void *)write_bool},
        {"_ZNSolsEs", (void *)write_short},
        {"_ZNSolsEi", (void *)write_int_value},
        {"_ZNSolsEj", (void *)write_unsigned},
        {"_ZNSolsEl _ZNSolsEx _ZNSo9_M_insertIl*", (void *)write_long},
        {"_ZNSolsEm _ZNSolsEy _ZNSo9_M_insertIm*", (void *)write_unsigned_long},
        {"_ZNSolsEf", (void *)write_float},
        {"_ZNSolsEd _ZNSo9_M_insertId*", (void *)write_double},
        {"_ZNSolsEPKv", (void *)write_address},
        {"_ZSt4endlIc*", (void *)end_line},
        {"_ZNSo5flushEv _ZSt5flushIc* _ZN" ONE_WAY "D1Ev _ZN" TWO_WAY "D1Ev", (void *)flush},
        {"_ZNSolsEPFRSoS_E", (void *)manipulate},
        {"_ZNSolsE* _ZNSo9_M_insert* _ZStlsI*St13basic_ostream*", (void *)write_other},
        {"_ZN" ONE_WAY "C1Ev", (void *)open_stream},
        {"_ZN" TWO_WAY "C1Ev", (void *)open_two_way_stream},
        {"_ZNK" ONE_WAY "3strEv", RETURNS_THROUGH_ARGUMENT ? (void *)text_of_stream : NULL},
        {"_ZNK" TWO_WAY "3strEv", RETURNS_THROUGH_ARGUMENT ? (void *)text_of_two_way_stream : NULL},
        {0}};

    constants()->stream[0] = empty_table();
    return family_model(families, name);
}
