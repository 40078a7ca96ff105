#include "native/probe/image.h"

#include <errno.h>
#include <fcntl.h>
#include <gelf.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { IMAGE_SIZE_LIMIT = 256 << 20 };

#if defined(__x86_64__)
enum { FROM_THREAD_POINTER = R_X86_64_TPOFF64, IN_THREAD_STORAGE = R_X86_64_DTPOFF64 };
#elif defined(__aarch64__)
enum { FROM_THREAD_POINTER = R_AARCH64_TLS_TPREL, IN_THREAD_STORAGE = R_AARCH64_TLS_DTPREL };
#else
enum { FROM_THREAD_POINTER = R_RISCV_TLS_TPREL64, IN_THREAD_STORAGE = R_RISCV_TLS_DTPREL64 };
#endif

typedef struct {
    GElf_Sym entry;
    const char *name;
} Symbol;

static bool read_symbol(const Image *image, Elf_Scn *table, size_t index, Symbol *symbol)
{
    GElf_Shdr header;
    if (!gelf_getshdr(table, &header) ||
        !gelf_getsym(elf_getdata(table, NULL), (int)index, &symbol->entry))
        return false;
    symbol->name = elf_strptr(image->elf, header.sh_link, symbol->entry.st_name);
    return symbol->name != NULL;
}

/* The next section of that type after `section`, which is NULL at first. */
static Elf_Scn *next_section(const Image *image, Elf_Scn *section, unsigned type, GElf_Shdr *header)
{
    while ((section = elf_nextscn(image->elf, section)) != NULL)
        if (gelf_getshdr(section, header) && header->sh_type == type)
            break;
    return section;
}

static bool find_symbol(const Image *image, const char *name, Symbol *symbol)
{
    GElf_Shdr header;
    Elf_Scn *table = next_section(image, NULL, SHT_SYMTAB, &header);
    for (size_t i = 0; name != NULL && read_symbol(image, table, i, symbol); i++)
        if (GELF_ST_TYPE(symbol->entry.st_info) != STT_FILE && strcmp(symbol->name, name) == 0)
            return true;
    return false;
}

void *image_function(const Image *image, const char *name)
{
    Symbol symbol;
    bool defined = find_symbol(image, name, &symbol) && symbol.entry.st_shndx != SHN_UNDEF &&
                   GELF_ST_TYPE(symbol.entry.st_info) == STT_FUNC;
    return defined ? image->mapped.start + symbol.entry.st_value : NULL;
}

bool image_imports(const Image *image, const char *name)
{
    Symbol symbol;
    return find_symbol(image, name, &symbol) && symbol.entry.st_shndx == SHN_UNDEF;
}

