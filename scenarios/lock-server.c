/* Exclusion with no shared lock: clients ask a server, which grants one request at a time. It
 * protects the resource only from those who ask. */
#include "scenario/scenario.h"
#include "sync/mailbox.h"

enum { CLIENTS = 2, SERVER = CLIENTS };
enum { REQUEST, GRANT, RELEASE };

static Mailbox mailboxes[CLIENTS + 1] = {MAILBOX, MAILBOX, MAILBOX};
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static atomic_int inside;

static void send_to(int thread, long body)
{
    mailbox_send(&mailboxes[thread], (Message){thread_number(), body});
}

static void server(void)
{
    int queue[CLIENTS]; /* the holder, and then those who wait */
    unsigned long requests = 0;
    unsigned long releases = 0;
    for (unsigned long grants = 0; running();) {
        Message message = mailbox_receive(&mailboxes[SERVER]);
        if (message.body == REQUEST)
            queue[requests++ % CLIENTS] = message.sender;
        else
            releases++;
        if (grants == releases && grants < requests) {
            int next = queue[grants++ % CLIENTS];
            step("grants client #", next);
            send_to(next, GRANT);
        }
    }
}

static void use_resource(void)
{
    count_faults("collision", inside++ > 0);
    opening("enters", .if_inside = "enters as well");
    linger();
    closing("leaves");
    inside--;
    completed();
}

static void client(void)
{
    while (running()) {
        step("requests");
        send_to(SERVER, REQUEST);
        mailbox_receive(&mailboxes[thread_number()]);
        use_resource();
        send_to(SERVER, RELEASE);
    }
}

static void rogue_client(void)
{
    for (; running(); linger())
        use_resource();
}

static void mutex_client(void)
{
    while (running()) {
        pthread_mutex_lock(&mutex);
        use_resource();
        pthread_mutex_unlock(&mutex);
    }
}

static const Variant VARIANTS[] = {
    {"skip-server", "Client 1 goes in without asking.", .threads = {client, rogue_client, server},
     .rounds = {1, 1, 2}},
    {"server", "Request, grant and release: three messages an entry.",
     .threads = {client, client, server}, .repaired = true},
    {"mutex", "A mutex in shared memory, for its cost.", .threads = {mutex_client, mutex_client},
     .repaired = true},
    {0},
};

SCENARIO = {
    .chapter = 14,
    .name = "lock-server",
    .lesson = "A server gives exclusion by messages, at a price, and only if every client asks.",
    .unit = "entries",
    .thread_names = {"client 0", "client 1", "server"},
    .rounds = {1, 1, 4},
    .variants = VARIANTS,
};
