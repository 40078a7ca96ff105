/* <string.h>, as plain accesses. */
#include "native/probe/library/library.h"

#include <string.h>

enum { CHUNK = 64 };

void bytes_fill(Call call, void *to, int byte, size_t size)
{
    char chunk[CHUNK];

    memset(chunk, byte, sizeof chunk);
    for (size_t done = 0; done < size; done += CHUNK)
        probe_write(call, (char *)to + done, chunk, MIN(CHUNK, size - done));
}

void bytes_move(Call call, void *to, const void *from, size_t size)
{
    bool backwards = (uintptr_t)to - (uintptr_t)from < size;

    for (size_t done = 0; done < size; done += CHUNK) {
        char chunk[CHUNK] = {0};
        size_t length = MIN(CHUNK, size - done);
        size_t at = backwards ? size - done - length : done;
        probe_read(call, (const char *)from + at, chunk, length, true);
        probe_write(call, (char *)to + at, chunk, length);
    }
}

void bytes_read(Call call, const void *from, size_t size)
{
    char chunk[CHUNK] = {0};

    for (size_t done = 0; done < size; done += CHUNK)
        probe_read(call, (const char *)from + done, chunk, MIN(CHUNK, size - done), false);
}

unsigned char byte_at(Call call, const void *address, size_t index)
{
    unsigned char byte = 0;
    probe_read(call, (const char *)address + index, &byte, 1, false);
    return byte;
}

size_t string_read(Call call, const char *from, char *text, size_t room)
{
    size_t length = 0;
    while (length + 1 < room && (text[length] = (char)byte_at(call, from, length)) != '\0')
        length++;
    text[length] = '\0';
    return length;
}

/* The index of the first `byte`, or `limit`. */
static size_t find_byte(Call call, const void *bytes, int byte, size_t limit)
{
    size_t index = 0;
    while (index < limit && byte_at(call, bytes, index) != (unsigned char)byte)
        index++;
    return index;
}

size_t string_length(Call call, const char *text, size_t limit)
{
    return find_byte(call, text, '\0', limit);
}

static size_t length_of(Call call, const char *text)
{
    return find_byte(call, text, '\0', SIZE_MAX);
}

static int compare(Call call, const void *one, const void *other, size_t limit, bool is_text)
{
    for (size_t i = 0; i < limit; i++) {
        int left = byte_at(call, one, i);
        int right = byte_at(call, other, i);
        if (left != right || (is_text && left == '\0'))
            return left - right;
    }
    return 0;
}

/* Returns where the copy's terminator lies. */
static char *copy_text(Call call, char *to, const char *from, size_t limit)
{
    size_t length = find_byte(call, from, '\0', limit);
    bytes_move(call, to, from, length);
    bytes_fill(call, to + length, '\0', 1);
    return to + length;
}

void *HOOK(memset)(void *to, int byte, size_t size)
{
    bytes_fill(THIS_CALL, to, byte, size);
    return to;
}

void *HOOK(memcpy)(void *to, const void *from, size_t size)
{
    bytes_move(THIS_CALL, to, from, size);
    return to;
}

SAME_HOOK(__tsan_memset, memset)
SAME_HOOK(fenceline_memset, memset)
SAME_HOOK(memmove, memcpy)
SAME_HOOK(__tsan_memcpy, memcpy)
SAME_HOOK(__tsan_memmove, memcpy)
SAME_HOOK(fenceline_memmove, memcpy)

void HOOK(bzero)(void *to, size_t size)
{
    bytes_fill(THIS_CALL, to, 0, size);
}

SAME_HOOK(explicit_bzero, bzero)

int HOOK(memcmp)(const void *one, const void *other, size_t size)
{
    return compare(THIS_CALL, one, other, size, false);
}

SAME_HOOK(bcmp, memcmp)

const void *HOOK(memchr)(const char *bytes, int byte, size_t size)
{
    size_t index = find_byte(THIS_CALL, bytes, byte, size);
    return index < size ? bytes + index : NULL;
}

size_t HOOK(strlen)(const char *text)
{
    return length_of(THIS_CALL, text);
}

size_t HOOK(strnlen)(const char *text, size_t limit)
{
    return find_byte(THIS_CALL, text, '\0', limit);
}

int HOOK(strcmp)(const char *one, const char *other)
{
    return compare(THIS_CALL, one, other, SIZE_MAX, true);
}

int HOOK(strncmp)(const char *one, const char *other, size_t limit)
{
    return compare(THIS_CALL, one, other, limit, true);
}

