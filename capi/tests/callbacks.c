/* The caller's own sets, mappings and objectives, working and failing. */
#include "check.h"

/* The segment problem again, in callbacks that count their calls and can be told to fail. */
enum { PROJECT, MAPPING, OBJECTIVE, MAPPING_BLOCK, OBJECTIVE_BLOCK, MINIMIZE, NONE };
typedef struct {
    int calls[NONE], failing, outside;
} record;

static int32_t note(void *context, int which) {
    record *r = context;
    r->calls[which]++;
    return r->failing == which;
}

static int32_t project(void *context, double *out, const double *x, int64_t count) {
    (void)count;
    *out = *x < 0 ? 0 : *x > 1 ? 1 : *x;
    return note(context, PROJECT);
}

static int32_t minimize(void *context, double *value, double *out, const double *x, int64_t count) {
    (void)count;
    const double slope = *x;
    *out = slope < 0;
    *value = slope * *out;
    return note(context, MINIMIZE);
}

static int32_t mapping(void *context, double *out, const double *x, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        ((record *)context)->outside += !(x[i] >= 0 && x[i] <= 1);
        out[i] = x[0] + x[1] - 1;
    }
    return note(context, MAPPING);
}

static int32_t mapping_block(void *context, double *out, int64_t first, int64_t size,
                             const double *x, int64_t count) {
    CHECK(first + size <= count && count == 2);
    for (int64_t i = 0; i < size; i++) {
        out[i] = x[0] + x[1] - 1;
    }
    return note(context, MAPPING_BLOCK);
}

static int32_t objective(void *context, double *value, double *out, const double *x,
                         int64_t count) {
    *value = (x[0] * x[0] + 3 * x[1] * x[1]) / 2;
    for (int64_t i = 0; out != NULL && i < count; i++) {
        out[i] = (double)(1 + 2 * i) * x[i];
    }
    return note(context, OBJECTIVE);
}

static int32_t objective_block(void *context, double *out, int64_t first, int64_t size,
                               const double *x, int64_t count) {
    (void)count;
    for (int64_t i = first; i < first + size; i++) {
        out[i - first] = (double)(1 + 2 * i) * x[i];
    }
    return note(context, OBJECTIVE_BLOCK);
}

static equisel_problem *own_segment(record *r) {
    equisel_problem *p = new_problem();
    OK(equisel_add_callback_set(p, 1, project, minimize, r));
    OK(equisel_add_callback_set(p, 1, project, minimize, r));
    OK(equisel_set_callback_mapping(p, mapping, mapping_block, r));
    OK(equisel_set_callback_objective(p, objective, objective_block, 1, r));
    return p;
}

static void not_certified_without_a_derivative(void) {
    record r = {.failing = NONE};
    double x[2];
    equisel_result result = solve_once(segment(), x, 2);
    CHECK(result.status == EQUISEL_SOLVED && result.certified == 1);
    result = solve_once(own_segment(&r), x, 2);
    CHECK(result.status == EQUISEL_SOLVED && result.certified == 0);
}

static void working(void) {
    record r = {.failing = NONE};
    equisel_problem *p = own_segment(&r);
    double x[2], built_in[2], gap;
    const equisel_result result = solve_once(p, x, 2);
    CHECK(result.status == EQUISEL_SOLVED);
    NEAR(x, 0.75, 0.25);
    CHECK(result.lower_bound <= 0.375 && result.lower_bound > 0.3749);
    OK(equisel_primal_gap(p, VN(0, 0), &gap));
    NEAR(&gap, 2);

    equisel_options options = endless(EQUISEL_ARB_IRG);
    options.max_iterations = 1000;
    options.gamma0 = options.eta0 = options.a = 0.5;
    options.b = 0.25;
    solve(new_solver(p, &options), x, 2);
    solve(new_solver(segment(), &options), built_in, 2);
    CHECK(near(x, built_in, 2, 1e-12));
    CHECK(r.calls[MAPPING_BLOCK] >= 1000 && r.calls[OBJECTIVE_BLOCK] >= 1000);
    CHECK(r.outside == 0);
}

static void failing(void) {
    for (int which = PROJECT; which <= OBJECTIVE; which++) {
        record r = {.failing = NONE};
        equisel_solver *s = new_solver(own_segment(&r), NULL);
        double x[2];
        r.failing = which;
        CHECK(solve(s, x, 2).status == EQUISEL_FAILED);
        SAYS(which == PROJECT ? "projection" : "callback");
        CHECK(x[0] >= 0 && x[0] <= 1 && x[1] >= 0 && x[1] <= 1);
        r.failing = NONE;
        CHECK(solve(s, x, 2).status == EQUISEL_SOLVED);
        NEAR(x, 0.75, 0.25);
        CHECK(r.outside == 0);
    }
}

