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
    const int64_t c_count = c_allocations - c_before, go_count = go_allocations() - go_before;
    if (c_count != 0 || go_count != 0) {
        fprintf(stderr, "method %d allocated %d times in C and %d in Go\n", method, (int)c_count,
                (int)go_count);
        failures++;
    }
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
    return failures != 0;
}