static bool reserve(Image *image, GError **error)
{
    GElf_Phdr part;
    size_t size = 0;
    size_t alignment = (size_t)getpagesize();

    for (int i = 0; gelf_getphdr(image->elf, i, &part); i++) {
        size = MAX(size, part.p_vaddr + part.p_memsz);
        alignment = MAX(alignment, part.p_align);
    }
    if (size > IMAGE_SIZE_LIMIT)
        return fail(error, "more than 256 MB of variables cannot be modelled");
    char *base =
        mmap(NULL, size + alignment, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (base == MAP_FAILED)
        return fail(error, "cannot map the compiled code: %s", g_strerror(errno));
    image->mapped = (Block){base + -(uintptr_t)base % alignment, size};
    return true;
}

static bool copy_segments(Image *image)
{
    GElf_Phdr part;
    char *base = image->mapped.start;
    size_t constant_size = 0;

    for (int i = 0; gelf_getphdr(image->elf, i, &part); i++) {
        if (part.p_type == PT_LOAD && part.p_filesz > 0) {
            Elf_Data *bytes =
                elf_getdata_rawchunk(image->elf, (int64_t)part.p_offset, part.p_filesz, ELF_T_BYTE);
            if (bytes == NULL)
                return false;
            memcpy(base + part.p_vaddr, bytes->d_buf, bytes->d_size);
        }
        if (part.p_type == PT_TLS) {
            image->thread_local_values = (Block){base + part.p_vaddr, part.p_filesz};
            image->thread_local_size = part.p_memsz;
        }
        if (part.p_type == PT_GNU_RELRO || (part.p_type == PT_LOAD && !(part.p_flags & PF_W)))
            constant_size = MAX(constant_size, part.p_vaddr + part.p_memsz);
    }
    image->writable = (Block){base + constant_size, image->mapped.size - constant_size};
    return true;
}

size_t image_thread_local_import(const Image *image, const char *name)
{
    return GPOINTER_TO_SIZE(g_hash_table_lookup(image->thread_local_imports, name));
}

static uint64_t place_thread_local_import(Image *image, const char *name)
{
    if (!g_hash_table_contains(image->thread_local_imports, name)) {
        size_t offset = image->thread_local_size + -image->thread_local_size % sizeof(void *);
        g_hash_table_insert(image->thread_local_imports, (char *)name, GSIZE_TO_POINTER(offset));
        image->thread_local_size = offset + sizeof(void *);
    }
    return image_thread_local_import(image, name);
}

/* Apart from thread-local ones, a library's relocation is an address plus the addend. */
static void relocate(Image *image, const GElf_Rela *entry, const Symbol *target,
                     void *(*bind)(const char *name))
{
    char *slot = image->mapped.start + entry->r_offset;
    uint64_t type = GELF_R_TYPE(entry->r_info);
    uint64_t offset = target->entry.st_value + (uint64_t)entry->r_addend;
    bool imported = GELF_R_SYM(entry->r_info) != 0 && target->entry.st_shndx == SHN_UNDEF;

    if (imported && GELF_ST_TYPE(target->entry.st_info) == STT_TLS) {
        offset += place_thread_local_import(image, target->name);
        imported = false;
    }
    if (type == FROM_THREAD_POINTER) {
        ThreadLocalSlot thread_local = {slot, offset};
        g_array_append_val(image->thread_local_slots, thread_local);
    } else if (type == IN_THREAD_STORAGE) {
        poke(slot, sizeof offset, offset);
    } else if (type != 0) {
        void *base = imported ? bind(target->name) : image->mapped.start;
        poke(slot, sizeof base, (uintptr_t)base + offset);
    }
}

static bool relocate_all(Image *image, void *(*bind)(const char *name))
{
    GElf_Shdr header;
    for (Elf_Scn *list = NULL; (list = next_section(image, list, SHT_RELA, &header)) != NULL;) {
        GElf_Rela entry;
        for (int i = 0; gelf_getrela(elf_getdata(list, NULL), i, &entry); i++) {
            Symbol target;
            if (!read_symbol(image, elf_getscn(image->elf, header.sh_link),
                             GELF_R_SYM(entry.r_info), &target))
                return false;
            relocate(image, &entry, &target, bind);
        }
    }
    return true;
}

static Block section_bytes(const Image *image, unsigned type)
{
    GElf_Shdr header;
    if (next_section(image, NULL, type, &header) == NULL)
        return (Block){0};
    return (Block){image->mapped.start + header.sh_addr, header.sh_size};
}

void __register_frame(void *frames); // NOLINT(bugprone-reserved-identifier): the unwinder's name

/* The unwinder finds only what the system's loader mapped. Its table must end in a zero. */
static void register_frames(Image *image)
{
    GElf_Shdr header;
    size_t names = 0;

    elf_getshdrstrndx(image->elf, &names);
    for (Elf_Scn *at = NULL; (at = elf_nextscn(image->elf, at)) && gelf_getshdr(at, &header);)
        if (g_strcmp0(elf_strptr(image->elf, names, header.sh_name), ".eh_frame") == 0 &&
            (image->unwinds || peek(image->mapped.start + header.sh_addr + header.sh_size, 4) == 0))
            __register_frame(image->mapped.start + header.sh_addr);
}

static bool protect_code(const Image *image, GError **error)
{
    GElf_Phdr part;
    for (int i = 0; gelf_getphdr(image->elf, i, &part); i++) {
        if (part.p_type != PT_LOAD || (part.p_flags & PF_W))
            continue;
        size_t slack = part.p_vaddr % (size_t)getpagesize();
        char *start = image->mapped.start + part.p_vaddr;
        __builtin___clear_cache(start, start + part.p_memsz);
        int protection = PROT_READ | (part.p_flags & PF_X ? PROT_EXEC : 0);
        if (mprotect(start - slack, part.p_memsz + slack, protection) != 0)
            return fail(error, "cannot map the compiled code: %s", g_strerror(errno));
    }
    return true;
}

bool image_load(Image *image, const char *path, void *(*bind)(const char *name), GError **error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return fail(error, "%s: %s", path, g_strerror(errno));
    elf_version(EV_CURRENT);
    *image = (Image){.elf = elf_begin(file, ELF_C_READ_MMAP, NULL),
                     .thread_local_slots = g_array_new(FALSE, FALSE, sizeof(ThreadLocalSlot)),
                     .thread_local_imports = g_hash_table_new(g_str_hash, g_str_equal)};
    GElf_Shdr symbols;
    if (next_section(image, NULL, SHT_SYMTAB, &symbols) == NULL)
        return fail(error, "%s is damaged; remove it", path);
    if (!reserve(image, error))
        return false;
    if (!copy_segments(image) || !relocate_all(image, bind))
        return fail(error, "%s is damaged; remove it", path);
    image->constructors = section_bytes(image, SHT_INIT_ARRAY);
    image->destructors = section_bytes(image, SHT_FINI_ARRAY);
    image->unwinds = image_imports(image, "__gxx_personality_v0") ||
                     image_imports(image, "__gcc_personality_v0");
    register_frames(image);
    return protect_code(image, error);
}

void image_use_thread_locals(const Image *image, const char *storage)
{
    uintptr_t distance = (uintptr_t)storage - (uintptr_t)__builtin_thread_pointer();
    for (guint i = 0; i < image->thread_local_slots->len; i++) {
        ThreadLocalSlot entry = g_array_index(image->thread_local_slots, ThreadLocalSlot, i);
        poke(entry.slot, sizeof distance, distance + entry.offset);
    }
}
