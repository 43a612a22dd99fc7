/* Every mistake of a caller gets its code, and spoils nothing. */
#include "check.h"

#include <stddef.h>
#include <sys/wait.h>
#include <unistd.h>

static void null_pointers(void) {
    equisel_problem *p = segment(), *loaded;
    equisel_solver *s;
    equisel_result result = equisel_empty_result();
    double x[2] = {0};
    REFUSED(NULL, equisel_problem_new(NULL));
    REFUSED(NULL, equisel_problem_load(NULL, &loaded));
    REFUSED(NULL, equisel_add_free(NULL, 1));
    REFUSED(NULL, equisel_add_box(p, 2, x, NULL));
    REFUSED(NULL, equisel_set_affine(p, NULL, x, 2));
    REFUSED(NULL, equisel_set_affine(p, &(equisel_matrix){2, 2, 4, NULL, NULL, NULL}, x, 2));
    REFUSED(NULL, equisel_set_affine(p, &(equisel_matrix){2, 2, 1, x, (int32_t[]){0}, NULL}, x, 2));
    REFUSED(NULL, equisel_set_program(p, NULL, x, x, 2, 0, NULL, NULL));
    REFUSED(NULL, equisel_add_callback_set(p, 1, NULL, NULL, NULL));
    REFUSED(NULL, equisel_set_callback_mapping(p, NULL, NULL, NULL));
    REFUSED(NULL, equisel_set_callback_objective(p, NULL, NULL, 0, NULL));
    REFUSED(NULL, equisel_solver_new(p, NULL, NULL));
    REFUSED(NULL, equisel_primal_gap(p, x, 2, NULL));
    REFUSED(NULL, equisel_workspace_size(p, NULL, NULL, NULL));
    REFUSED(NULL, equisel_allocation_count(NULL));
    REFUSED(NULL, equisel_cancel(NULL));
    REFUSED(INVALID, equisel_sleep(NAN));
    OK(equisel_sleep(-INFINITY));
    s = new_solver(p, NULL);
    REFUSED(NULL, equisel_solve(s, NULL, 2, &result));
    REFUSED(NULL, equisel_solve(s, x, 2, NULL));
    OK(equisel_solver_free(NULL));
    OK(equisel_problem_free(NULL));
    SOLVES_TO(p, 0.75, 0.25);
}

static void wrong_lengths(void) {
    equisel_problem *p = segment();
    equisel_result result = equisel_empty_result();
    double x[3] = {0};
    REFUSED(LENGTH, equisel_add_free(p, 0));
    REFUSED(LENGTH, equisel_add_free(p, 100000000000));
    REFUSED(LENGTH, equisel_add_box(p, -1, x, x));
    REFUSED(LENGTH, equisel_set_l1(p, x, INT64_MAX));
    REFUSED(LENGTH, equisel_set_cournot(p, INT64_MAX, 2, x, x, x, 1));
    REFUSED(LENGTH, equisel_set_affine(p, DENSE(2, 2, 1, 0, 0, 1), x, 3));
    REFUSED(LENGTH, equisel_set_affine(p, &(equisel_matrix){2, 2, 3, x, NULL, NULL}, x, 2));
    REFUSED(LENGTH, equisel_set_start(p, x, 3));
    REFUSED(LENGTH, equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_OFFSET, x, 3));
    REFUSED(LENGTH, equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_MATRIX, x, 3));
    REFUSED(LENGTH, equisel_update_bounds(p, 0, x, x, 2));
    REFUSED(LENGTH, equisel_read_field(p, EQUISEL_MAPPING, EQUISEL_FIELD_OFFSET, x, 1, NULL));
    equisel_solver *s = new_solver(p, NULL);
    REFUSED(LENGTH, equisel_solve(s, x, 3, &result));
    REFUSED(LENGTH, equisel_warm_start(s, x, 1));
    SOLVES_TO(p, 0.75, 0.25);
}

static void bad_values(void) {
    equisel_problem *p = segment();
    equisel_solver *s;
    REFUSED(INVALID, equisel_update(p, 2, EQUISEL_FIELD_LOWER, VN(0)));
    REFUSED(INVALID, equisel_update(p, 0, EQUISEL_FIELD_RADIUS, VN(1)));
    REFUSED(INVALID, equisel_update(p, 0, 99, VN(1)));
    REFUSED(INVALID, equisel_set_total_cost(p));
    const equisel_matrix outside = {2, 2, 1, V(1), (int32_t[]){0}, (int32_t[]){2}};
    REFUSED(INVALID, equisel_set_affine(p, &outside, VN(0, 0)));
    SAYS("column[0]");

    equisel_options options = equisel_default_options();
    options.method = 4;
    REFUSED(INVALID, equisel_solver_new(p, &options, &s));
    SAYS("method");
    CHECK(s == NULL);
    options = equisel_default_options();
    options.time_limit = NAN;
    REFUSED(INVALID, equisel_solver_new(p, &options, &s));
    SAYS("time_limit");

    REFUSED(INVALID, equisel_solver_new(new_problem(), NULL, &s));
    OK(equisel_add_free(p, 1));
    REFUSED(INVALID, equisel_solver_new(p, NULL, &s));
    SAYS("mapping");
    REFUSED(SYSTEM, equisel_prepare_thread(1000000, 0));
    SAYS("not pinned to CPU 1000000");
}

