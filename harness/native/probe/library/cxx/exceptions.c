/* throw and catch, and the unwinding that pthread_exit does. The compiler's own unwinder walks the
 * frames, afresh from each landing pad, so it remembers nothing while the thread runs.
 * Invariant: all that changes about an exception is in a Token, which lies in the thread's
 * registers or its ThreadState. The exception itself is an ordinary block of the heap. */
#include "native/probe/library/cxx/cxx.h"

#include <unwind.h>

/* The object's address, with these flags, and the place of the base that was caught. */
typedef uintptr_t Token;

enum {
    KEPT = 1, /* a std::exception_ptr has it, so it is never destroyed */
    RETHROWN = 2,
    IS_POINTER = 4, /* the clause gets the object's value, not its address */
    OFFSET_SHIFT = 48,
};

/* Lies before the object. For pthread_exit the type is NULL, and the object is the result. */
typedef struct {
    const TypeInfo *type;
    void (*destructor)(void *);
} Header;

typedef struct {
    struct _Unwind_Exception unwinders;
    Call call;
    Token token;
    const TypeInfo *type;
    bool in_subject; /* the walk has left the probe's own frames */
    bool is_caught;
} Flight;

static char *object_of(Token token)
{
    return (char *)(token & ((UINT64_C(1) << OFFSET_SHIFT) - sizeof(Header)));
}

static Header *header_of(Token token)
{
    return (Header *)object_of(token) - 1;
}

static bool catches(const TypeInfo *wanted, void *context)
{
    Flight *flight = context;
    char *object = object_of(flight->token);

    if (wanted == NULL || flight->type == NULL)
        return wanted == NULL;
    bool is_pointer = type_is_pointer(wanted);
    if (is_pointer && type_is_pointer(flight->type) && wanted != flight->type)
        probe_end(EVENT_REFUSED, "catching a pointer as another type", flight->call.pc);
    char *base = type_find_base(flight->call, flight->type, object, wanted);
    if (base != NULL)
        flight->token |= (Token)(base - object) << OFFSET_SHIFT | (is_pointer ? IS_POINTER : 0);
    return base != NULL;
}

static bool has_left_subject(Flight *flight, struct _Unwind_Context *frame)
{
    bool was_inside = flight->in_subject;
    flight->in_subject = block_holds(probe.image.mapped, (char *)_Unwind_GetIP(frame), 0);
    return was_inside && !flight->in_subject;
}

static _Unwind_Reason_Code look_for_clause(struct _Unwind_Context *frame, void *context)
{
    Flight *flight = context;

    if (has_left_subject(flight, frame))
        return _URC_END_OF_STACK;
    LandingPad pad = flight->in_subject ? landing_pad_of(frame, catches, flight) : (LandingPad){0};
    flight->is_caught = pad.selector != 0;
    return flight->is_caught || pad.forbidden ? _URC_END_OF_STACK : _URC_NO_REASON;
}

_Noreturn static void end_uncaught(Call call)
{
    if (own_state()->initialisers_running > 0)
        probe_end(EVENT_REFUSED, "leaving call_once or pthread_once by an exception", call.pc);
    probe_crash(CRASH_ASSERTION, "throws an exception that nothing catches", call.pc);
}

static _Unwind_Reason_Code stop_outside_subject(int version, _Unwind_Action actions,
                                                _Unwind_Exception_Class class,
                                                struct _Unwind_Exception *exception,
                                                struct _Unwind_Context *frame, void *context)
{
    Flight *flight = context;

    (void)version, (void)class, (void)exception;
    if (!has_left_subject(flight, frame) && !(actions & _UA_END_OF_STACK))
        return _URC_NO_REASON;
    if (flight->type != NULL || own_state()->initialisers_running > 0)
        end_uncaught(flight->call);
    thread_finish(flight->call, read_pointer(flight->call, object_of(flight->token)));
}

_Unwind_Reason_Code HOOK(__gxx_personality_v0)(int version, _Unwind_Action actions,
                                               _Unwind_Exception_Class class, Flight *flight,
                                               struct _Unwind_Context *frame)
{
    LandingPad pad = landing_pad_of(frame, catches, flight);

    (void)version, (void)actions, (void)class;
    if (pad.forbidden)
        end_uncaught(flight->call);
    if (pad.address == 0)
        return _URC_CONTINUE_UNWIND;
    _Unwind_SetGR(frame, __builtin_eh_return_data_regno(0), flight->token);
    _Unwind_SetGR(frame, __builtin_eh_return_data_regno(1), (uintptr_t)pad.selector);
    _Unwind_SetIP(frame, pad.address);
    calls_leave_litter(PROBE_UNWINDER_STACK);
    return _URC_INSTALL_CONTEXT;
}

SAME_HOOK(__gcc_personality_v0, __gxx_personality_v0)

static Flight flight_of(Call call, Token token)
{
    return (Flight){.call = call,
                    .token = (Token)object_of(token) | (token & KEPT),
                    .type = read_pointer(call, &header_of(token)->type)};
}

_Noreturn static void unwind(Call call, Token token)
{
    Flight flight = flight_of(call, token);

    calls_leave_litter(PROBE_UNWINDER_STACK);
    _Unwind_ForcedUnwind(&flight.unwinders, stop_outside_subject, &flight);
    probe_end(EVENT_REFUSED, "unwinding this stack", call.pc);
}

