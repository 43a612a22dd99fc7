/* Replays a sequence through Equisel's C interface. Both passes return an equisel_error. */
#include <equisel.h>

#include "replay.h"

#define TRY(call) \
    do { \
        const equisel_error error = (call); \
        if (error != EQUISEL_OK) return error; \
    } while (0)

typedef struct {
    int64_t part; /* EQUISEL_SHARED, EQUISEL_MAPPING, or else a priority */
    equisel_matrix matrix;
    series lower, upper;
} rows;

/* Without a series the box is all of space, and f = 0. */
typedef struct {
    int64_t size;
    series lower, upper;
    rows *rows;
    int64_t row_count;
    const equisel_matrix *quadratic;
    series diagonal, linear;
} sequence;

static equisel_error set_up(const sequence *s, int64_t tick, equisel_problem **problem,
                            equisel_solver **solver) {
    TRY(equisel_problem_new(problem));
    TRY(s->lower.values ? equisel_add_box(*problem, s->size, at(s->lower, tick), at(s->upper, tick))
                        : equisel_add_free(*problem, s->size));
    for (const rows *r = s->rows; r < s->rows + s->row_count; r++) {
        const double *lower = at(r->lower, tick), *upper = at(r->upper, tick);
        if (r->part == EQUISEL_SHARED) {
            TRY(equisel_set_shared(*problem, &r->matrix, lower, upper, r->matrix.rows));
        } else if (r->part == EQUISEL_MAPPING) {
            TRY(equisel_set_constraints(*problem, &r->matrix, lower, upper, r->matrix.rows));
        } else {
            TRY(equisel_set_violation(*problem, &r->matrix, lower, upper, r->matrix.rows));
            TRY(equisel_add_priority(*problem, NULL));
        }
    }
    if (s->quadratic || s->diagonal.values) {
        TRY(equisel_set_quadratic(*problem, s->quadratic, s->diagonal.values, at(s->linear, tick),
                                  s->size, 0));
    }
    return equisel_solver_new(*problem, NULL, solver);
}

static void note(const record *out, int64_t tick, const double *x, int64_t size,
                 const equisel_result *result) {
    out->iterations[tick] = (double)result->iterations;
    if (result->status == EQUISEL_SOLVED) {
        memcpy(out->x + tick * size, x, size * sizeof *x);
    }
}

equisel_error cold_equisel(const sequence *s, const record *out) {
    const int64_t cost = clock_cost();
    double x[s->size];
    for (int64_t tick = 0; tick < out->ticks; tick++) {
        equisel_problem *problem;
        equisel_solver *solver;
        equisel_result result = equisel_empty_result();
        const int64_t began = now();
        TRY(set_up(s, tick, &problem, &solver));
        const int64_t ready = now();
        TRY(equisel_solve(solver, x, s->size, &result));
        out->solving[tick] = (double)(now() - ready - cost);
        out->preparing[tick] = (double)(ready - began - cost);
        note(out, tick, x, s->size, &result);
        TRY(equisel_solver_free(solver));
        TRY(equisel_problem_free(problem));
    }
    return EQUISEL_OK;
}

/* Describes a field's values at a tick, and returns whether it ever changes. */
static int change(equisel_part_change *out, int64_t part, equisel_field field, series s, int64_t tick) {
    *out = (equisel_part_change){part, field, at(s, tick), s.stride};
    return s.stride != 0;
}

/* The bounds of the first rows and the linear term may change. */
equisel_error warm_equisel(const sequence *s, const record *out) {
    const int64_t cost = clock_cost();
    const rows *r = s->rows;
    double x[s->size];
    equisel_problem *problem;
    equisel_solver *solver;
    equisel_result result = equisel_empty_result();
    TRY(set_up(s, 0, &problem, &solver));
    for (int64_t tick = 0; tick < out->ticks; tick++) {
        equisel_part_change changes[3];
        int count = 0;
        count += change(&changes[count], r->part, EQUISEL_FIELD_LOWER, r->lower, tick);
        count += change(&changes[count], r->part, EQUISEL_FIELD_UPPER, r->upper, tick);
        count += change(&changes[count], EQUISEL_OBJECTIVE, EQUISEL_FIELD_LINEAR, s->linear, tick);
        const int64_t began = now();
        TRY(equisel_update_and_solve(solver, changes, count, x, s->size, &result));
        out->solving[tick] = (double)(now() - began - cost);
        note(out, tick, x, s->size, &result);
    }
    TRY(equisel_solver_free(solver));
    return equisel_problem_free(problem);
}
