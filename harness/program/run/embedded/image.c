/* Puts the program's variables back as they were when it was loaded, in place of a new process. */
#include "program/run/embedded/runtime.h"

#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Above this, zeroed pages are quicker to drop than to copy. */
enum { COPIED_ZEROS_LIMIT = 256 << 10 };

typedef void Constructor(int argc, char **argv, char **environment);

static struct {
    char *variables, *saved;
    size_t size;
    const char *zeros; /* where the variables with no initial value start */
    const char *thread_local_values;
    size_t thread_local_values_size, thread_local_size;
    Constructor **constructors;
    size_t constructor_count;
} image;

static void find_constructors(char *base, const Elf64_Dyn *entry)
{
    for (; entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag == DT_INIT_ARRAY)
            image.constructors = (Constructor **)(base + entry->d_un.d_ptr);
        if (entry->d_tag == DT_INIT_ARRAYSZ)
            image.constructor_count = entry->d_un.d_val / sizeof(Constructor *);
    }
}

/* The program is the first object that the loader lists. */
static int read_segments(struct dl_phdr_info *program, size_t size, void *unused)
{
    char *base = (char *)program->dlpi_addr;
    char *read_only_end = NULL;
    for (int i = 0; i < program->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &program->dlpi_phdr[i];
        char *start = base + segment->p_vaddr;
        if (segment->p_type == PT_LOAD) {
            image.variables = start;
            image.zeros = start + segment->p_filesz;
            runtime.end = start + segment->p_memsz;
        } else if (segment->p_type == PT_GNU_RELRO) {
            read_only_end = start + segment->p_memsz;
        } else if (segment->p_type == PT_DYNAMIC) {
            find_constructors(base, (const Elf64_Dyn *)start);
        } else if (segment->p_type == PT_TLS) {
            image.thread_local_values = start;
            image.thread_local_values_size = segment->p_filesz;
            image.thread_local_size = segment->p_memsz;
        }
    }
    runtime.base = base;
    if (read_only_end > image.variables)
        image.variables = read_only_end;
    return (void)size, (void)unused, 1;
}

void image_save(void)
{
    dl_iterate_phdr(read_segments, NULL);
    const char *end = runtime.end;
    if (end - image.zeros > COPIED_ZEROS_LIMIT)
        end = image.zeros + (-(uintptr_t)image.zeros & (uintptr_t)(getpagesize() - 1));
    image.size = end > image.variables ? (size_t)(end - image.variables) : 0;
    image.saved = malloc(image.size + 1);
    if (!image.saved)
        fault_raise(FAULT_REFUSED, "the system has no room for a copy of the program's variables");
    memcpy(image.saved, image.variables, image.size);
}

void image_restore(void)
{
    char *copied_end = image.variables + image.size;
    memcpy(image.variables, image.saved, image.size);
    if (copied_end < runtime.end)
        madvise(copied_end, (size_t)(runtime.end - copied_end), MADV_DONTNEED);
}

static int find_thread_locals(struct dl_phdr_info *program, size_t size, void *unused)
{
    self->thread_locals = program->dlpi_tls_data;
    return (void)size, (void)unused, 1;
}

void image_reset_thread_locals(void)
{
    if (image.thread_local_size == 0)
        return;
    if (!self->thread_locals)
        dl_iterate_phdr(find_thread_locals, NULL);
    if (!self->thread_locals)
        fault_raise(FAULT_REFUSED, "its thread-local variables cannot be found");
    memset(self->thread_locals, 0, image.thread_local_size);
    memcpy(self->thread_locals, image.thread_local_values, image.thread_local_values_size);
}

void image_construct(int argc, char **argv)
{
    for (size_t i = 0; i < image.constructor_count; i++)
        image.constructors[i](argc, argv, environ);
}
