/* Handlers and a limit that a host sets, and that Go's runtime would take over. */
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

static const int handled[] = {SIGURG, SIGPIPE, SIGFPE, SIGBUS, SIGUSR1};
enum { HANDLED = sizeof handled / sizeof *handled, OPEN_FILES = 200 };
static volatile sig_atomic_t seen[65];

static void note(int number) { seen[number] = 1; }

static void set_process_up(void) {
    const struct sigaction action = {.sa_handler = note};
    for (int i = 0; i < HANDLED; i++) {
        sigaction(handled[i], &action, NULL);
    }
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = OPEN_FILES;
    setrlimit(RLIMIT_NOFILE, &limit);
}

static int is_process_as_set_up(void) {
    for (int i = 0; i < HANDLED; i++) {
        seen[handled[i]] = 0;
        kill(getpid(), handled[i]);
        for (int wait = 0; wait < 5000 && !seen[handled[i]]; wait++) {
            nanosleep(&(struct timespec){0, 1000000}, NULL);
        }
        if (!seen[handled[i]]) {
            fprintf(stderr, "the handler of signal %d is lost\n", handled[i]);
            return 0;
        }
    }
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur != OPEN_FILES) {
        fprintf(stderr, "the limit on open files has changed\n");
        return 0;
    }
    return 1;
}
