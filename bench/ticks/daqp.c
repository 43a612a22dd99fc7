/* Replays a sequence through DAQP's C interface. */
#include <api.h>
#include <string.h>
#include <utils.h>

#include "replay.h"

typedef struct {
    int64_t size, constraints, simple_bounds, levels;
    series hessian, linear, rows, upper, lower;
    int *sense, *break_points;
    double *row_weights; /* may be NULL */
    double tolerance, softness;
} program;

static DAQPProblem problem_at(const program *p, int64_t tick) {
    return (DAQPProblem){
        .n = (int)p->size, .m = (int)p->constraints, .ms = (int)p->simple_bounds,
        .H = at(p->hessian, tick), .f = at(p->linear, tick), .A = at(p->rows, tick),
        .bupper = at(p->upper, tick), .blower = at(p->lower, tick),
        .sense = p->sense, .break_points = p->break_points, .nh = (int)p->levels,
    };
}

static DAQPSettings settings_of(const program *p) {
    DAQPSettings settings;
    daqp_default_settings(&settings);
    settings.primal_tol = p->tolerance;
    settings.rho_soft = p->softness;
    return settings;
}

static int set_up(const program *p, DAQPProblem *problem, DAQPWorkspace *work, int mask) {
    const int flag = setup_daqp_main(problem, work, NULL, mask);
    if (flag >= 0 && p->row_weights != NULL) {
        daqp_set_soft_weights(work, p->row_weights, p->row_weights, NULL, NULL);
    }
    return flag;
}

static void solve(DAQPWorkspace *work, int64_t size, int64_t cost, const record *out, int64_t tick) {
    double x[size];
    DAQPResult result = {.x = x};
    const int64_t began = now();
    daqp_solve(&result, work);
    out->solving[tick] = (double)(now() - began - cost);
    out->iterations[tick] = result.iter;
    if (result.exitflag > 0) {
        memcpy(out->x + tick * size, x, sizeof x);
    }
}

static void release(DAQPWorkspace *work) {
    work->settings = NULL; /* they are not on the heap */
    free_daqp_workspace(work);
    free_daqp_ldp(work);
}

/* daqp_quadprog, with the clock read between its steps and stopped before it frees. */
void cold_daqp(const program *p, const record *out) {
    const int64_t cost = clock_cost();
    DAQPSettings settings = settings_of(p);
    for (int64_t tick = 0; tick < out->ticks; tick++) {
        DAQPProblem problem = problem_at(p, tick);
        DAQPWorkspace work = {.settings = &settings};
        const int64_t began = now();
        const int flag = set_up(p, &problem, &work, DAQP_UPDATE_unconstrained | DAQP_UPDATE_eliminate);
        out->preparing[tick] = (double)(now() - began - cost);
        if (flag >= 0) {
            solve(&work, p->size, cost, out, tick);
            release(&work);
        }
    }
}

/* Only the vectors may change. */
void warm_daqp(const program *p, const record *out) {
    const int64_t cost = clock_cost();
    const int changed = DAQP_UPDATE_d | (p->linear.stride ? DAQP_UPDATE_v : 0);
    DAQPSettings settings = settings_of(p);
    DAQPProblem problem = problem_at(p, 0);
    DAQPWorkspace work = {.settings = &settings};
    if (set_up(p, &problem, &work, 0) < 0) {
        return;
    }
    for (int64_t tick = 0; tick < out->ticks; tick++) {
        problem = problem_at(p, tick);
        const int64_t began = now();
        const int flag = daqp_update_ldp(changed, &work, &problem);
        out->preparing[tick] = (double)(now() - began - cost);
        if (flag >= 0) {
            solve(&work, p->size, cost, out, tick);
        }
    }
    release(&work);
}
