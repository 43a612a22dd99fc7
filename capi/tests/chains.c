/* Shared rows, priorities, sums and least-norm selection. */
#include "check.h"

static double prices[3], ray[3], levels[3];

static equisel_result roomy_result(void) {
    equisel_result result = equisel_empty_result();
    result.multipliers = (equisel_output){prices, 3, -1};
    result.farkas_ray = (equisel_output){ray, 3, -1};
    result.priorities = (equisel_output){levels, 3, -1};
    return result;
}

static equisel_result solve_to(equisel_solver *solver, const double *want, int count) {
    equisel_result result = roomy_result();
    double x[3] = {0};
    OK(equisel_solve(solver, x, count, &result));
    CHECK(result.status == EQUISEL_SOLVED && near(x, want, count, 2e-6));
    return result;
}

static equisel_problem *free_problem(int size) {
    equisel_problem *p = new_problem();
    OK(equisel_add_free(p, size));
    return p;
}

/* |x - (3, 2)|^2 / 2, and its gradient as a mapping. */
static int32_t pull(void *context, double *out, const double *x, int64_t count) {
    (void)context, (void)count;
    out[0] = x[0] - 3, out[1] = x[1] - 2;
    return 0;
}

static int32_t distance(void *context, double *value, double *out, const double *x, int64_t count) {
    *value = ((x[0] - 3) * (x[0] - 3) + (x[1] - 2) * (x[1] - 2)) / 2;
    return out != NULL ? pull(context, out, x, count) : 0;
}

/* On the bound, x - (3, 2) + price * row = 0. */
static void players_face_one_price(int callback) {
    equisel_problem *p = free_problem(1);
    OK(equisel_add_free(p, 1));
    OK(callback ? equisel_set_callback_mapping(p, pull, NULL, NULL)
                : equisel_set_affine(p, DENSE(2, 2, 1, 0, 0, 1), VN(-3, -2)));
    const equisel_matrix repeats = {1, 2, 3, V(0.5, 1, 0.5), (int32_t[]){0, 0, 0}, (int32_t[]){1, 0, 1}};
    OK(equisel_set_shared(p, &repeats, V(-INFINITY), VN(3)));
    equisel_solver *s = new_solver(p, NULL);
    const equisel_result result = solve_to(s, VN(2, 1));
    CHECK(result.multipliers.count == 1 && result.multipliers.values == prices);
    CHECK(result.farkas_ray.count == 0 && result.priorities.count == 0);
    NEAR(prices, 1);

    const equisel_change changes[] = {{EQUISEL_FIELD_MATRIX, VN(1, 1, 1)},
                                      {EQUISEL_FIELD_LOWER, VN(12)},
                                      {EQUISEL_FIELD_UPPER, VN(13)}};
    OK(equisel_update_fields(p, EQUISEL_SHARED, changes, 3));
    solve_to(s, VN(4, 4));
    NEAR(prices, -1);
    double miss;
    OK(equisel_row_violations(p, VN(0, 1), &miss, 1));
    CHECK(miss == -10);
    REFUSED(BUSY, equisel_set_shared(p, &repeats, V(0), VN(3)));
}

static void rows_that_conflict(void) {
    equisel_problem *p = free_problem(2);
    OK(equisel_set_shared(p, DENSE(3, 2, 1, 1, 1, -1, 2, 2), V(3, -9, -1e30), VN(1e30, 9, 2)));
    equisel_solver *s = new_solver(p, NULL);
    equisel_result result = roomy_result();
    double x[2];
    OK(equisel_solve(s, x, 2, &result));
    CHECK(result.status == EQUISEL_INFEASIBLE && result.certified && result.farkas_ray.count == 3);
    CHECK(ray[2] > 0 && ray[1] == 0 && fabs(ray[0] / ray[2] + 2) < 1e-9);
    CHECK(solve(s, x, 2).farkas_ray.count == 3); /* counted without an array */

    result.farkas_ray.capacity = 2;
    REFUSED(LENGTH, equisel_solve(s, x, 2, &result));
    SAYS("farkas_ray");
    result.farkas_ray = (equisel_output){NULL, 3, 0};
    REFUSED(NULL, equisel_solve(s, x, 2, &result));
}

