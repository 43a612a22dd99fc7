/* Updating and solving allocate nothing on either heap, on success or failure. */
#include "check.h"

/* Defining the C allocator's entries here catches the library's calls too. AddressSanitizer
 * defines its own, so under it only the Go heap is watched. */
static __thread int64_t c_allocations;

#ifndef __SANITIZE_ADDRESS__
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);
void *malloc(size_t size) { return c_allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return c_allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return c_allocations++, __libc_realloc(old, size); }
#endif

static int64_t go_allocations(void) {
    int64_t count = 0;
    OK(equisel_allocation_count(&count));
    return count;
}

static void expect_none(const char *what, int which, int64_t go_before, int64_t c_before) {
    const int64_t c_count = c_allocations - c_before, go_count = go_allocations() - go_before;
    if (c_count != 0 || go_count != 0) {
        fprintf(stderr, "%s %d allocated %d times in C and %d in Go\n", what, which, (int)c_count,
                (int)go_count);
        failures++;
    }
}

static int32_t mapping(void *failing, double *out, const double *x, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        out[i] = x[0] + x[1] - 1;
    }
    return *(int *)failing;
}

static int32_t objective(void *context, double *value, double *out, const double *x,
                         int64_t count) {
    (void)context;
    *value = (x[0] * x[0] + x[1] * x[1]) / 2;
    if (out != NULL) {
        memcpy(out, x, count * sizeof *x);
    }
    return 0;
}

static void ignore(void *context, const equisel_result *result, const double *x, int64_t count) {
    (void)context, (void)result, (void)x, (void)count;
}

static void exercise(equisel_problem *p, equisel_solver *built_in, equisel_solver *own,
                     int *failing, int round) {
    const double level = 1 + round % 7 * 0.1;
    equisel_result result = equisel_empty_result();
    double x[2];
    OK(equisel_update_bounds(p, 0, V(0), VN(level)));
    OK(equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_OFFSET, VN(-level, -level)));
    OK(equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_MATRIX, VN(2, 2, 2, 2)));
    OK(equisel_update(p, EQUISEL_OBJECTIVE, EQUISEL_FIELD_DIAGONAL, VN(level, 1)));
    OK(equisel_update_limits(built_in, 20, 1));
    OK(equisel_solve(built_in, x, 2, &result));
    const equisel_part_change changes[] = {{1, EQUISEL_FIELD_UPPER, VN(level)},
                                           {EQUISEL_OBJECTIVE, EQUISEL_FIELD_LINEAR, VN(0, level)},
                                           {0, EQUISEL_FIELD_UPPER, VN(NAN)}};
    OK(equisel_update_and_solve(built_in, changes, 2, x, 2, &result));
    REFUSED(INVALID, equisel_update_and_solve(built_in, changes, 3, x, 2, &result));
    OK(equisel_warm_start(built_in, x, 2));
    OK(equisel_step(built_in, 1, x, 2, &result));
    OK(equisel_cancel(built_in));
    OK(equisel_resume(built_in, x, 2, &result));
    OK(equisel_reset(built_in));

    *failing = round % 2;
    OK(equisel_solve(own, x, 2, &result));
    CHECK((result.status == EQUISEL_FAILED) == *failing);

    REFUSED(INVALID, equisel_update_bounds(p, 0, V(2), VN(1)));
    REFUSED(INVALID, equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_MATRIX, VN(1, 0, 0, -1)));
    REFUSED(LENGTH, equisel_solve(built_in, x, 1, &result));
    REFUSED(NULL, equisel_solve(built_in, NULL, 2, &result));
    REFUSED(HANDLE, equisel_reset((equisel_solver *)p));
}

static void allocates_nothing(equisel_method method) {
    int failing = 0;
    equisel_problem *p = segment(), *q = segment();
    OK(equisel_set_callback_mapping(q, mapping, NULL, &failing));
    OK(equisel_set_callback_objective(q, objective, NULL, 1, NULL));
    equisel_options options = equisel_default_options();
    options.method = method;
    options.max_iterations = 20;
    options.observer = ignore;
    equisel_solver *built_in = new_solver(p, &options), *own = new_solver(q, &options);

    const int64_t go_before = go_allocations(), c_before = c_allocations;
    for (int round = 0; round < 3000; round++) {
        exercise(p, built_in, own, &failing, round);
    }
    expect_none("method", method, go_before, c_before);
}