static int32_t delays(void *context, double *costs, double *slopes, const double *loads,
                      int64_t count) {
    const double *steepness = context;
    for (int64_t i = 0; i < count; i++) {
        costs[i] = steepness[i] * loads[i];
        if (slopes != NULL) {
            slopes[i] = steepness[i];
        }
    }
    return 0;
}

/* The first road takes 3/4 of the traffic, and entropy splits that among its two routes. */
static void congestion(void) {
    double steepness[] = {1, 3};
    equisel_problem *p = new_problem();
    OK(equisel_add_simplex(p, 3, 1));
    OK(equisel_set_congestion(p, DENSE(2, 3, 1, 1, 0, 0, 0, 1), delays, steepness));
    OK(equisel_set_entropy(p, VN(2, 1, 1)));
    SOLVES_TO(p, 0.5, 0.25, 0.25);
}

/* Each player wants x1 + x2 = 1, and suffers from the other's choice: 3 x2^2/2, and x1^2/2. */
static int32_t player_cost(void *context, int64_t player, double *value, double *out,
                           const double *x, int64_t count) {
    (void)context, (void)count;
    const double miss = x[0] + x[1] - 1, other = x[1 - player], weight = player == 0 ? 3 : 1;
    *value = (miss * miss + weight * other * other) / 2;
    if (out != NULL) {
        out[player] = miss;
        out[1 - player] = miss + weight * other;
    }
    return 0;
}

static int32_t own_gradient(void *context, double *out, int64_t first, int64_t size,
                            const double *x, int64_t count) {
    (void)count;
    ((int *)context)[first] += (int)size;
    *out = x[0] + x[1] - 1;
    return 0;
}

static void game(void) {
    int calls[2] = {0};
    equisel_problem *p = segment();
    OK(equisel_set_game(p, player_cost, own_gradient, calls));
    OK(equisel_set_total_cost(p));
    SOLVES_TO(p, 0.75, 0.25);
    CHECK(calls[0] > 0 && calls[1] > 0);

    double x[2];
    OK(equisel_set_game(p = segment(), player_cost, NULL, NULL));
    OK(equisel_set_worst_cost(p));
    const equisel_result result = solve_once(p, x, 2); /* by subgradients, so only roughly */
    CHECK(near(x, VN(0.633975, 0.366025), 1e-2));      /* x1 = sqrt(3) x2 */
    CHECK(near(&result.objective, VN(0.200962), 1e-2));
}

static int32_t unit_disc(void *context, int64_t index, double *value, double *out, const double *x,
                         int64_t count) {
    (void)context, (void)index;
    *value = x[0] * x[0] + x[1] * x[1] - 1;
    for (int64_t i = 0; out != NULL && i < count; i++) {
        out[i] = 2 * x[i];
    }
    return 0;
}

static void program(void) {
    equisel_problem *p = new_problem();
    OK(equisel_add_free(p, 2));
    OK(equisel_set_quadratic(p, NULL, V(1, 1), V(-3, -4), 2, 0));
    OK(equisel_set_program(p, NULL, NULL, NULL, 0, 1, unit_disc, NULL));
    SOLVES_TO(p, 0.6, 0.8);
    OK(equisel_set_program(p, DENSE(1, 2, 0, 1), V(-9), VN(9), 1, unit_disc, NULL));
    OK(equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_UPPER, VN(0.6)));
    SOLVES_TO(p, 0.8, 0.6);

    /* (3, 4) - x = row * (0, 1) + disc * 2x */
    double x[2], prices[2];
    equisel_solver *s = new_solver(p, NULL);
    equisel_result result = equisel_empty_result();
    result.multipliers = (equisel_output){prices, 1, 0};
    REFUSED(LENGTH, equisel_solve(s, x, 2, &result));
    SAYS("inequalities");
    result.multipliers.capacity = 2;
    OK(equisel_solve(s, x, 2, &result));
    CHECK(result.multipliers.count == 2 && result.certified == 1);
    NEAR(prices, 1.75, 1.375);
}

int main(void) {
    working();
    not_certified_without_a_derivative();
    failing();
    congestion();
    game();
    program();
    return failures != 0;
}