/* Looks ahead first, so that an exception that nothing catches is blamed on its throw. */
_Noreturn static void launch(Call call, Token token)
{
    Flight flight = flight_of(call, token);

    calls_leave_litter(PROBE_UNWINDER_STACK);
    _Unwind_Backtrace(look_for_clause, &flight);
    if (!flight.is_caught && flight.type != NULL)
        end_uncaught(call);
    own_state()->exceptions_in_flight++;
    unwind(call, token);
}

void HOOK(_Unwind_Resume)(Token token)
{
    unwind(CALL_OF("throw"), token);
}

void *exception_allocate(Call call, size_t size)
{
    return (Header *)heap_allocate(call, 1, sizeof(Header) + size, false) + 1;
}

static void describe(Call call, void *object, Header header)
{
    probe_write(call, header_of((Token)object), &header, sizeof header);
}

void exception_throw(Call call, void *object, const TypeInfo *type, void (*destructor)(void *))
{
    describe(call, object, (Header){type, destructor});
    launch(call, (Token)object);
}

void thread_unwind(Call call, void *result)
{
    if (!probe.image.unwinds || !probe.is_program)
        thread_finish(call, result);
    void *object = exception_allocate(call, sizeof result);
    write_pointer(call, object, result);
    exception_throw(call, object, NULL, NULL);
}

void *HOOK(__cxa_allocate_exception)(size_t size)
{
    return exception_allocate(CALL_OF("throw"), size);
}

void HOOK(__cxa_free_exception)(void *object)
{
    heap_free(CALL_OF("throw"), header_of((Token)object));
}

void HOOK(__cxa_throw)(void *object, const TypeInfo *type, void (*destructor)(void *))
{
    exception_throw(CALL_OF("throw"), object, type, destructor);
}

/* Changes the flags of each catch clause that has this exception, and says how many do. */
static int mark_caught(Token token, Token set, Token cleared)
{
    ThreadState *state = own_state();
    int clauses = 0;

    for (Token *caught = state->caught; caught < state->caught + state->caught_count; caught++) {
        if (object_of(*caught) == object_of(token)) {
            *caught = (*caught | set) & ~cleared;
            clauses++;
        }
    }
    return clauses;
}

static void *caught_part(Call call, Token token)
{
    return token & IS_POINTER ? read_pointer(call, object_of(token))
                              : object_of(token) + (token >> OFFSET_SHIFT);
}

void *HOOK(__cxa_get_exception_ptr)(Token token)
{
    return caught_part(CALL_OF("catch"), token);
}

void *HOOK(__cxa_begin_catch)(Token token)
{
    ThreadState *state = own_state();

    if (state->caught_count == G_N_ELEMENTS(state->caught))
        probe_end(EVENT_REFUSED, "being in more than three catch clauses at once", CALLER);
    mark_caught(token, 0, RETHROWN);
    state->caught[state->caught_count++] = token;
    state->exceptions_in_flight--;
    return caught_part(CALL_OF("catch"), token);
}

void HOOK(__cxa_end_catch)(void)
{
    Call call = CALL_OF("catch");
    ThreadState *state = own_state();
    Token token = state->caught[--state->caught_count];

    state->caught[state->caught_count] = 0;
    if ((token & (KEPT | RETHROWN)) != 0 || mark_caught(token, 0, 0) > 0)
        return;
    if (read_pointer(call, &header_of(token)->type) == NULL)
        probe_crash(CRASH_ASSERTION, "catches pthread_exit and does not throw it on", call.pc);
    void (*destructor)(void *) =
        (void (*)(void *))read_pointer(call, &header_of(token)->destructor);
    if (destructor != NULL)
        destructor(object_of(token));
    heap_free(call, header_of(token));
}

/* 0 outside every catch clause. */
static Token innermost_caught(void)
{
    return own_state()->caught_count > 0 ? own_state()->caught[own_state()->caught_count - 1] : 0;
}

_Noreturn static void throw_again(Call call, Token token)
{
    if (object_of(token) == NULL)
        probe_crash(CRASH_ASSERTION, "rethrows when there is no exception", call.pc);
    mark_caught(token, RETHROWN, 0);
    launch(call, token);
}

void HOOK(__cxa_rethrow)(void)
{
    throw_again(CALL_OF("throw"), innermost_caught());
}

int HOOK(_ZSt19uncaught_exceptionsv)(void)
{
    return own_state()->exceptions_in_flight;
}

bool HOOK(_ZSt18uncaught_exceptionv)(void)
{
    return own_state()->exceptions_in_flight > 0;
}

/* A std::exception_ptr is the object's address. */

#if RETURNS_THROUGH_ARGUMENT
void *HOOK(_ZSt17current_exceptionv)(void *pointer)
{
    mark_caught(innermost_caught(), KEPT, 0);
    write_pointer(CALL_OF("std::current_exception"), pointer, object_of(innermost_caught()));
    return pointer;
}
#endif

void HOOK(_ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE)(const void *pointer)
{
    Call call = CALL_OF("std::rethrow_exception");
    throw_again(call, (Token)read_pointer(call, pointer) | KEPT);
}

void HOOK(__cxa_init_primary_exception)(void *object, const TypeInfo *type,
                                        void (*destructor)(void *))
{
    describe(CALL_OF("std::make_exception_ptr"), object, (Header){type, destructor});
}

void HOOK(_ZNSt15__exception_ptr13exception_ptrC1EPv)(void *pointer, void *object)
{
    write_pointer(CALL_OF("std::make_exception_ptr"), pointer, object);
}
