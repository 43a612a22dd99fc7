/* Methods, options and measures. */
#include "check.h"

static void steps_add_up(equisel_method method) {
    equisel_options options = equisel_default_options();
    options.method = method;
    options.tolerance = EQUISEL_NEVER_STOP;
    options.max_iterations = 20000;
    options.seed = 7;
    equisel_solver *s = new_solver(segment(), &options);
    double whole[2], pieces[2];
    const equisel_result once = solve(s, whole, 2);
    CHECK(near(whole, VN(0.75, 0.25), 0.1));

    equisel_result result = equisel_empty_result();
    OK(equisel_reset(s));
    OK(equisel_step(s, 1, pieces, 2, &result));
    CHECK(result.iterations == 1 && result.status == EQUISEL_ITERATION_LIMIT);
    OK(equisel_update_limits(s, 19999, 0));
    int64_t limit = 0;
    OK(equisel_read_limits(s, &limit, NULL));
    CHECK(limit == 19999);
    OK(equisel_resume(s, pieces, 2, &result));
    CHECK(result.iterations == once.iterations && near(pieces, whole, 2, 0));
}

/* From 0, where F = -1 and f is flat, x1 = gamma0 = 0.5 and, at gamma0/sqrt(2) and eta0/2^b,
 * x2 = x1 - 0.5/sqrt(2) * (0 + 0.1/2^0.25 * (0.5, 1.5)). With r = 0 the average is plain. */
static void schedule(void) {
    equisel_options options = endless(EQUISEL_A_IRG);
    options.max_iterations = 2;
    options.gamma0 = 0.5, options.eta0 = 0.1, options.a = 0.5, options.b = 0.25;
    double x[2];
    solve(new_solver(segment(), &options), x, 2);
    const double pull = 0.029730177875068;
    NEAR(x, (1 - 0.5 * pull) / 3, (1 - 1.5 * pull) / 3);
}

static void sampling(void) {
    equisel_options options = endless(EQUISEL_ARB_IRG);
    options.max_iterations = 50;
    double x[2], reseeded[2];
    solve(new_solver(segment(), &options), x, 2);
    options.seed = 1;
    solve(new_solver(segment(), &options), reseeded, 2);
    CHECK(x[0] != reseeded[0]);
    options.block_weights = V(1, 1e-9);
    options.block_weight_count = 2;
    solve(new_solver(segment(), &options), x, 2);
    CHECK(x[0] > 0 && x[1] == 0);
}

static void starts(void) {
    equisel_problem *p = segment();
    OK(equisel_set_start(p, VN(0.5, 9)));
    equisel_solver *s = new_solver(p, NULL);
    equisel_result result = equisel_empty_result();
    double x[2];
    OK(equisel_warm_start(s, VN(-4, 0.125)));
    OK(equisel_step(s, 0, x, 2, &result));
    NEAR(x, 0, 0.125);
    OK(equisel_reset(s));
    OK(equisel_step(s, 0, x, 2, &result));
    NEAR(x, 0.5, 1);
}

static void count_calls(void *context, const equisel_result *result, const double *x,
                        int64_t count) {
    const int calls = ++*(int *)context;
    CHECK(result->iterations == 10 * calls && count == 2);
    NEAR(&result->objective, (x[0] * x[0] + 3 * x[1] * x[1]) / 2);
}

static void observer(void) {
    int calls = 0;
    equisel_options options = endless(EQUISEL_ARB_IRG);
    options.max_iterations = 100;
    options.observer = count_calls;
    options.observer_context = &calls;
    options.observe_every = 10;
    double x[2];
    solve(new_solver(segment(), &options), x, 2);
    CHECK(calls == 10);
}

static void a_limit_is_not_certified(void) {
    equisel_options options = endless(EQUISEL_ARB_IRG);
    equisel_result result = equisel_empty_result();
    double x[2];
    result.certified = result.engine = -1;
    OK(equisel_step(new_solver(segment(), &options), 1, x, 2, &result));
    CHECK(result.status == EQUISEL_ITERATION_LIMIT && result.certified == 0);
    CHECK(result.engine == EQUISEL_PROJECTED_GRADIENT && strstr(result.reason, "use the method auto"));
    OK(equisel_solve(new_solver(segment(), NULL), x, 2, &result));
    CHECK(result.status == EQUISEL_SOLVED && result.reason[0] == 0);
}

static void workspace(void) {
    equisel_problem *p = segment();
    equisel_options options = equisel_default_options();
    OK(equisel_workspace_size(p, NULL, &options.workspace_float_count,
                              &options.workspace_int_count));
    options.workspace_floats = calloc(options.workspace_float_count, sizeof(double));
    options.workspace_ints = calloc(options.workspace_int_count, sizeof(int32_t));
    equisel_solver *s = new_solver(p, &options);
    double x[2];
    CHECK(solve(s, x, 2).status == EQUISEL_SOLVED);
    NEAR(x, 0.75, 0.25);
    int holds_answer = 0;
    for (int64_t i = 0; i < options.workspace_float_count; i++) {
        holds_answer |= options.workspace_floats[i] == x[0];
    }
    CHECK(holds_answer);
    OK(equisel_solver_free(s));

    options.workspace_float_count = 1;
    REFUSED(INVALID, equisel_solver_new(p, &options, &s));
    SAYS("workspace");
    free(options.workspace_floats);
    free(options.workspace_ints);
}

/* At 0, with s = y1 + y2, the gaps are the largest s and the largest (1 - s)s. */
static void gaps(void) {
    double gap;
    OK(equisel_primal_gap(segment(), VN(0, 0), &gap));
    NEAR(&gap, 2);
    OK(equisel_dual_gap(segment(), VN(0, 0), &gap));
    NEAR(&gap, 0.25);
}

static void price_of_stability(void) {
    equisel_problem *p = segment();
    OK(equisel_update(p, EQUISEL_OBJECTIVE, EQUISEL_FIELD_CONSTANT, VN(1)));
    equisel_result equilibrium = equisel_empty_result(), optimum = equisel_empty_result();
    double x[2], y[2], ratio;
    OK(equisel_price_of_stability(p, NULL, x, y, 2, &equilibrium, &optimum, &ratio));
    CHECK(equilibrium.status == EQUISEL_SOLVED && optimum.status == EQUISEL_SOLVED);
    NEAR(x, 0.75, 0.25);
    NEAR(y, 0, 0);
    NEAR(&ratio, 1.375);
}

int main(void) {
    for (equisel_method method = EQUISEL_AUTO; method <= EQUISEL_SR; method++) {
        steps_add_up(method);
    }
    schedule();
    sampling();
    starts();
    observer();
    a_limit_is_not_certified();
    workspace();
    gaps();
    price_of_stability();
    return failures != 0;
}
