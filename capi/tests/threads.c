/* Solvers on several threads at once. */
#include "check.h"

#include <pthread.h>

enum { THREADS = 4, ROUNDS = 20 };

typedef struct {
    equisel_problem *problem;
    equisel_method method;
    double x[2];
} job;

static void run(job *j, double *x) {
    equisel_options options = equisel_default_options();
    options.method = j->method;
    options.max_iterations = 2000;
    equisel_solver *s = new_solver(j->problem, &options);
    solve(s, x, 2);
    OK(equisel_solver_free(s));
}

static void *repeat(void *argument) {
    job *j = argument;
    for (int round = 0; round < ROUNDS; round++) {
        double x[2];
        run(j, x);
        CHECK(near(x, j->x, 2, 0));
    }
    return NULL;
}

static void shared_problem_gives_the_same_bits(void) {
    equisel_problem *p = segment();
    job jobs[THREADS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        jobs[i] = (job){.problem = p, .method = i};
        run(&jobs[i], jobs[i].x);
    }
    for (int i = 0; i < THREADS; i++) {
        CHECK(pthread_create(&threads[i], NULL, repeat, &jobs[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
    }
}

static pthread_barrier_t all_running;

static void meet(void *context, const equisel_result *result, const double *x, int64_t count) {
    (void)context, (void)x, (void)count;
    if (result->iterations == 1) {
        pthread_barrier_wait(&all_running);
    }
}

static void *solve_until_cancelled(void *solver) {
    double x[2];
    CHECK(solve(solver, x, 2).status == EQUISEL_CANCELLED);
    CHECK(equisel_last_error()[0] == '\0'); /* another thread's errors are its own */
    return NULL;
}

/* The barrier opens only once every solver is inside its solve. */
static void parallel_solves_are_cancelled(void) {
    equisel_problem *p = segment();
    equisel_options options = endless(EQUISEL_ARB_IRG);
    options.observer = meet;
    equisel_solver *solvers[THREADS];
    pthread_t threads[THREADS];
    pthread_barrier_init(&all_running, NULL, THREADS + 1);
    for (int i = 0; i < THREADS; i++) {
        solvers[i] = new_solver(p, &options);
        CHECK(pthread_create(&threads[i], NULL, solve_until_cancelled, solvers[i]) == 0);
    }
    pthread_barrier_wait(&all_running);
    for (int i = 0; i < THREADS; i++) {
        REFUSED(BUSY, equisel_update_bounds(p, 0, V(0), VN(2)));
        REFUSED(BUSY, equisel_solver_free(solvers[i]));
        OK(equisel_cancel(solvers[i]));
        pthread_join(threads[i], NULL);
        OK(equisel_solver_free(solvers[i]));
    }
    OK(equisel_update_bounds(p, 0, V(0), VN(2)));
}

int main(void) {
    shared_problem_gives_the_same_bits();
    parallel_solves_are_cancelled();
    return failures != 0;
}
