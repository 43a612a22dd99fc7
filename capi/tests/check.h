/* Checks that report every failure and go on, and the problem that most tests use. */
#ifndef CHECK_H
#define CHECK_H

#ifndef _GNU_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif

#include <equisel.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static int failures;

static inline void check(int holds, const char *what, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: failed: %s (last error: %s)\n", file, line, what,
                equisel_last_error());
        __atomic_add_fetch(&failures, 1, __ATOMIC_RELAXED);
    }
}

static inline int near(const double *got, const double *want, int count, double tolerance) {
    for (int i = 0; i < count; i++) {
        if (!(got[i] == want[i] || fabs(got[i] - want[i]) <= tolerance)) {
            fprintf(stderr, "entry %d is %.10g, not %.10g\n", i, got[i], want[i]);
            return 0;
        }
    }
    return 1;
}

/* V(1, 2) is an array, and VN(1, 2) that array followed by its count. */
#define V(...) ((const double[]){__VA_ARGS__})
#define VN(...) V(__VA_ARGS__), (int)(sizeof V(__VA_ARGS__) / sizeof(double))
#define DENSE(rows, columns, ...) \
    (&(equisel_matrix){rows, columns, (rows) * (columns), V(__VA_ARGS__), NULL, NULL})

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == EQUISEL_OK)
#define REFUSED(code, call) CHECK((call) == EQUISEL_ERROR_##code)
#define SAYS(text) CHECK(strstr(equisel_last_error(), text) != NULL)
#define NEAR(got, ...) CHECK(near(got, VN(__VA_ARGS__), 2e-6))

static inline equisel_problem *new_problem(void) {
    equisel_problem *problem = NULL;
    OK(equisel_problem_new(&problem));
    return problem;
}

static inline equisel_solver *new_solver(equisel_problem *problem, const equisel_options *options) {
    equisel_solver *solver = NULL;
    OK(equisel_solver_new(problem, options, &solver));
    return solver;
}

/* On the unit square the equilibria are x1 + x2 = 1, and the best is (0.75, 0.25). */
static inline equisel_problem *segment(void) {
    equisel_problem *problem = new_problem();
    OK(equisel_add_box(problem, 1, V(0), V(1)));
    OK(equisel_add_box(problem, 1, V(0), V(1)));
    OK(equisel_set_affine(problem, DENSE(2, 2, 1, 1, 1, 1), VN(-1, -1)));
    OK(equisel_set_quadratic(problem, NULL, V(1, 3), NULL, 2, 0));
    return problem;
}

static inline equisel_result solve(equisel_solver *solver, double *x, int count) {
    equisel_result result = equisel_empty_result();
    OK(equisel_solve(solver, x, count, &result));
    return result;
}

static inline equisel_result solve_once(equisel_problem *problem, double *x, int count) {
    equisel_solver *solver = new_solver(problem, NULL);
    const equisel_result result = solve(solver, x, count);
    OK(equisel_solver_free(solver));
    return result;
}

static inline int solves_to(equisel_problem *problem, const double *want, int count) {
    double x[16] = {0};
    const equisel_status status = solve_once(problem, x, count).status;
    if (status != EQUISEL_SOLVED) {
        fprintf(stderr, "the status is %s\n", equisel_status_name(status));
    }
    return near(x, want, count, 2e-6) && status == EQUISEL_SOLVED;
}

#define SOLVES_TO(problem, ...) CHECK(solves_to(problem, VN(__VA_ARGS__)))

/* Options under which only a limit or a cancellation ends a solve. */
static inline equisel_options endless(equisel_method method) {
    equisel_options options = equisel_default_options();
    options.method = method;
    options.tolerance = EQUISEL_NEVER_STOP;
    options.max_iterations = INT64_MAX;
    return options;
}

#endif
