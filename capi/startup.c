/* Go's runtime starts in a constructor of its own. Those here run before and after it,
 * so that the process is left as the host had it. */
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <time.h>

#include "bridge.h"
#include "floats.h"

equisel_error equiselUnavailable = EQUISEL_ERROR_SYSTEM;

/* The runtime takes these over, and can do without them.
 * It needs SIGURG only to preempt a loop that makes no call, and ours all end soon. */
static const int borrowed[] = {SIGURG, SIGPIPE};
enum { BORROWED = sizeof borrowed / sizeof *borrowed };

static struct {
    sigset_t mask;
    struct sigaction actions[BORROWED];
    struct rlimit open_files;
    floatEnvironment floats;
} host;

static pthread_mutex_t started_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t started_changed = PTHREAD_COND_INITIALIZER;
static int started;

/* A fork copies only the calling thread, and Go would wait for its others for ever. */
static void note_fork(void) { equiselUnavailable = EQUISEL_ERROR_FORKED; }

/* The runtime's threads inherit the mask and the floating-point environment. */
__attribute__((constructor(101))) static void before_runtime(void) {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &host.mask);
    defaultFloats(&host.floats);
    for (int i = 0; i < BORROWED; i++) {
        sigaction(borrowed[i], NULL, &host.actions[i]);
    }
    getrlimit(RLIMIT_NOFILE, &host.open_files);
    pthread_atfork(NULL, NULL, note_fork);
}

int equiselStarted(void) {
    setrlimit(RLIMIT_NOFILE, &host.open_files); /* Go raised it, which would overflow an fd_set */
    pthread_mutex_lock(&started_lock);
    started = 1;
    pthread_cond_signal(&started_changed);
    pthread_mutex_unlock(&started_lock);
    return 0;
}

static int runtime_has_begun(void) {
    struct sigaction now;
    sigaction(borrowed[0], NULL, &now);
    return now.sa_handler != host.actions[0].sa_handler;
}

/* The wait is bounded, in case a loader's lock holds the runtime up. */
static void await_runtime(void) {
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_sec += 5;
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_mutex_lock(&started_lock);
    while (!started && pthread_cond_timedwait(&started_changed, &started_lock, &limit) == 0) {
    }
    pthread_mutex_unlock(&started_lock);
    pthread_setcancelstate(cancel_state, NULL);
}

/* In the shared library Go's constructor has no priority, and is linked before this one. */
__attribute__((constructor)) static void after_runtime(void) {
    if (equiselUnavailable != EQUISEL_ERROR_SYSTEM) {
        return;
    }
    if (runtime_has_begun()) {
        for (int i = 0; i < BORROWED; i++) {
            host.actions[i].sa_flags |= SA_ONSTACK; /* a goroutine's stack has no room for a handler */
            sigaction(borrowed[i], &host.actions[i], NULL);
        }
        await_runtime();
    }
    equiselUnavailable = EQUISEL_OK;
    restoreFloats(&host.floats);
    pthread_sigmask(SIG_SETMASK, &host.mask, NULL);
}

/* In the static library capi.mk gives it priority 102, so that the host's own constructors can make calls. */
__attribute__((constructor(103))) static void after_early_runtime(void) {
    if (runtime_has_begun()) {
        after_runtime();
    }
}
