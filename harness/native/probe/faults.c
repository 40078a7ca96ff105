/* Turns a fault in a running thread into the event that ends it. */
#include "native/probe/internal.h"

#include <signal.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

enum { FAULT_STACK_SIZE = 1 << 18 };

#if defined(__x86_64__)
#define STACK_POINTER(machine) ((machine).gregs[REG_RSP])
#define RETURN_ADDRESS(machine) (*(const void **)STACK_POINTER(machine))
#elif defined(__aarch64__)
#define STACK_POINTER(machine) ((machine).sp)
#define RETURN_ADDRESS(machine) ((const void *)(machine).regs[30])
#else
#define STACK_POINTER(machine) ((machine).__gregs[REG_SP])
#define RETURN_ADDRESS(machine) ((const void *)(machine).__gregs[REG_RA])
#endif

static Event fault_event(int number, const void *address, const ucontext_t *context)
{
    const char *import = number == SIGSEGV ? probe_import_at(address) : NULL;
    Event event = {.kind = EVENT_CRASH, .operand = CRASH_MEMORY, .pc = probe.last_block};

    if (import != NULL) {
        const void *caller = RETURN_ADDRESS(context->uc_mcontext);
        bool is_call = block_holds(probe.image.mapped, caller, 0);
        return (Event){.kind = EVENT_REFUSED, .text = import, .pc = is_call ? caller : event.pc};
    }
    char *stack_pointer = (char *)STACK_POINTER(context->uc_mcontext);
    if (number == SIGFPE) {
        event.operand = CRASH_ASSERTION;
        event.text = "divides by zero";
    } else if (stack_pointer < region_start(REGION_STACK, probe.thread) + getpagesize()) {
        event.text = "overflows its stack";
    } else {
        event.text = "crashes";
    }
    return event;
}

static void on_fault(int number, siginfo_t *information, void *context)
{
    if (probe.running == NULL) {
        signal(number, SIG_DFL);
        return;
    }
    probe.running->event = fault_event(number, information->si_addr, context);
    probe.running->stack_pointer = (char *)probe.running;
    probe.pending = (PendingStore){0};
    coroutine_abandon();
}

void probe_catch_faults(void)
{
    static const int FAULTS[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP};
    static _Thread_local bool catching;
    if (catching)
        return;
    catching = true;

    stack_t spare = {0};
    if (sigaltstack(NULL, &spare) != 0 || (spare.ss_flags & SS_DISABLE)) {
        spare = (stack_t){.ss_sp = mmap(NULL, FAULT_STACK_SIZE, PROT_READ | PROT_WRITE,
                                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0),
                          .ss_size = FAULT_STACK_SIZE};
        sigaltstack(&spare, NULL);
    }
    struct sigaction action = {.sa_sigaction = on_fault,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    for (size_t i = 0; i < G_N_ELEMENTS(FAULTS); i++)
        sigaction(FAULTS[i], &action, NULL);
}
