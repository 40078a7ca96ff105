/* Atomics, the heap, stacks, and the functions that touch memory for their caller. */
#define _GNU_SOURCE
#include "case.h"

#include <ctype.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    long low, high;
} Pair;

typedef struct {
    long values[5];
} Large;

static _Atomic Pair pair;
static _Atomic Large large;
static _Atomic double real;
static _Atomic(long *) cursor;
static atomic_uchar byte = 255;
static atomic_flag taken = ATOMIC_FLAG_INIT;
static long legacy, winners;

THREAD(add_to_pair)
{
    Pair old = atomic_load(&pair);
    while (!atomic_compare_exchange_weak(&pair, &old, ((Pair){old.low + 1, old.high + 1})))
        assert(old.low == old.high);
    real += 0.5;
    return argument;
}

THREAD(add_to_scalars)
{
    cursor++;
    byte++;
    __sync_fetch_and_add(&legacy, 1);
    if (!atomic_flag_test_and_set(&taken))
        winners++;
    return argument;
}

CASE(oversized_atomic) // sc cannot model an atomic whose size
{
    atomic_store(&large, (Large){0});
}

CASE(wide_atomics) // rc11 holds
{
    run_both(add_to_pair, add_to_pair, NULL);
    Pair last = pair;
    assert(last.high == 2 && real == 1);
}

CASE(weak_swap_trusted) // sc assertion
{
    assert(atomic_compare_exchange_weak(&byte, &(unsigned char){255}, 0));
}

CASE(scalar_atomics) // rc11 holds
{
    cursor = &legacy;
    run_both(add_to_scalars, add_to_scalars, NULL);
    assert(byte == 1 && legacy == 2 && winners == 1 && cursor != &legacy);
}

THREAD(add_to_pair_in_two_steps)
{
    Pair old = pair;
    pair = (Pair){old.low, old.high + 1};
    return argument;
}

CASE(wide_update_lost) // sc assertion
{
    run_both(add_to_pair_in_two_steps, add_to_pair_in_two_steps, NULL);
    Pair last = pair;
    assert(last.high == 2);
}

static struct {
    unsigned first : 3, second : 3;
    char apart;
} bits;

THREAD(set_first)
{
    bits.first = 1;
    return argument;
}

THREAD(set_second)
{
    bits.second = 1;
    return argument;
}

THREAD(set_apart)
{
    bits.apart = 1;
    return argument;
}

CASE(neighbouring_bit_fields) // sc assertion
{
    run_both(set_first, set_second, NULL);
    assert(bits.first && bits.second);
}

CASE(bit_field_beside_a_byte) // rc11 holds
{
    run_both(set_first, set_apart, NULL);
    assert(bits.first && bits.apart);
}

static Large shared;

static void expect_whole(Large copy)
{
    assert(copy.values[0] == copy.values[4]);
}

static Large ones(void)
{
    return (Large){{1, 1, 1, 1, 1}};
}

THREAD(pass_by_value)
{
    expect_whole(shared);
    return argument;
}

THREAD(assign_result)
{
    shared = ones();
    return argument;
}

CASE(struct_torn_by_value) // sc assertion
{
    run_both(pass_by_value, assign_result, NULL);
}

static char text[16] = "old";

THREAD(write_text)
{
    snprintf(text, sizeof text, "%d %s", 1, "new");
    return argument;
}

THREAD(print_text)
{
    printf("%d %5.1f %-8s\n", 1, 2.0, argument != NULL ? (char *)argument : text);
    usleep(10);
    return NULL;
}

THREAD(measure_text)
{
    return (char *)argument + strlen(text);
}

CASE(string_measured_while_written) // rc11 race
{
    run_both(write_text, measure_text, NULL);
}

CASE(string_printed_while_written) // rc11 race
{
    run_both(write_text, print_text, NULL);
}

CASE(string_printed_after_free) // sc after free
{
    char *copy = strdup("gone");
    pthread_t thread = start(print_text, copy);
    free(copy);
    pthread_join(thread, NULL);
}

static int by_value(const void *one, const void *other)
{
    return *(const int *)one - *(const int *)other;
}

CASE(library_results) // rc11 holds
{
    static int numbers[] = {3, 1, 2};
    pthread_join(start(write_text, NULL), NULL);
    assert(strcmp(text, "1 new") == 0 && atoi(text) == 1 && atof("0.5") == 0.5);
    assert(isdigit(text[0]) && toupper(text[2]) == 'N' && strspn(text, "1 ") == 2);
    memmove(text + 1, text, 6);
    assert(memcmp(text, "11 new", 7) == 0 && strcasecmp(text, "11 NEW") == 0);
    char *rest;
    assert(strcmp(strtok_r(text, " ", &rest), "11") == 0 && *strtok_r(NULL, " ", &rest) == 'n');
    qsort(numbers, 3, sizeof *numbers, by_value);
    assert(numbers[0] == 1 && numbers[2] == 3 && printf("%s!\n", text) == 4);
}

