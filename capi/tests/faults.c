/* Faults that users of other solvers report. Each gets the right answer or a clear error. */
#include "check.h"

static void data_that_is_not_finite(double bad) {
    equisel_problem *p = segment();
    REFUSED(INVALID, equisel_set_affine(p, DENSE(2, 2, 1, 0, 0, bad), VN(0, 0)));
    SAYS("matrix");
    REFUSED(INVALID, equisel_set_affine(p, DENSE(2, 2, 1, 0, 0, 1), VN(0, bad)));
    SAYS("offset[1]");
    REFUSED(INVALID, equisel_set_quadratic(p, NULL, NULL, V(bad, 0), 2, 0));
    SAYS("linear[0]");
    REFUSED(INVALID, equisel_add_ball(p, 1, V(bad), 1));
    REFUSED(INVALID, equisel_set_start(p, VN(0, bad)));
    REFUSED(INVALID, equisel_warm_start(new_solver(p, NULL), VN(0, bad)));
    SOLVES_TO(p, 0.75, 0.25);
}

static void bad_matrices(void) {
    equisel_problem *p = segment();
    REFUSED(INVALID, equisel_set_quadratic(p, DENSE(2, 2, 1, 2, 2, 1), NULL, NULL, 2, 0));
    SAYS("convex");
    REFUSED(INVALID, equisel_set_quadratic(p, NULL, V(1, -1e-5), NULL, 2, 0));
    SAYS("diagonal[1]");
    REFUSED(INVALID, equisel_set_quadratic(p, DENSE(2, 2, 2, 1, 0, 2), NULL, NULL, 2, 0));
    SAYS("symmetric");
    REFUSED(INVALID, equisel_set_affine(p, DENSE(2, 2, 1e-5, 0, 0, -1e-5), VN(0, 0)));
    SAYS("monotone");
}

static void small_units(void) {
    const double u = 1e-5;
    equisel_problem *p = segment();
    OK(equisel_set_affine(p, DENSE(2, 2, u, u, u, u), VN(-u, -u)));
    SOLVES_TO(p, 0.75, 0.25);
    OK(equisel_set_quadratic(p, NULL, V(u, 3 * u), NULL, 2, 0));
    SOLVES_TO(p, 0.75, 0.25);
    OK(equisel_set_constraints(p, DENSE(1, 2, u, u), V(u), VN(u)));
    SOLVES_TO(p, 0.75, 0.25);
}

static void bounds(void) {
    equisel_problem *p = segment();
    OK(equisel_update_bounds(p, 0, V(-INFINITY), VN(INFINITY)));
    OK(equisel_update_bounds(p, 1, V(-1e30), VN(1e30)));
    SOLVES_TO(p, 0.75, 0.25);
    double upper;
    OK(equisel_read_field(p, 1, EQUISEL_FIELD_UPPER, &upper, 1, NULL));
    CHECK(upper == INFINITY);
    OK(equisel_update_bounds(p, 1, V(0.4), VN(0.4)));
    SOLVES_TO(p, 0.6, 0.4);

    REFUSED(INVALID, equisel_add_box(p, 2, V(0, 2), V(1, 1)));
    SAYS("lower[1]");
    REFUSED(INVALID, equisel_add_box(p, 1, V(INFINITY), V(INFINITY)));
    REFUSED(INVALID, equisel_add_box(p, 1, V(NAN), V(1)));
    REFUSED(INVALID, equisel_set_constraints(p, DENSE(1, 2, 1, 1), V(2), VN(1)));
    REFUSED(INVALID, equisel_set_constraints(p, DENSE(1, 2, 1, 1), V(INFINITY), VN(INFINITY)));
}

static equisel_result with_zero_row(double bound) {
    equisel_problem *p = segment();
    OK(equisel_set_constraints(p, DENSE(2, 2, 1, 1, 0, 0), V(1, bound), VN(1, bound)));
    double x[2];
    const equisel_result result = solve_once(p, x, 2);
    CHECK(result.status == EQUISEL_SOLVED);
    NEAR(x, 0.75, 0.25);
    NEAR(&result.violation, bound);
    return result;
}