static void dead_handles(void) {
    equisel_problem *p = segment();
    equisel_solver *s = new_solver(p, NULL);
    double x[2];
    REFUSED(HANDLE, equisel_reset((equisel_solver *)p));
    REFUSED(HANDLE, equisel_problem_free((equisel_problem *)s));
    REFUSED(HANDLE, equisel_reset((equisel_solver *)x));

    OK(equisel_problem_free(p));
    REFUSED(HANDLE, equisel_problem_free(p));
    CHECK(solve(s, x, 2).status == EQUISEL_SOLVED);
    OK(equisel_solver_free(s));
    for (int i = 0; i < 100; i++) { /* later objects never take over an old handle */
        new_problem();
        REFUSED(HANDLE, equisel_add_free(p, 1));
        REFUSED(HANDLE, equisel_cancel(s));
    }
}

static struct {
    equisel_problem *problem;
    equisel_solver *solver;
} running;

static void meddle(void *context, const equisel_result *so_far, const double *x, int64_t count) {
    equisel_result result = *so_far;
    double y[2];
    (void)context;
    REFUSED(BUSY, equisel_solve(running.solver, y, count, &result));
    REFUSED(BUSY, equisel_warm_start(running.solver, x, count));
    REFUSED(BUSY, equisel_solver_free(running.solver));
    REFUSED(BUSY, equisel_update(running.problem, 0, EQUISEL_FIELD_UPPER, VN(0.5)));
    REFUSED(BUSY, equisel_problem_free(running.problem));
    OK(equisel_cancel(running.solver));
}

static void handles_in_use(void) {
    equisel_options options = endless(EQUISEL_A_IRG);
    options.observer = meddle;
    options.observer_context = (void *)1; /* a context need not be an address */
    running.problem = segment();
    running.solver = new_solver(running.problem, &options);
    double x[2];
    CHECK(solve(running.solver, x, 2).status == EQUISEL_CANCELLED);
    REFUSED(BUSY, equisel_set_l1(running.problem, VN(1, 1)));
    OK(equisel_solver_free(running.solver));
    OK(equisel_set_l1(running.problem, VN(1, 1)));
}

static void struct_sizes(void) {
    equisel_problem *p = segment();
    equisel_solver *s;
    double x[2];
    REFUSED(LENGTH, equisel_solver_new(p, &(equisel_options){0}, &s));

    struct {
        equisel_options known;
        int64_t added;
    } options = {.known.struct_size = sizeof options, .added = 1};
    REFUSED(INVALID, equisel_solver_new(p, &options.known, &s));
    options.added = 0;
    OK(equisel_solver_new(p, &options.known, &s));

    REFUSED(LENGTH, equisel_solve(s, x, 2, &(equisel_result){0}));
    struct {
        equisel_result known;
        int64_t added;
    } result = {.known.struct_size = sizeof result, .added = 7};
    OK(equisel_solve(s, x, 2, &result.known));
    CHECK(result.known.status == EQUISEL_SOLVED);
    CHECK(result.known.struct_size == sizeof result && result.added == 7);
}

/* The result of the header that had no certified, with what follows it in memory. */
typedef struct {
    char known[offsetof(equisel_result, certified)];
    int64_t neighbour;
} older_result;

static void copy_result(void *context, const equisel_result *result, const double *x,
                        int64_t count) {
    (void)x, (void)count;
    older_result *copy = context;
    memcpy(copy->known, result, sizeof copy->known);
}

static void older_header(void) {
    union {
        older_result older;
        equisel_result result;
    } given = {.older.neighbour = 7};
    equisel_options options = equisel_default_options();
    options.observer = copy_result;
    options.observer_context = &given.older;
    equisel_solver *s = new_solver(segment(), &options);
    double x[2];
    given.result.struct_size = sizeof given.older.known - 1;
    REFUSED(LENGTH, equisel_solve(s, x, 2, &given.result));
    given.result.struct_size = sizeof given.older.known;
    OK(equisel_solve(s, x, 2, &given.result));
    CHECK(given.result.status == EQUISEL_SOLVED && given.result.violation == 0);
    CHECK(given.result.struct_size == sizeof given.older.known && given.older.neighbour == 7);
}

static void after_fork(void) {
    equisel_problem *p = segment(), *other;
    equisel_solver *s = new_solver(p, NULL);
    equisel_result result = equisel_empty_result();
    double x[2];
    const pid_t child = fork();
    if (child == 0) {
        alarm(60); /* a hang fails the test */
        failures = 0;
        REFUSED(FORKED, equisel_problem_new(&other));
        REFUSED(FORKED, equisel_solve(s, x, 2, &result));
        REFUSED(FORKED, equisel_solver_free(s));
        SAYS("fork");
        _exit(failures);
    }
    int status = -1;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    SOLVES_TO(p, 0.75, 0.25);
}

static void messages(void) {
    for (equisel_error error = EQUISEL_OK; error <= EQUISEL_ERROR_INTERNAL; error++) {
        CHECK(strcmp(equisel_error_message(error), equisel_error_message(error + 1)) != 0);
    }
    CHECK(strcmp(equisel_error_message(-1), "unknown") == 0);
    CHECK(strcmp(equisel_status_name(EQUISEL_INFEASIBLE + 1), "unknown") == 0);
    CHECK(strcmp(equisel_engine_name(EQUISEL_FIRST_ORDER), "first_order") == 0);
    CHECK(strcmp(equisel_engine_name(EQUISEL_PROJECTED_GRADIENT + 1), "unknown") == 0);
    CHECK(strcmp(equisel_version(), EQUISEL_VERSION) == 0);
    CHECK(strstr("generic avx2 avx512 neon", equisel_kernels()) != NULL);
}

int main(void) {
    null_pointers();
    wrong_lengths();
    bad_values();
    dead_handles();
    handles_in_use();
    struct_sizes();
    older_header();
    after_fork();
    messages();
    return failures != 0;
}