CASE(input) // sc cannot model the use of scanf
{
    scanf("%15s", text);
}

THREAD(release_block)
{
    free(argument);
    return NULL;
}

THREAD(read_number)
{
    legacy = *(int *)argument;
    return NULL;
}

CASE(freed_twice) // sc Double free
{
    run_both(release_block, release_block, malloc(4));
}

CASE(block_never_written) // sc never written
{
    pthread_join(start(read_number, malloc(4)), NULL);
}

CASE(block_moved_by_realloc) // sc after free
{
    int *block = calloc(1, sizeof *block);
    pthread_t thread = start(read_number, block);
    free(realloc(block, 64));
    pthread_join(thread, NULL);
}

CASE(block_overrun) // sc outside
{
    pthread_join(start(read_number, (int *)calloc(2, sizeof(int)) + 2), NULL);
}

static pthread_t start_on_a_local(void)
{
    int number = 1;
    return start(read_number, &number);
}

CASE(local_used_after_return) // sc has returned
{
    pthread_join(start_on_a_local(), NULL);
}

THREAD(exit_with_a_local)
{
    int result = argument == NULL;
    pthread_exit(&result);
}

CASE(local_used_after_exit) // sc has returned
{
    void *result;
    pthread_join(start(exit_with_a_local, NULL), &result);
    read_number(result);
}

THREAD(clear_byte)
{
    *(char *)argument = 0;
    return NULL;
}

THREAD(read_byte)
{
    legacy = *(char *)argument;
    return NULL;
}

static pthread_t start_on_a_byte(void *(*function)(void *))
{
    char local = 1;
    return start(function, &local);
}

CASE(byte_read_after_return) // sc has returned
{
    pthread_join(start_on_a_byte(read_byte), NULL);
}

CASE(byte_written_after_return) // tso has returned
{
    pthread_join(start_on_a_byte(clear_byte), NULL);
}

static _Thread_local char lent;

THREAD(return_own_byte)
{
    return argument == NULL ? &lent : NULL;
}

CASE(thread_local_used_after_join) // sc thread has ended
{
    void *result;
    pthread_join(start(return_own_byte, NULL), &result);
    read_byte(result);
}

THREAD(lend_own_byte)
{
    pthread_t borrower = start(clear_byte, &lent);
    return argument != NULL ? (void *)(long)pthread_join(borrower, NULL) : (void *)borrower;
}

CASE(thread_local_outlived) // sc thread has ended
{
    void *borrower;
    pthread_join(start(lend_own_byte, NULL), &borrower);
    pthread_join((pthread_t)borrower, NULL);
}

CASE(thread_local_lent_in_time) // rc11 holds
{
    pthread_join(start(lend_own_byte, &legacy), NULL);
}

typedef struct Node {
    struct Node *next;
    int value;
} Node;

THREAD(set_value)
{
    ((Node *)argument)->value = 1;
    return NULL;
}

CASE(field_of_a_block) // rc11 (set_value) writes block1.value
{
    Node *node = malloc(sizeof *node);
    run_both(set_value, set_value, node);
}

static _Thread_local int own = 5;

THREAD(add_own_to_slot)
{
    *(int *)argument += ++own;
    return NULL;
}

static int sum_on_the_stack(int count)
{
    int slots[count];
    pthread_t threads[count];
    for (int i = 0; i < count; i++) {
        slots[i] = i;
        pthread_create(&threads[i], NULL, add_own_to_slot, &slots[i]);
    }
    for (int i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
    return slots[0] + slots[count - 1];
}

CASE(stacks_and_thread_locals) // rc11 holds
{
    assert(sum_on_the_stack(2) == 13 && sum_on_the_stack(3) == 14 && own == 5);
}

THREAD(sum_half)
{
    int *half = argument;
    for (int i = 1; i < 500; i++)
        half[0] += half[i];
    return NULL;
}

CASE(array_on_the_stack) // rc11 holds
{
    int numbers[1000];
    for (int i = 0; i < 1000; i++)
        numbers[i] = 1;
    pthread_t other = start(sum_half, numbers + 500);
    pthread_join(start(sum_half, numbers), NULL);
    pthread_join(other, NULL);
    assert(numbers[0] + numbers[500] == 1000);
}

CASE(slot_on_the_stack_shared) // rc11 writes T0.slot
{
    int slot = 0;
    run_both(add_own_to_slot, add_own_to_slot, &slot);
}

static int descend(int depth)
{
    return depth < 0 ? 0 : descend(depth + 1) + 1;
}

CASE(endless_recursion) // sc overflows its stack
{
    descend(0);
}

CASE(unreachable_reached) // sc unreachable
{
    if (legacy == 0)
        __builtin_unreachable();
}
