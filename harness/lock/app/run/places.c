#include "lock/app/run/places.h"

#include "base/strings.h"
#include "native/symbols/lines.h"

#include <fcntl.h>
#include <gelf.h>
#include <inttypes.h>
#include <unistd.h>

typedef struct {
    char *name; /* without its folder */
    Lines *lines;
    int file;
    Elf *elf;
} Module;

struct Places {
    const Tally *tally;
    Module modules[TALLY_MODULES];
};

Places *places_new(const Tally *tally)
{
    Places *places = g_new0(Places, 1);
    places->tally = tally;
    elf_version(EV_CURRENT);
    return places;
}

void places_free(Places *places)
{
    for (Module *module = places->modules; module < places->modules + TALLY_MODULES; module++) {
        if (!module->name)
            continue;
        g_free(module->name);
        lines_free(module->lines);
        elf_end(module->elf);
        if (module->file >= 0)
            close(module->file);
    }
    g_free(places);
}

static const Module *module_of(Places *places, Address address)
{
    if (address.module == 0 || address.module > TALLY_MODULES)
        return NULL;
    Module *module = &places->modules[address.module - 1];
    if (!module->name) {
        g_autofree char *path = g_strndup(places->tally->modules[address.module - 1], TALLY_PATH);
        int file = open(path, O_RDONLY | O_CLOEXEC);
        *module = (Module){g_path_get_basename(path), lines_open(path), file,
                           elf_begin(file, ELF_C_READ_MMAP, NULL)};
    }
    return module;
}

/* The symbol that covers `offset`, or NULL. Sets how far into it that is. */
static char *symbol_at(const Module *module, uint64_t offset, uint64_t *within)
{
    for (Elf_Scn *section = NULL; module->elf && (section = elf_nextscn(module->elf, section));) {
        GElf_Shdr header;
        GElf_Sym symbol;
        if (!gelf_getshdr(section, &header) ||
            (header.sh_type != SHT_SYMTAB && header.sh_type != SHT_DYNSYM))
            continue;
        Elf_Data *table = elf_getdata(section, NULL);
        for (int i = 0; gelf_getsym(table, i, &symbol); i++) {
            *within = offset - symbol.st_value;
            if (*within >= symbol.st_size || GELF_ST_TYPE(symbol.st_info) == STT_TLS)
                continue;
            const char *name = elf_strptr(module->elf, header.sh_link, symbol.st_name);
            return name ? demangled(name) : NULL;
        }
    }
    return NULL;
}

static char *spelled_address(const Module *module, uint64_t offset)
{
    return g_strdup_printf("%s%s0x%" PRIx64, module ? module->name : "", module ? "+" : "", offset);
}

static void describe_home(Places *places, Address home, json_t *entry)
{
    const Module *module = module_of(places, home);
    uint64_t within = 0;
    g_autofree char *symbol = module ? symbol_at(module, home.offset, &within) : NULL;
    g_autofree char *member = symbol ? g_strdup_printf("%s+%" PRIu64, symbol, within) : NULL;
    g_autofree char *address = spelled_address(module, home.offset);
    record_set_text(entry, "symbol", within > 0 ? member : symbol);
    record_set_text(entry, "address", address);
}

void places_describe(Places *places, const ProfiledMutex *mutex, json_t *entry)
{
    json_t *callers = json_array();
    SourceLine site = {0};
    g_autofree char *function = NULL;
    for (int i = 0; i < TALLY_FRAMES && mutex->frames[i].offset != 0; i++) {
        const Module *module = module_of(places, mutex->frames[i]);
        uint64_t call = mutex->frames[i].offset - 1;
        uint64_t within = 0;
        g_autofree char *symbol = module ? symbol_at(module, call, &within) : NULL;
        g_autofree char *address = spelled_address(module, call);
        SourceLine line = module ? lines_find(module->lines, call) : (SourceLine){0};
        json_array_append_new(callers, json_text(symbol ? symbol : address));
        /* The first line of the user's own is past any wrapper, such as std::mutex::lock. */
        if (i == 0 || (line.file && !site.file)) {
            site = line;
            g_free(function);
            function = g_steal_pointer(&symbol);
        }
    }
    describe_home(places, mutex->home, entry);
    record_set_text(entry, "file", site.file);
    json_object_set_new(entry, "line", site.file ? json_integer(site.line) : json_null());
    record_set_text(entry, "function", function);
    json_object_set_new(entry, "callers", callers);
}
