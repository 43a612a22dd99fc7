/* Callbacks with a Jacobian, a Hessian or a prox. */
#include "check.h"

#include <pthread.h>

/* F = (s^3 + s - 2) * (1, 1) with s = x0 + x1, so the equilibria are s = 1. */
static int32_t mapping(void *context, double *out, const double *x, int64_t count) {
    (void)context, (void)count;
    const double s = x[0] + x[1];
    out[0] = out[1] = s * s * s + s - 2;
    return 0;
}

/* Each entry is the slope times a share, which the context lists. */
static int32_t jacobian(void *context, double *values, int64_t entries, const double *x, int64_t count) {
    (void)count;
    const double s = x[0] + x[1], *shares = context;
    for (int64_t k = 0; shares != NULL && k < entries; k++) {
        CHECK(values[k] == 0);
        values[k] = shares[k] * (3 * s * s + 1);
    }
    return shares == NULL;
}

/* f = (x0^2 + 3 x1^2) / 2, so the answer is (0.75, 0.25). */
static int32_t objective(void *context, double *value, double *out, const double *x, int64_t count) {
    (void)context, (void)count;
    *value = (x[0] * x[0] + 3 * x[1] * x[1]) / 2;
    if (out != NULL) {
        out[0] = x[0], out[1] = 3 * x[1];
    }
    return 0;
}

static int32_t hessian(void *context, double *values, int64_t entries, const double *x, int64_t count) {
    (void)context, (void)x, (void)count;
    values[0] = 1, values[entries - 1] = 3;
    return 0;
}

static int32_t prox(void *context, int64_t index, double z, double step, double *x, double *slope) {
    *slope = 1 / (1 + step * (double)(1 + 2 * index));
    *x = *slope * z;
    ++*(int *)context;
    return 0;
}

static double ones[] = {1, 1, 1, 1};
static const int32_t diagonal[] = {0, 1};

static equisel_problem *curved_segment(void) {
    equisel_problem *p = new_problem();
    OK(equisel_add_box(p, 2, V(0, 0), V(1, 1)));
    OK(equisel_set_callback_mapping(p, mapping, NULL, NULL));
    OK(equisel_set_callback_objective(p, objective, NULL, 0, NULL));
    return p;
}

static equisel_problem *with_derivatives(void) {
    equisel_problem *p = curved_segment();
    OK(equisel_set_jacobian(p, NULL, NULL, 0, jacobian, ones));
    OK(equisel_set_hessian(p, diagonal, diagonal, 2, hessian, NULL));
    return p;
}

static void *certifies(void *problem) {
    equisel_solver *s = new_solver(problem, NULL);
    for (int round = 0; round < 50; round++) {
        double x[2];
        OK(equisel_reset(s));
        const equisel_result result = solve(s, x, 2);
        CHECK(result.status == EQUISEL_SOLVED && result.certified == 1 && result.wrong_derivative == 0);
        NEAR(x, 0.75, 0.25);
    }
    OK(equisel_solver_free(s));
    return NULL;
}

static void dense_or_in_any_order(void) {
    equisel_problem *p = with_derivatives();
    certifies(p);
    static double shares[] = {1, 1, 3, 1, -2};
    OK(equisel_set_jacobian(p, (const int32_t[]){1, 0, 0, 1, 0}, (const int32_t[]){1, 1, 0, 0, 0}, 5, jacobian, shares));
    OK(equisel_set_hessian(p, NULL, NULL, 0, hessian, NULL));
    certifies(p);
    OK(equisel_add_term(p, NULL));
    OK(equisel_set_sum(p, 1));
    certifies(p);
}

static void in_parallel_and_without_allocating(void) {
    equisel_problem *p = with_derivatives();
    pthread_t other;
    CHECK(pthread_create(&other, NULL, certifies, p) == 0);
    certifies(p);
    CHECK(pthread_join(other, NULL) == 0);

    equisel_solver *s = new_solver(p, NULL);
    double x[2];
    int64_t least = INT64_MAX, before, after;
    for (int round = 0; round < 5; round++) { /* the runtime's own threads may allocate now and then */
        OK(equisel_reset(s));
        OK(equisel_allocation_count(&before));
        solve(s, x, 2);
        OK(equisel_allocation_count(&after));
        least = after - before < least ? after - before : least;
    }
    CHECK(least == 0);
}

static void with_a_prox(void) {
    int calls = 0;
    equisel_problem *p = curved_segment();
    OK(equisel_set_prox(p, prox, &calls));
    SOLVES_TO(p, 0.75, 0.25);
    CHECK(calls > 0);
}

static void wrong_or_failing(void) {
    static double full_rank[] = {2, 1, 1, 2};
    double x[2];
    equisel_problem *p = with_derivatives();
    OK(equisel_set_jacobian(p, NULL, NULL, 0, jacobian, full_rank));
    equisel_solver *s = new_solver(p, NULL);
    equisel_result result = solve(s, x, 2);
    CHECK(result.status == EQUISEL_SOLVED && result.certified == 0 && result.wrong_derivative == 1);
    SAYS("the Jacobian disagrees with F");
    REFUSED(BUSY, equisel_set_jacobian(p, NULL, NULL, 0, jacobian, NULL));
    OK(equisel_solver_free(s));
    OK(equisel_set_jacobian(p, NULL, NULL, 0, jacobian, NULL));
    result = solve_once(p, x, 2);
    CHECK(result.status == EQUISEL_FAILED && result.wrong_derivative == 0);
}

static void refused(void) {
    REFUSED(INVALID, equisel_set_jacobian(segment(), NULL, NULL, 0, jacobian, ones));
    SAYS("only a callback");
    REFUSED(INVALID, equisel_set_hessian(segment(), NULL, NULL, 0, hessian, NULL));
    REFUSED(INVALID, equisel_set_prox(segment(), prox, NULL));

    equisel_problem *p = with_derivatives();
    REFUSED(NULL, equisel_set_jacobian(p, NULL, NULL, 0, NULL, NULL));
    REFUSED(NULL, equisel_set_prox(p, NULL, NULL));
    REFUSED(NULL, equisel_set_jacobian(p, diagonal, NULL, 2, jacobian, ones));
    REFUSED(NULL, equisel_set_jacobian(p, NULL, NULL, 4, jacobian, ones));
    REFUSED(LENGTH, equisel_set_hessian(p, diagonal, diagonal, -1, hessian, NULL));
    REFUSED(INVALID, equisel_set_hessian(p, diagonal, (const int32_t[]){0, 2}, 2, hessian, NULL));
    certifies(p);

    equisel_solver *s = NULL;
    OK(equisel_add_free(p, 10000));
    REFUSED(LENGTH, equisel_solver_new(p, NULL, &s));
    SAYS("a derivative is for 2 variables");
    REFUSED(LENGTH, equisel_set_jacobian(p, NULL, NULL, 0, jacobian, ones));
    SAYS("pattern");
}

int main(void) {
    dense_or_in_any_order();
    in_parallel_and_without_allocating();
    with_a_prox();
    wrong_or_failing();
    refused();
    return failures != 0;
}
