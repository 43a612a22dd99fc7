/* F, f and the set as callbacks. Two pumps must together deliver a flow s with
 * s^3 + s = pressure. Of the splits that do, find the one nearest to a wish. */
#include <equisel.h>
#include <math.h>
#include <stdio.h>

typedef struct {
    double pressure, capacity, wish[2];
} plant;

static int32_t imbalance(void *context, double *out, const double *x, int64_t count) {
    const plant *p = context;
    const double flow = x[0] + x[1];
    for (int64_t i = 0; i < count; i++) {
        out[i] = flow * flow * flow + flow - p->pressure;
    }
    return 0;
}

static int32_t distance(void *context, double *value, double *gradient, const double *x,
                        int64_t count) {
    const plant *p = context;
    *value = 0;
    for (int64_t i = 0; i < count; i++) {
        *value += (x[i] - p->wish[i]) * (x[i] - p->wish[i]) / 2;
        if (gradient != NULL) {
            gradient[i] = x[i] - p->wish[i];
        }
    }
    return 0;
}

static int32_t within_capacity(void *context, double *out, const double *x, int64_t count) {
    const plant *p = context;
    for (int64_t i = 0; i < count; i++) {
        out[i] = x[i] < 0 ? 0 : x[i] > p->capacity ? p->capacity : x[i];
    }
    return 0;
}

int main(void) {
    plant p = {.pressure = 10, .capacity = 1.25, .wish = {2, 1}};
    const double strong_convexity = 1;
    equisel_problem *problem = NULL;
    equisel_solver *solver = NULL;
    equisel_result result = equisel_empty_result();
    double x[2];

    if (equisel_problem_new(&problem) ||
        equisel_add_callback_set(problem, 2, within_capacity, NULL, &p) ||
        equisel_set_callback_mapping(problem, imbalance, NULL, &p) ||
        equisel_set_callback_objective(problem, distance, NULL, strong_convexity, &p) ||
        equisel_solver_new(problem, NULL, &solver) || equisel_solve(solver, x, 2, &result)) {
        fprintf(stderr, "%s\n", equisel_last_error());
        return 1;
    }
    printf("%s: x = (%.4f, %.4f), f = %.6f, and no equilibrium is below %.6f\n",
           equisel_status_name(result.status), x[0], x[1], result.objective, result.lower_bound);
    equisel_solver_free(solver);
    equisel_problem_free(problem);

    /* The flow is 2. The wish would split it as (1.5, 0.5), but the first pump is at capacity. */
    const int right = fabs(x[0] - 1.25) < 1e-5 && fabs(x[1] - 0.75) < 1e-5;
    return result.status == EQUISEL_SOLVED && right ? 0 : 1;
}
