/* Equisel shares a process with another Go library, whichever is loaded first. Both work on two
 * threads at once, and the other is also called from inside a solve. */
#define _POSIX_C_SOURCE 200809L
#include <dlfcn.h>
#include <equisel.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static void *find(const char *name) {
    void *found = dlsym(dlopen(NULL, RTLD_NOW), name);
    if (found == NULL) {
        fprintf(stderr, "%s is missing\n", name);
        exit(1);
    }
    return found;
}

#define CALL(name) (__extension__(__typeof__(&name)) find(#name))

int secondWork(void);

static int32_t mapping(void *first, double *out, const double *x, int64_t count) {
    out[0] = out[count - 1] = x[0] + x[1] - 1;
    return (*(int *)first)++ == 0 && !CALL(secondWork)();
}

static void *work(void *unused) {
    for (int i = 0; i < 10; i++) {
        equisel_problem *problem, *garbage;
        equisel_solver *solver;
        equisel_result result = equisel_empty_result();
        double x[2];
        int evaluations = 0;
        if (CALL(equisel_problem_new)(&garbage) || CALL(equisel_add_free)(garbage, 500000) ||
            CALL(equisel_problem_free)(garbage) || CALL(equisel_problem_new)(&problem) ||
            CALL(equisel_add_nonnegative)(problem, 2) ||
            CALL(equisel_set_callback_mapping)(problem, mapping, NULL, &evaluations) ||
            CALL(equisel_set_quadratic)(problem, NULL, (const double[]){1, 3}, NULL, 2, 0) ||
            CALL(equisel_solver_new)(problem, NULL, &solver) || CALL(equisel_solve)(solver, x, 2, &result) ||
            result.status != EQUISEL_SOLVED || fabs(x[0] - 0.75) > 1e-5 || !CALL(secondWork)()) {
            fprintf(stderr, "round %d failed: %s\n", i, CALL(equisel_last_error)());
            exit(1);
        }
    }
    return unused;
}

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        if (dlopen(argv[i], RTLD_NOW | RTLD_GLOBAL) == NULL) {
            fprintf(stderr, "%s\n", dlerror());
            return 1;
        }
    }
    pthread_t other;
    pthread_create(&other, NULL, work, NULL);
    work(NULL);
    return pthread_join(other, NULL);
}