/* x1 <= 1 is hard. Then x1 + x2 = 3, then x2 = 0, then x3 is shrunk from 2 by its weight. */
static void priorities_and_terms(void) {
    equisel_problem *p = free_problem(3);
    int64_t first, second, fit, weights, inner, parts[2], count;
    OK(equisel_set_shared(p, DENSE(1, 3, 1, 0, 0), V(-INFINITY), VN(1)));
    OK(equisel_set_violation(p, DENSE(1, 3, 1, 1, 0), V(3), VN(3)));
    OK(equisel_add_priority(p, &first));
    OK(equisel_set_violation(p, DENSE(1, 3, 0, 1, 0), V(0), VN(0)));
    OK(equisel_add_priority(p, &second));
    OK(equisel_set_violation(p, DENSE(1, 3, 0, 0, 1), V(2), VN(2)));
    OK(equisel_add_term(p, &fit));
    OK(equisel_set_l1(p, VN(0, 0, 0.5)));
    OK(equisel_add_term(p, &weights));
    OK(equisel_set_sum(p, 1));
    OK(equisel_add_term(p, &inner));
    OK(equisel_set_sum(p, 2));

    OK(equisel_read_parts(p, EQUISEL_PROBLEM, parts, 2, &count));
    CHECK(count == 2 && parts[0] == first && parts[1] == second);
    OK(equisel_read_parts(p, EQUISEL_OBJECTIVE, parts, 2, &count));
    CHECK(count == 2 && parts[0] == fit && parts[1] == inner);
    REFUSED(LENGTH, equisel_read_parts(p, EQUISEL_OBJECTIVE, parts, 1, &count));

    equisel_solver *s = new_solver(p, NULL);
    CHECK(solve_to(s, VN(1, 2, 1.5)).priorities.count == 2);
    NEAR(levels, 0, 2);
    OK(equisel_update_bounds(p, first, V(5), VN(5)));
    OK(equisel_update(p, second, EQUISEL_FIELD_MATRIX, VN(0, 2, 0)));
    OK(equisel_update(p, weights, EQUISEL_FIELD_WEIGHTS, VN(0, 0, 1.5)));
    solve_to(s, VN(1, 4, 0.5));
    NEAR(levels, 0, 32);

    OK(equisel_solver_free(s));
    OK(equisel_set_l1(p, VN(1, 1, 1))); /* the terms go with their sum */
    REFUSED(INVALID, equisel_update(p, weights, EQUISEL_FIELD_WEIGHTS, VN(0, 0, 1)));
    SOLVES_TO(p, 1, 4, 0);
}

static void a_callback_is_last_unless_strongly_convex(void) {
    for (int modulus = 0; modulus <= 1; modulus++) {
        equisel_problem *p = free_problem(2);
        equisel_solver *s;
        OK(equisel_set_callback_objective(p, distance, NULL, modulus, NULL));
        OK(equisel_add_priority(p, NULL));
        OK(equisel_set_l1(p, VN(1, 1)));
        if (modulus > 0) {
            SOLVES_TO(p, 3, 2);
        } else {
            REFUSED(INVALID, equisel_solver_new(p, NULL, &s));
            SAYS("priorities[0]");
            SAYS("trongly");
        }
    }
}

static void watch(void *calls, const equisel_result *so_far, const double *x, int64_t count) {
    (void)count;
    ++*(int *)calls;
    CHECK(so_far->priorities.values == levels && so_far->priorities.count == 1);
    CHECK(fabs(levels[0] - (x[0] + x[1] - 4) * (x[0] + x[1] - 4) / 2) < 1e-9);
    CHECK(fabs(so_far->objective - (x[2] - 8)) < 1e-9);
}

