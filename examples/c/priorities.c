/* Two joints with a hard wall: first a position, then an orientation. */
#include <equisel.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void must(equisel_error error) {
    if (error != EQUISEL_OK) {
        fprintf(stderr, "%s\n", equisel_last_error());
        exit(1);
    }
}

int main(void) {
    const double slowest[] = {-2, -2}, fastest[] = {2, 2}, none = -INFINITY, gap = 0.5, level = 0;
    const equisel_matrix wall = {1, 2, 2, (const double[]){1, 0}, NULL, NULL};
    const equisel_matrix position = {1, 2, 2, (const double[]){1, 1}, NULL, NULL};
    const equisel_matrix orientation = {1, 2, 2, (const double[]){0, 1}, NULL, NULL};
    double target = 0, x[2], price, misses[2];
    equisel_problem *problem;
    equisel_solver *solver;
    int64_t reach;

    must(equisel_problem_new(&problem));
    must(equisel_add_box(problem, 2, slowest, fastest));
    must(equisel_set_shared(problem, &wall, &none, &gap, 1));
    must(equisel_set_violation(problem, &position, &target, &target, 1));
    must(equisel_add_priority(problem, &reach));
    must(equisel_set_violation(problem, &orientation, &level, &level, 1));
    must(equisel_add_priority(problem, NULL));
    must(equisel_solver_new(problem, NULL, &solver));

    equisel_result result = equisel_empty_result();
    result.multipliers = (equisel_output){&price, 1, 0};
    result.priorities = (equisel_output){misses, 2, 0};
    for (target = 1; target <= 3; target++) {
        must(equisel_update_bounds(problem, reach, &target, &target, 1));
        must(equisel_solve(solver, x, 2, &result));
        printf("target %g: %s at (%.3f, %.3f), misses %.3f and %.3f, the wall's price %.3f\n", target,
               equisel_status_name(result.status), x[0], x[1], misses[0], misses[1], price);
    }
    must(equisel_solver_free(solver));
    must(equisel_problem_free(problem));
    return result.status != EQUISEL_SOLVED;
}
