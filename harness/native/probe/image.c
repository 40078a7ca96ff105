#include "native/probe/image.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { IMAGE_SIZE_LIMIT = 256 << 20 };

#if defined(__x86_64__)
enum { RELOCATE_THREAD_LOCAL = R_X86_64_TPOFF64 };
#elif defined(__aarch64__)
enum { RELOCATE_THREAD_LOCAL = R_AARCH64_TLS_TPREL };
#else
enum { RELOCATE_THREAD_LOCAL = R_RISCV_TLS_TPREL64 };
#endif

static const Elf64_Ehdr *header(const Image *image)
{
    return (const Elf64_Ehdr *)image->file;
}

static const Elf64_Phdr *segment(const Image *image, size_t index)
{
    return (const Elf64_Phdr *)(image->file + header(image)->e_phoff) + index;
}

static const Elf64_Shdr *section(const Image *image, size_t index)
{
    return (const Elf64_Shdr *)(image->file + header(image)->e_shoff) + index;
}

static const Elf64_Sym *symbol(const Image *image, const Elf64_Shdr *table, size_t index)
{
    return (const Elf64_Sym *)(image->file + table->sh_offset) + index;
}

static const char *name_of(const Image *image, const Elf64_Shdr *table, const Elf64_Sym *entry)
{
    return image->file + section(image, table->sh_link)->sh_offset + entry->st_name;
}

static const Elf64_Sym *find_symbol(const Image *image, const char *name)
{
    for (size_t i = 0; i < header(image)->e_shnum; i++) {
        const Elf64_Shdr *table = section(image, i);
        size_t count = table->sh_type == SHT_SYMTAB ? table->sh_size / sizeof(Elf64_Sym) : 0;
        for (const Elf64_Sym *entry = symbol(image, table, 0); count-- > 0; entry++)
            if (ELF64_ST_TYPE(entry->st_info) != STT_FILE &&
                strcmp(name_of(image, table, entry), name) == 0)
                return entry;
    }
    return NULL;
}

void *image_function(const Image *image, const char *name)
{
    const Elf64_Sym *entry = find_symbol(image, name);
    bool defined =
        entry && entry->st_shndx != SHN_UNDEF && ELF64_ST_TYPE(entry->st_info) == STT_FUNC;
    return defined ? image->mapped.start + entry->st_value : NULL;
}

bool image_imports(const Image *image, const char *name)
{
    const Elf64_Sym *entry = find_symbol(image, name);
    return entry && entry->st_shndx == SHN_UNDEF;
}

static bool map_segments(Image *image, GError **error)
{
    size_t size = 0;
    for (size_t i = 0; i < header(image)->e_phnum; i++)
        size = MAX(size, segment(image, i)->p_vaddr + segment(image, i)->p_memsz);
    if (size > IMAGE_SIZE_LIMIT)
        return fail(error, "more than 256 MB of variables cannot be modelled");
    char *base = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (base == MAP_FAILED)
        return fail(error, "cannot map the lock: %s", g_strerror(errno));
    image->mapped = (Block){base, size};
    for (size_t i = 0; i < header(image)->e_phnum; i++) {
        const Elf64_Phdr *part = segment(image, i);
        if (part->p_type == PT_LOAD)
            memcpy(base + part->p_vaddr, image->file + part->p_offset, part->p_filesz);
        if (part->p_type == PT_TLS) {
            image->thread_local_values = (Block){base + part->p_vaddr, part->p_filesz};
            image->thread_local_size = part->p_memsz;
        }
    }
    return true;
}

/* Every other relocation in a library is a symbol's address, or the base, plus the addend. */
static void relocate(Image *image, const Elf64_Shdr *list, void *(*bind)(const char *name))
{
    const Elf64_Shdr *table = section(image, list->sh_link);
    const Elf64_Rela *entry = (const Elf64_Rela *)(image->file + list->sh_offset);

    for (size_t left = list->sh_size / sizeof *entry; left > 0; left--, entry++) {
        const Elf64_Sym *target = symbol(image, table, ELF64_R_SYM(entry->r_info));
        char *slot = image->mapped.start + entry->r_offset;
        uint64_t offset = target->st_value + (uint64_t)entry->r_addend;
        if (ELF64_R_TYPE(entry->r_info) == RELOCATE_THREAD_LOCAL) {
            ThreadLocalSlot thread_local = {slot, offset};
            g_array_append_val(image->thread_local_slots, thread_local);
        } else if (ELF64_R_TYPE(entry->r_info) != 0) {
            bool imported = ELF64_R_SYM(entry->r_info) != 0 && target->st_shndx == SHN_UNDEF;
            void *base = imported ? bind(name_of(image, table, target)) : image->mapped.start;
            poke(slot, sizeof base, (uintptr_t)base + offset);
        }
    }
}

static bool protect_code(const Image *image, GError **error)
{
    for (size_t i = 0; i < header(image)->e_phnum; i++) {
        const Elf64_Phdr *part = segment(image, i);
        if (part->p_type != PT_LOAD || (part->p_flags & PF_W))
            continue;
        size_t slack = part->p_vaddr % (size_t)getpagesize();
        char *start = image->mapped.start + part->p_vaddr;
        __builtin___clear_cache(start, start + part->p_memsz);
        int protection = PROT_READ | (part->p_flags & PF_X ? PROT_EXEC : 0);
        if (mprotect(start - slack, part->p_memsz + slack, protection) != 0)
            return fail(error, "cannot map the lock's code: %s", g_strerror(errno));
    }
    return true;
}

bool image_load(Image *image, const char *path, void *(*bind)(const char *name), GError **error)
{
    size_t size = 0;
    *image = (Image){.thread_local_slots = g_array_new(FALSE, FALSE, sizeof(ThreadLocalSlot))};
    if (!g_file_get_contents(path, &image->file, &size, error))
        return false;
    if (size < sizeof(Elf64_Ehdr) || memcmp(image->file, ELFMAG, SELFMAG) != 0 ||
        size < header(image)->e_shoff + header(image)->e_shnum * sizeof(Elf64_Shdr))
        return fail(error, "%s is damaged; remove it", path);
    if (!map_segments(image, error))
        return false;
    for (size_t i = 0; i < header(image)->e_shnum; i++) {
        const Elf64_Shdr *part = section(image, i);
        if (part->sh_type == SHT_RELA)
            relocate(image, part, bind);
        if (part->sh_type == SHT_INIT_ARRAY)
            image->constructors = (Block){image->mapped.start + part->sh_addr, part->sh_size};
    }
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
