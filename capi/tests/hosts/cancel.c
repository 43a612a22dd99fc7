/* pthread_cancel ends a sleep at once, and a thread that is solving when its call is over. */
#include "../check.h"

#include <pthread.h>
#include <semaphore.h>
#include <time.h>

static sem_t busy, cancelled;
static equisel_result result;
static equisel_solver *solver;

static void *sleep_long(void *unused) {
    sem_post(&busy);
    equisel_sleep(1e6);
    return unused;
}

/* The first evaluation waits at a cancellation point until the thread has been cancelled. */
static int32_t mapping(void *first, double *out, const double *x, int64_t count) {
    if ((*(int *)first)++ == 0) {
        sem_post(&busy);
        sem_wait(&cancelled);
        pthread_testcancel();
    }
    out[0] = out[count - 1] = x[0] + x[1] - 1;
    return 0;
}

static void *solve_for_ever(void *x) {
    while (equisel_solve(solver, x, 2, &result) == EQUISEL_OK) {
    }
    return NULL;
}

static void cancel(void *(*work)(void *), void *argument) {
    pthread_t thread;
    void *outcome = NULL;
    pthread_create(&thread, NULL, work, argument);
    sem_wait(&busy);
    nanosleep(&(struct timespec){0, 20000000}, NULL);
    pthread_cancel(thread);
    sem_post(&cancelled);
    pthread_join(thread, &outcome);
    CHECK(outcome == PTHREAD_CANCELED);
}

int main(void) {
    int evaluations = 0;
    double x[2];
    sem_init(&busy, 0, 0);
    sem_init(&cancelled, 0, 0);
    equisel_problem *problem = segment();
    OK(equisel_set_callback_mapping(problem, mapping, NULL, &evaluations));
    solver = new_solver(problem, NULL);
    result = equisel_empty_result();
    cancel(solve_for_ever, x);
    CHECK(result.status == EQUISEL_SOLVED);
    NEAR(x, 0.75, 0.25);
    cancel(sleep_long, NULL);

    CHECK(solve(solver, x, 2).status == EQUISEL_SOLVED);
    for (int i = 0; i < 5000; i++) { /* the collector would trip over a thread that was torn out of Go */
        OK(equisel_problem_free(segment()));
    }
    return failures != 0;
}
