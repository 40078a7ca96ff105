/* Reads a function's table of call sites and catch clauses (its "language-specific data area"). */
#include "native/probe/library/cxx/cxx.h"

#include <dwarf.h>
#include <unwind.h>

enum { FORMAT_BITS = 0x0f };

static uint64_t read_leb128(const char **at, bool is_signed)
{
    uint64_t value = 0;
    for (unsigned shift = 0;;) {
        unsigned char byte = (unsigned char)*(*at)++;
        value |= (uint64_t)(byte & 0x7f) << shift;
        shift += 7;
        if ((byte & 0x80) == 0)
            return is_signed && (byte & 0x40) ? value | UINT64_MAX << shift : value;
    }
}

static size_t encoded_size(int encoding)
{
    int format = encoding & FORMAT_BITS;
    return format == DW_EH_PE_udata4 || format == DW_EH_PE_sdata4 ? 4 : 8;
}

static uint64_t read_encoded(const char **at, int encoding)
{
    if ((encoding & FORMAT_BITS) == DW_EH_PE_uleb128)
        return read_leb128(at, false);
    const char *field = *at;
    uint64_t value = peek(field, encoded_size(encoding));

    *at += encoded_size(encoding);
    if ((encoding & FORMAT_BITS) == DW_EH_PE_sdata4)
        value = (uint64_t)(int64_t)(int32_t)value;
    if (value != 0 && (encoding & DW_EH_PE_pcrel))
        value += (uintptr_t)field;
    return value != 0 && (encoding & DW_EH_PE_indirect) ? peek((char *)value, 8) : value;
}

typedef struct {
    const char *types_end; /* the types are numbered backwards from here */
    int type_encoding;
    bool (*catches)(const TypeInfo *type, void *context);
    void *context;
} Clauses;

static LandingPad follow_actions(const Clauses *clauses, const char *action, uintptr_t address)
{
    LandingPad pad = {0};

    for (long step = 1; step != 0;) {
        long selector = (long)read_leb128(&action, true);
        const char *entry =
            clauses->types_end - selector * (long)encoded_size(clauses->type_encoding);
        if (selector < 0)
            return (LandingPad){.forbidden = true};
        if (selector == 0)
            pad.address = address;
        else if (clauses->catches((const TypeInfo *)read_encoded(&entry, clauses->type_encoding),
                                  clauses->context))
            return (LandingPad){address, selector, false};
        const char *field = action;
        step = (long)read_leb128(&field, true);
        action += step;
    }
    return pad;
}

LandingPad landing_pad_of(struct _Unwind_Context *frame,
                          bool (*catches)(const TypeInfo *type, void *context), void *context)
{
    const char *at = _Unwind_GetLanguageSpecificData(frame);
    uintptr_t function = _Unwind_GetRegionStart(frame);
    uintptr_t offset = _Unwind_GetIP(frame) - 1 - function;

    if (at == NULL)
        return (LandingPad){0};
    g_assert((unsigned char)at[0] == DW_EH_PE_omit); /* pads are counted from the function */
    Clauses clauses = {NULL, (unsigned char)at[1], catches, context};
    at += 2;
    if (clauses.type_encoding != DW_EH_PE_omit) {
        uint64_t distance = read_leb128(&at, false);
        clauses.types_end = at + distance;
    }
    int encoding = (unsigned char)*at++;
    uint64_t sites_size = read_leb128(&at, false);

    for (const char *actions = at + sites_size; at < actions;) {
        uint64_t start = read_encoded(&at, encoding);
        uint64_t length = read_encoded(&at, encoding);
        uint64_t pad = read_encoded(&at, encoding);
        uint64_t action = read_leb128(&at, false);
        if (offset - start >= length)
            continue;
        if (pad == 0 || action == 0)
            return (LandingPad){.address = pad != 0 ? function + pad : 0};
        return follow_actions(&clauses, actions + action - 1, function + pad);
    }
    return (LandingPad){.forbidden = true};
}
