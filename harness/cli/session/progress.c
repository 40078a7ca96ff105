#include "cli/session/progress.h"

#include "base/clock.h"
#include "reports/format/table.h"

#include <sys/ioctl.h>
#include <unistd.h>

enum { BAR_WIDTH = 24, BAR_MARGIN = BAR_WIDTH + 10, USUAL_COLUMNS = 80 };

static const double REDRAW_INTERVAL = 0.05;

static void print_label(const char *label, int room)
{
    g_autofree char *valid = g_strdelimit(g_utf8_make_valid(label, -1), "\n\t", ' ');
    g_autofree char *shown = g_utf8_substring(valid, 0, CLAMP(room, 0, g_utf8_strlen(valid, -1)));
    print_toned(stderr, TONE_PLAIN, shown);
}

void progress_draw(Progress *progress, double fraction, const char *label)
{
    struct winsize window = {0};
    bool terminal =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    double now = clock_seconds();
    if (!terminal || now - progress->last_drawn < REDRAW_INTERVAL)
        return;
    progress->last_drawn = now;
    fflush(stdout);
    char bar[BAR_WIDTH + 1] = {0};
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i < fraction * BAR_WIDTH ? '#' : '.';
    fprintf(stderr, "\r[%s] %3.0f%% ", bar, fraction * 100);
    print_label(label, (window.ws_col ? window.ws_col : USUAL_COLUMNS) - BAR_MARGIN);
    fputs("\033[K", stderr);
    progress->on_screen = true;
}

void progress_erase(Progress *progress)
{
    if (progress->on_screen)
        fputs("\r\033[K", stderr);
    progress->on_screen = false;
}