static void chain_allocates_nothing(int least_norm) {
    equisel_problem *p = new_problem();
    int64_t task, term;
    OK(equisel_add_l1_ball(p, 2, V(0, 0), 2));
    OK(equisel_add_halfspace(p, 1, V(1), 1));
    OK(equisel_add_box_hyperplane(p, 1, V(0), V(9), V(1), 1));
    OK(equisel_set_shared(p, DENSE(1, 4, 1, 0, 0, 1), V(0), VN(2)));
    OK(equisel_set_violation(p, DENSE(1, 4, 1, 1, 0, 0), V(1), VN(1)));
    OK(equisel_add_priority(p, &task));
    OK(equisel_set_violation(p, DENSE(1, 4, 0, 0, 1, 0), V(3), VN(3)));
    OK(equisel_add_term(p, NULL));
    OK(equisel_set_l1(p, VN(1, 1, 1, 1)));
    OK(equisel_add_term(p, &term));
    OK(equisel_set_sum(p, 2));
    equisel_options options = equisel_default_options();
    options.observer = ignore;
    options.least_norm = least_norm;
    equisel_solver *s = new_solver(p, &options);
    double x[4], price, weight, value;
    equisel_result result = equisel_empty_result();
    result.multipliers = (equisel_output){&price, 1, 0};
    result.farkas_ray = (equisel_output){&weight, 1, 0};
    result.priorities = (equisel_output){&value, 1, 0};

    const int64_t go_before = go_allocations(), c_before = c_allocations;
    for (int round = 0; round < 1000; round++) {
        const double level = 1 + round % 7 * 0.1, least = round % 5 == 4 ? 50 : 0;
        const equisel_change rows[] = {{EQUISEL_FIELD_MATRIX, VN(level, 0, 0, 1)},
                                       {EQUISEL_FIELD_LOWER, VN(least)},
                                       {EQUISEL_FIELD_UPPER, VN(least + 2)}};
        const equisel_change ball[] = {{EQUISEL_FIELD_CENTER, VN(0, level)},
                                       {EQUISEL_FIELD_RADIUS, VN(2 * level)}};
        const equisel_change plane[] = {{EQUISEL_FIELD_NORMAL, VN(-level)},
                                        {EQUISEL_FIELD_OFFSET, VN(-1)}};
        OK(equisel_update_fields(p, EQUISEL_SHARED, rows, 3));
        OK(equisel_update_fields(p, 0, ball, 2));
        OK(equisel_update(p, 1, EQUISEL_FIELD_NORMAL, VN(level)));
        OK(equisel_update_fields(p, 2, plane, 2));
        OK(equisel_update(p, task, EQUISEL_FIELD_MATRIX, VN(1, level, 0, 0)));
        OK(equisel_update_bounds(p, task, V(level), VN(level)));
        OK(equisel_update(p, term, EQUISEL_FIELD_WEIGHTS, VN(level, 1, 1, 1)));
        OK(equisel_solve(s, x, 4, &result));
        CHECK(result.status == (least > 0 ? EQUISEL_INFEASIBLE : EQUISEL_SOLVED));

        REFUSED(INVALID, equisel_update_fields(p, task, ball, 2));
        REFUSED(INVALID, equisel_update(p, task, EQUISEL_FIELD_MATRIX, VN(NAN, 0, 0, 0)));
        REFUSED(INVALID, equisel_update(p, 2, EQUISEL_FIELD_NORMAL, VN(1)));
    }
    expect_none("a chain with least_norm", least_norm, go_before, c_before);
}

int main(void) {
    OK(equisel_prepare_thread(-1, 0));
    const int64_t before = go_allocations();
    segment();
    CHECK(go_allocations() > before); /* both counters do count */
#ifndef __SANITIZE_ADDRESS__
    CHECK(c_allocations > 0);
#endif
    for (equisel_method method = EQUISEL_AUTO; method <= EQUISEL_SR; method++) {
        allocates_nothing(method);
    }
    chain_allocates_nothing(0);
    chain_allocates_nothing(1);
    return failures != 0;
}
