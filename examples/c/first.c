/* Of all points with x1 + x2 = 1, find the one that minimizes (x1^2 + 3 x2^2)/2.
 * The file is valid C99 and C++. */
#include <equisel.h>
#include <math.h>
#include <stdio.h>

int main(void) {
    const double m[] = {1, 1, 1, 1}, offset[] = {-1, -1}, diagonal[] = {1, 3};
    const equisel_matrix matrix = {2, 2, 4, m, NULL, NULL};
    equisel_problem *problem = NULL;
    equisel_solver *solver = NULL;
    equisel_result result = equisel_empty_result();
    double x[2];

    if (equisel_problem_new(&problem) || equisel_add_nonnegative(problem, 2) ||
        equisel_set_affine(problem, &matrix, offset, 2) ||
        equisel_set_quadratic(problem, NULL, diagonal, NULL, 2, 0) ||
        equisel_solver_new(problem, NULL, &solver) || equisel_solve(solver, x, 2, &result)) {
        fprintf(stderr, "%s\n", equisel_last_error());
        return 1;
    }
    printf("%s: x = (%.4f, %.4f)\n", equisel_status_name(result.status), x[0], x[1]);
    equisel_solver_free(solver);
    equisel_problem_free(problem);

    const int right = fabs(x[0] - 0.75) < 1e-6 && fabs(x[1] - 0.25) < 1e-6;
    return result.status == EQUISEL_SOLVED && right ? 0 : 1;
}
