#include "core.h"

#include "base/child.h"
#include "base/tool.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum { AMPLE_SECONDS = 60, LONG_REPLY = 1 << 20 };

static void reply_at_length(G_GNUC_UNUSED void *context, GString *reply)
{
    for (int i = 0; i < LONG_REPLY; i++)
        g_string_append_c(reply, (char)i);
}

static void crash(G_GNUC_UNUSED void *context, GString *reply)
{
    g_string_append(reply, "half");
    raise(SIGSEGV);
}

static void leave_early(G_GNUC_UNUSED void *context, G_GNUC_UNUSED GString *reply)
{
    _exit(0);
}

static void hang(G_GNUC_UNUSED void *context, G_GNUC_UNUSED GString *reply)
{
    signal(SIGTERM, SIG_IGN);
    for (;;)
        pause();
}

static uint64_t stand_still(G_GNUC_UNUSED void *context)
{
    return 1;
}

static uint64_t move_on(void *count)
{
    return ++*(uint64_t *)count;
}

static ChildResult run(ChildJob job)
{
    ChildResult result;
    assert_true(child_run(&job, &result, NULL));
    return result;
}

UNIT_TEST(a_reply_longer_than_a_pipe_arrives_whole)
{
    g_auto(ChildResult) result =
        run((ChildJob){.body = reply_at_length, .deadline_seconds = AMPLE_SECONDS});
    g_autoptr(GString) expected = g_string_new(NULL);
    reply_at_length(NULL, expected);
    assert_int_equal(result.end, CHILD_FINISHED);
    assert_true(g_string_equal(result.reply, expected));
}

UNIT_TEST(a_crash_and_an_early_exit_are_results)
{
    g_auto(ChildResult) crashed = run((ChildJob){.body = crash, .deadline_seconds = AMPLE_SECONDS});
    assert_int_equal(crashed.end, CHILD_CRASHED);
    assert_string_equal(crashed.cause, "Segmentation fault");
    assert_int_equal(crashed.reply->len, 0);
    g_auto(ChildResult) left =
        run((ChildJob){.body = leave_early, .deadline_seconds = AMPLE_SECONDS});
    assert_int_equal(left.end, CHILD_CRASHED);
    assert_string_equal(left.cause, "called exit(0)");
}

UNIT_TEST(only_a_child_without_progress_has_stalled)
{
    uint64_t count = 0;
    g_auto(ChildResult) stuck = run((ChildJob){hang, stand_still, NULL, 0.05, AMPLE_SECONDS});
    assert_int_equal(stuck.end, CHILD_STALLED);
    g_auto(ChildResult) slow = run((ChildJob){hang, move_on, &count, 0.05, 0.3});
    assert_int_equal(slow.end, CHILD_TIMED_OUT);
    assert_int_equal(waitpid(-1, NULL, WNOHANG), -1);
}

/* Every process holds the pipe's writing end, so it closes when the last of them has died. */
static void assert_all_have_died(const int *ends)
{
    char byte = 0;
    close(ends[1]);
    assert_int_equal(poll(&(struct pollfd){ends[0], POLLIN, 0}, 1, AMPLE_SECONDS * 1000), 1);
    assert_int_equal(read(ends[0], &byte, 1), 0);
    close(ends[0]);
}

static void hang_with_a_grandchild(void *ends, GString *reply)
{
    if (fork() != 0 || write(((int *)ends)[1], "!", 1) == 1)
        hang(NULL, reply);
}

UNIT_TEST(nothing_outlives_a_parent_that_is_killed)
{
    int ends[2];
    char byte = 0;
    assert_int_equal(pipe(ends), 0);
    pid_t parent = fork();
    assert_true(parent >= 0);
    if (parent == 0) {
        run((ChildJob){hang_with_a_grandchild, NULL, ends, 0, 10 * AMPLE_SECONDS});
        _exit(0);
    }
    assert_int_equal(read(ends[0], &byte, 1), 1);
    kill(parent, SIGKILL);
    waitpid(parent, NULL, 0);
    assert_all_have_died(ends);
}

UNIT_TEST(a_tool_that_overruns_is_ended_with_all_it_started)
{
    int ends[2];
    GError *error = NULL;
    assert_int_equal(pipe(ends), 0);
    assert_false(tool_run((const char *[]){"sh", "-c", "sleep 600 & sleep 600", NULL}, NULL, 0.2,
                          NULL, &error));
    assert_error(&error, "sh did not finish within 0.2 s");
    assert_all_have_died(ends);
}

UNIT_TEST(a_tools_words_stay_words_and_its_failure_has_its_message)
{
    GError *error = NULL;
    char *output = NULL;
    assert_true(tool_run((const char *[]){"echo", "`id` $HOME;", NULL}, NULL, AMPLE_SECONDS,
                         &output, NULL));
    assert_text(output, "`id` $HOME;\n");
    assert_false(tool_run((const char *[]){"sh", "-c", "echo wrong >&2; exit 3", NULL}, NULL,
                          AMPLE_SECONDS, NULL, &error));
    assert_error(&error, "wrong");
    assert_false(tool_run((const char *[]){"./absent", NULL}, NULL, AMPLE_SECONDS, NULL, &error));
    assert_error(&error, "./absent: No such file");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reply_longer_than_a_pipe_arrives_whole),
        cmocka_unit_test(a_crash_and_an_early_exit_are_results),
        cmocka_unit_test(only_a_child_without_progress_has_stalled),
        cmocka_unit_test(nothing_outlives_a_parent_that_is_killed),
        cmocka_unit_test(a_tool_that_overruns_is_ended_with_all_it_started),
        cmocka_unit_test(a_tools_words_stay_words_and_its_failure_has_its_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
