/* Updating and solving in one call. */
#include "check.h"

#define OFFSET(total) {EQUISEL_MAPPING, EQUISEL_FIELD_OFFSET, VN(-(total), -(total))}

static void changes_several_parts(void) {
    equisel_problem *p = segment();
    equisel_solver *s = new_solver(p, NULL);
    equisel_result result = equisel_empty_result();
    double x[2];
    OK(equisel_update_and_solve(s, NULL, 0, x, 2, &result));
    NEAR(x, 0.75, 0.25);

    /* The lower bound alone would be refused. */
    const equisel_part_change changes[] = {
        {1, EQUISEL_FIELD_LOWER, VN(2)}, {1, EQUISEL_FIELD_UPPER, VN(3)}, OFFSET(2.5)};
    OK(equisel_update_and_solve(s, changes, 3, x, 2, &result));
    CHECK(result.status == EQUISEL_SOLVED);
    NEAR(x, 0.5, 2);
    SOLVES_TO(p, 0.5, 2);

    OK(equisel_problem_free(p));
    OK(equisel_update_and_solve(s, &(equisel_part_change)OFFSET(2.25), 1, x, 2, &result));
    NEAR(x, 0.25, 2);
    OK(equisel_solver_free(s));
}

static void refusals(void) {
    equisel_problem *p = segment();
    equisel_solver *s = new_solver(p, NULL);
    equisel_result result = equisel_empty_result(), unsized = {0};
    double x[2] = {7, 7};
    const equisel_part_change half[] = {OFFSET(0.5), OFFSET(0.25)};
    REFUSED(LENGTH, equisel_update_and_solve(s, half, 1, x, 1, &result));
    REFUSED(LENGTH, equisel_update_and_solve(s, half, -1, x, 2, &result));
    REFUSED(LENGTH, equisel_update_and_solve(s, half, 1, x, 2, &unsized));
    REFUSED(NULL, equisel_update_and_solve(s, NULL, 1, x, 2, &result));
    REFUSED(NULL, equisel_update_and_solve(s, half, 1, NULL, 2, &result));
    REFUSED(NULL, equisel_update_and_solve(s, half, 1, x, 2, NULL));
    REFUSED(NULL, equisel_update_and_solve(s, &(equisel_part_change){0, 0, NULL, 1}, 1, x, 2, &result));
    REFUSED(HANDLE, equisel_update_and_solve((equisel_solver *)p, half, 1, x, 2, &result));
    REFUSED(INVALID, equisel_update_and_solve(s, half, 2, x, 2, &result));
    SAYS("twice");
    SOLVES_TO(p, 0.75, 0.25);

    const equisel_part_change spoiled[] = {
        OFFSET(0.5), {0, EQUISEL_FIELD_UPPER, VN(0.1)}, {0, EQUISEL_FIELD_LOWER, VN(NAN)}};
    REFUSED(INVALID, equisel_update_and_solve(s, spoiled, 3, x, 2, &result));
    CHECK(near(x, VN(7, 7), 0) && result.status == EQUISEL_UNSOLVED);
    SOLVES_TO(p, 0.375, 0.125); /* the first run stays, and none of the second */
    OK(equisel_solver_free(s));
}

typedef struct {
    equisel_problem *problem;
    equisel_solver *other;
    int calls;
} meddler;

static void meddle(void *context, const equisel_result *shown, const double *point, int64_t count) {
    (void)shown, (void)point, (void)count;
    meddler *m = context;
    equisel_result result = equisel_empty_result();
    double x[2];
    m->calls++;
    REFUSED(BUSY, equisel_update(m->problem, 0, EQUISEL_FIELD_UPPER, VN(1)));
    REFUSED(BUSY, equisel_update_and_solve(m->other, &(equisel_part_change)OFFSET(1), 1, x, 2, &result));
    OK(equisel_solve(m->other, x, 2, &result));
    NEAR(x, 0.375, 0.125);
}

static void others_may_solve_meanwhile_but_not_update(void) {
    meddler m = {segment(), NULL, 0};
    equisel_options options = equisel_default_options();
    options.observer = meddle;
    options.observer_context = &m;
    equisel_solver *s = new_solver(m.problem, &options);
    m.other = new_solver(m.problem, NULL);
    equisel_result result = equisel_empty_result();
    double x[2];
    OK(equisel_update_and_solve(s, &(equisel_part_change)OFFSET(0.5), 1, x, 2, &result));
    CHECK(m.calls > 0);
    OK(equisel_update(m.problem, 0, EQUISEL_FIELD_UPPER, VN(1)));
}

int main(void) {
    changes_several_parts();
    refusals();
    others_may_solve_meanwhile_but_not_update();
    return failures != 0;
}