const char *HOOK(strchr)(const char *text, int byte)
{
    for (;; text++) {
        unsigned char found = byte_at(THIS_CALL, text, 0);
        if (found == (unsigned char)byte || found == '\0')
            return found == (unsigned char)byte ? text : NULL;
    }
}

const char *HOOK(strrchr)(const char *text, int byte)
{
    for (size_t i = length_of(THIS_CALL, text) + 1; i-- > 0;)
        if (byte_at(THIS_CALL, text, i) == (unsigned char)byte)
            return text + i;
    return NULL;
}

const char *HOOK(strstr)(const char *text, const char *wanted)
{
    for (size_t length = length_of(THIS_CALL, wanted);; text++) {
        if (compare(THIS_CALL, text, wanted, length, true) == 0)
            return text;
        if (byte_at(THIS_CALL, text, 0) == '\0')
            return NULL;
    }
}

char *HOOK(strcpy)(char *to, const char *from)
{
    copy_text(THIS_CALL, to, from, SIZE_MAX);
    return to;
}

char *HOOK(stpcpy)(char *to, const char *from)
{
    return copy_text(THIS_CALL, to, from, SIZE_MAX);
}

char *HOOK(strncpy)(char *to, const char *from, size_t size)
{
    size_t length = find_byte(THIS_CALL, from, '\0', size);
    bytes_move(THIS_CALL, to, from, length);
    bytes_fill(THIS_CALL, to + length, '\0', size - length);
    return to;
}

char *HOOK(strcat)(char *to, const char *from)
{
    copy_text(THIS_CALL, to + length_of(THIS_CALL, to), from, SIZE_MAX);
    return to;
}

char *HOOK(strncat)(char *to, const char *from, size_t limit)
{
    copy_text(THIS_CALL, to + length_of(THIS_CALL, to), from, limit);
    return to;
}

char *string_duplicate(Call call, const char *text, size_t limit)
{
    size_t length = find_byte(call, text, '\0', limit);
    char *copy = heap_allocate(call, 1, length + 1, false);
    copy_text(call, copy, text, length);
    return copy;
}

char *HOOK(strdup)(const char *text)
{
    return string_duplicate(THIS_CALL, text, SIZE_MAX);
}

char *HOOK(strndup)(const char *text, size_t limit)
{
    return string_duplicate(THIS_CALL, text, limit);
}

static int compare_ignoring_case(Call call, const char *one, const char *other, size_t limit)
{
    for (size_t i = 0; i < limit; i++) {
        char left = g_ascii_tolower((char)byte_at(call, one, i));
        char right = g_ascii_tolower((char)byte_at(call, other, i));
        if (left != right || left == '\0')
            return (unsigned char)left - (unsigned char)right;
    }
    return 0;
}

int HOOK(strcasecmp)(const char *one, const char *other)
{
    return compare_ignoring_case(THIS_CALL, one, other, SIZE_MAX);
}

int HOOK(strncasecmp)(const char *one, const char *other, size_t limit)
{
    return compare_ignoring_case(THIS_CALL, one, other, limit);
}

/* How many of the first bytes are in the set, or are not. */
static size_t span(Call call, const char *text, const char *set, bool inside)
{
    size_t size = length_of(call, set);

    for (size_t length = 0;; length++) {
        int byte = byte_at(call, text, length);
        if (byte == '\0' || (find_byte(call, set, byte, size) < size) != inside)
            return length;
    }
}

size_t HOOK(strspn)(const char *text, const char *set)
{
    return span(THIS_CALL, text, set, true);
}

size_t HOOK(strcspn)(const char *text, const char *set)
{
    return span(THIS_CALL, text, set, false);
}

static char *next_token(Call call, char *text, const char *separators, void *rest)
{
    text = text != NULL ? text : read_pointer(call, rest);
    text += span(call, text, separators, true);
    char *end = text + span(call, text, separators, false);
    bool goes_on = byte_at(call, end, 0) != '\0';

    bytes_fill(call, end, '\0', goes_on);
    write_pointer(call, rest, end + goes_on);
    return end > text ? text : NULL;
}

char *HOOK(strtok_r)(char *text, const char *separators, char **rest)
{
    return next_token(THIS_CALL, text, separators, rest);
}

/* All threads share its place in the text, so they can race on that. */
char *HOOK(strtok)(char *text, const char *separators)
{
    return next_token(THIS_CALL, text, separators, &library_memory()->rest_for_strtok);
}