/* x1 + x2 = 4 with x3 = 1 leaves a segment, whose middle is nearest the origin. */
static void least_norm(void) {
    equisel_problem *p = new_problem();
    OK(equisel_add_box(p, 3, V(0, 0, 1), V(9, 9, 9)));
    OK(equisel_set_start(p, VN(4, 0, 5)));
    OK(equisel_set_violation(p, DENSE(1, 3, 1, 1, 0), V(4), VN(4)));
    OK(equisel_add_priority(p, NULL));
    OK(equisel_set_quadratic(p, NULL, NULL, VN(0, 0, 1), -8));
    int calls = 0;
    equisel_options options = equisel_default_options();
    options.least_norm = 1;
    options.observer = watch;
    options.observer_context = &calls;
    const equisel_result result = solve_to(new_solver(p, &options), VN(2, 2, 1));
    CHECK(fabs(result.objective + 7) < 1e-6 && result.lower_bound == -INFINITY);
    CHECK(result.priorities.count == 1 && calls > 0);
}

static void refusals(void) {
    equisel_problem *p = segment();
    equisel_solver *s;
    REFUSED(INVALID, equisel_set_shared(p, DENSE(1, 3, 1, 1, 1), V(0), VN(0)));
    SAYS("matrix");
    REFUSED(INVALID, equisel_set_shared(p, DENSE(1, 2, 1, 1), V(1), VN(0)));
    SAYS("lower[0]");
    REFUSED(INVALID, equisel_set_violation(p, DENSE(1, 1, 1), V(0), VN(0)));
    SAYS("matrix");
    REFUSED(INVALID, equisel_set_violation(p, DENSE(1, 2, 1, 1), V(0), VN(NAN)));
    SAYS("upper[0]");
    REFUSED(NULL, equisel_set_shared(p, NULL, V(0), VN(0)));
    REFUSED(INVALID, equisel_set_sum(p, 0));
    SAYS("terms");
    REFUSED(LENGTH, equisel_set_sum(p, 1));
    REFUSED(INVALID, equisel_update_bounds(p, EQUISEL_SHARED, V(0), VN(0)));
    const equisel_change twice[] = {{EQUISEL_FIELD_UPPER, VN(0)}, {EQUISEL_FIELD_UPPER, VN(0)}};
    REFUSED(INVALID, equisel_update_fields(p, 0, twice, 2));
    REFUSED(NULL, equisel_update_fields(p, 0, &(equisel_change){EQUISEL_FIELD_UPPER, NULL, 1}, 1));
    SOLVES_TO(p, 0.75, 0.25);

    for (int depth = 0; depth < EQUISEL_MAX_SUM_DEPTH; depth++) {
        OK(equisel_add_term(p, NULL));
        OK(equisel_set_sum(p, 1));
    }
    SOLVES_TO(p, 0.75, 0.25);
    OK(equisel_add_term(p, NULL));
    REFUSED(INVALID, equisel_set_sum(p, 1));
    SAYS("nested");
    REFUSED(INVALID, equisel_add_priority(p, NULL));
    SAYS("objective");
    REFUSED(INVALID, equisel_solver_new(p, NULL, &s));
    SAYS("terms");
    OK(equisel_set_l1(p, VN(1)));
    REFUSED(INVALID, equisel_add_priority(p, NULL));
    SAYS("weights");

    OK(equisel_add_nonnegative(p = new_problem(), 2));
    OK(equisel_set_cournot(p, 1, 1, V(1), V(9), V(1), 1));
    OK(equisel_set_total_cost(p));
    OK(equisel_add_priority(p, NULL));
    REFUSED(INVALID, equisel_set_callback_mapping(p, pull, NULL, NULL));
}

int main(void) {
    players_face_one_price(0);
    players_face_one_price(1);
    rows_that_conflict();
    priorities_and_terms();
    a_callback_is_last_unless_strongly_convex();
    least_norm();
    refusals();
    return failures != 0;
}
