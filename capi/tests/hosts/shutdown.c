/* A host that blocks signals in order to collect them later gets them, and keeps its mask. */
#include "../check.h"

#include <signal.h>
#include <time.h>
#include <unistd.h>

int main(void) {
    const int collected[] = {SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGALRM, SIGPIPE, SIGRTMIN + 3};
    enum { COLLECTED = sizeof collected / sizeof *collected };
    sigset_t set, mask;
    pthread_sigmask(SIG_SETMASK, NULL, &mask);
    CHECK(!sigismember(&mask, SIGTERM));
    sigemptyset(&set);
    for (int i = 0; i < COLLECTED; i++) {
        sigaddset(&set, collected[i]);
    }
    sigaddset(&set, SIGCHLD); /* which Go would unblock in a thread that calls it */
    pthread_sigmask(SIG_BLOCK, &set, NULL);

    SOLVES_TO(segment(), 0.75, 0.25);
    for (int i = 0; i < 200; i++) { /* the collector starts more threads */
        equisel_problem *problem = new_problem();
        OK(equisel_add_free(problem, 20000));
        OK(equisel_problem_free(problem));
    }
    pthread_sigmask(SIG_SETMASK, NULL, &mask);
    CHECK(sigismember(&mask, SIGCHLD) && !sigismember(&mask, SIGUSR2));

    for (int i = 0; i < COLLECTED; i++) {
        kill(getpid(), collected[i]);
        OK(equisel_sleep(0.01));
        CHECK(sigtimedwait(&set, NULL, &(struct timespec){5, 0}) == collected[i]);
    }
    return failures != 0;
}
