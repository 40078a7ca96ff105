/* A bounded message queue for any number of senders and receivers. Messages keep their order. */
#pragma once

#include "scenario/scenario.h"
#include "semaphore.h"

#pragma GCC visibility push(hidden)

enum { MAILBOX_CAPACITY = SCALED(8, 2) };

typedef struct {
    int sender;
    long body;
} Message;

typedef struct {
    Semaphore spaces;
    Semaphore unread;
    pthread_mutex_t guard;
    Message messages[MAILBOX_CAPACITY];
    unsigned long sent;
    unsigned long received;
} Mailbox;

#define MAILBOX                                                                                    \
    {                                                                                              \
        .spaces = SEMAPHORE(MAILBOX_CAPACITY), .unread = SEMAPHORE(0),                             \
        .guard = PTHREAD_MUTEX_INITIALIZER                                                         \
    }

void mailbox_send(Mailbox *mailbox, Message message); /* blocks while it is full */
Message mailbox_receive(Mailbox *mailbox);            /* blocks while it is empty */

#pragma GCC visibility pop