static void degenerate_shapes(void) {
    CHECK(!with_zero_row(0).conflict);
    CHECK(!with_zero_row(1e-17).conflict);
    CHECK(with_zero_row(2).conflict);

    equisel_problem *p = new_problem();
    OK(equisel_add_free(p, 1));
    OK(equisel_set_quadratic(p, NULL, V(2), V(-6), 1, 0));
    OK(equisel_set_constraints(p, &(equisel_matrix){.columns = 1}, NULL, NULL, 0));
    SOLVES_TO(p, 3);
    OK(equisel_set_affine(p, DENSE(1, 1, 2), VN(4)));
    SOLVES_TO(p, -2);
}

/* In each update only the last entry is bad. */
static void refused_updates(void) {
    equisel_problem *p = segment();
    equisel_solver *s = new_solver(p, NULL);
    double before[2], after[2];
    solve(s, before, 2);
    REFUSED(INVALID, equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_OFFSET, VN(-9, NAN)));
    REFUSED(INVALID, equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_MATRIX, VN(9, 0, 0, -1)));
    REFUSED(INVALID, equisel_update(p, EQUISEL_OBJECTIVE, EQUISEL_FIELD_DIAGONAL, VN(9, -1)));
    REFUSED(INVALID, equisel_update_bounds(p, 0, V(0.9), VN(0.8)));
    OK(equisel_reset(s));
    solve(s, after, 2);
    CHECK(near(after, before, 2, 0));
}

static int32_t poisoned(void *context, double *out, const double *x, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        out[i] = x[0] + x[1] - 1 + *(double *)context;
    }
    return 0;
}

static void solve_after_failure(equisel_method method) {
    double poison = 0, x[2];
    equisel_problem *p = segment();
    OK(equisel_set_callback_mapping(p, poisoned, NULL, &poison));
    equisel_options options = equisel_default_options();
    options.method = method;
    options.max_iterations = 20000;
    equisel_solver *s = new_solver(p, &options);
    poison = NAN;
    CHECK(solve(s, x, 2).status == EQUISEL_FAILED);
    SAYS("NaN");
    CHECK(x[0] >= 0 && x[0] <= 1 && x[1] >= 0 && x[1] <= 1);
    poison = 0;
    CHECK(solve(s, x, 2).status != EQUISEL_FAILED);
    CHECK(near(x, VN(0.75, 0.25), method == EQUISEL_AUTO ? 2e-6 : 0.1));
}

static void distant_start(void) {
    equisel_problem *p = segment();
    OK(equisel_set_start(p, VN(1e9, -1e9)));
    SOLVES_TO(p, 0.75, 0.25);
    OK(equisel_update_bounds(p, 0, V(-INFINITY), VN(INFINITY)));
    OK(equisel_update_bounds(p, 1, V(-INFINITY), VN(INFINITY)));
    SOLVES_TO(p, 0.75, 0.25);
}

/* The first limit is under a nanosecond, and must not round to "none". */
static void time_limit(equisel_method method) {
    equisel_options options = endless(method);
    options.time_limit = 1e-12;
    equisel_solver *s = new_solver(segment(), &options);
    double x[2];
    CHECK(solve(s, x, 2).status == EQUISEL_TIME_LIMIT);
    OK(equisel_update_limits(s, INT64_MAX, 1e-3));
    CHECK(solve(s, x, 2).status == EQUISEL_TIME_LIMIT);
}

int main(void) {
    data_that_is_not_finite(NAN);
    data_that_is_not_finite(INFINITY);
    bad_matrices();
    small_units();
    bounds();
    degenerate_shapes();
    refused_updates();
    distant_start();
    for (equisel_method method = EQUISEL_AUTO; method <= EQUISEL_SR; method++) {
        solve_after_failure(method);
        time_limit(method);
    }
    return failures != 0;
}
