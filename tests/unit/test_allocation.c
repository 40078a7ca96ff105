#include "scenario/ledger.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

static const ResourceType PEN = {"pen", 1};
static const ResourceType INK = {"ink", 1};
static const ResourceType DISKS = {"disks", 2};
static const ResourceType TAPES = {"tapes", 2};

static bool on_cycle(Ledger *ledger, Relation relation, int thread, const ResourceType *type)
{
    Allocation *graph = &ledger->now;
    return allocation_on_cycle(graph, relation, thread, allocation_resource(graph, type));
}

static void a_chain_is_no_deadlock(void **state)
{
    (void)state;
    Ledger ledger = {.guard = PTHREAD_MUTEX_INITIALIZER};
    ledger_grant(&ledger, 0, &PEN);
    ledger_grant(&ledger, 1, &INK);
    assert_false(ledger_request(&ledger, 0, &INK));
    assert_false(ledger_request(&ledger, 2, &PEN));
    assert_int_equal(ledger.cycles, 0);
}

static void a_bystander_is_deadlocked_but_off_the_cycle(void **state)
{
    (void)state;
    Ledger ledger = {.guard = PTHREAD_MUTEX_INITIALIZER};
    ledger_grant(&ledger, 0, &PEN);
    ledger_grant(&ledger, 1, &INK);
    assert_false(ledger_request(&ledger, 2, &PEN));
    assert_false(ledger_request(&ledger, 0, &INK));
    assert_true(ledger_request(&ledger, 1, &PEN));
    assert_int_equal(allocation_reduce(&ledger.most_tangled), 0x7);
    assert_true(on_cycle(&ledger, HOLDS, 0, &PEN));
    assert_true(on_cycle(&ledger, AWAITS, 1, &PEN));
    assert_false(on_cycle(&ledger, AWAITS, 2, &PEN));
    assert_false(ledger_request(&ledger, 3, &INK)); /* one deadlock is reported once */
}

static void a_cycle_deadlocks_only_when_no_holder_can_finish(void **state)
{
    (void)state;
    Ledger ledger = {.guard = PTHREAD_MUTEX_INITIALIZER};
    for (int thread = 0; thread < 4; thread++)
        ledger_grant(&ledger, thread, thread % 2 ? &TAPES : &DISKS);
    assert_false(ledger_request(&ledger, 0, &TAPES));
    assert_false(ledger_request(&ledger, 1, &DISKS));
    assert_int_equal(ledger.cycles, 1);
    assert_false(on_cycle(&ledger, HOLDS, 2, &DISKS));
    assert_false(ledger_request(&ledger, 2, &TAPES));
    assert_true(ledger_request(&ledger, 3, &DISKS));
}

static void a_request_for_a_free_instance_closes_no_cycle(void **state)
{
    (void)state;
    Ledger ledger = {.guard = PTHREAD_MUTEX_INITIALIZER};
    ledger_grant(&ledger, 0, &DISKS);
    ledger_grant(&ledger, 2, &DISKS);
    ledger_grant(&ledger, 1, &PEN);
    ledger_release(&ledger, 2, &DISKS);
    assert_false(ledger_request(&ledger, 0, &PEN));
    assert_false(ledger_request(&ledger, 1, &DISKS));
    assert_int_equal(ledger.cycles, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chain_is_no_deadlock),
        cmocka_unit_test(a_bystander_is_deadlocked_but_off_the_cycle),
        cmocka_unit_test(a_cycle_deadlocks_only_when_no_holder_can_finish),
        cmocka_unit_test(a_request_for_a_free_instance_closes_no_cycle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
