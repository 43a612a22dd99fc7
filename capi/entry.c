/* The public calls. Each checks that Go may be entered, then passes its arguments
 * to the Go function of the same name. */
#include "_cgo_export.h"
#include "enter.h"

#define SOLVE(call) cancellation_point(ENTER(call))
#define TOKEN(pointer) ((equiselToken)(pointer))

/* Go's prototypes have no const. */
#define MATRIX(pointer) ((equisel_matrix *)(pointer))
#define OPTIONS(pointer) ((equisel_options *)(pointer))

/* Some languages give an empty array a pointer that is no address, which Go may not hold. */
static equiselArray array(const void *data, int64_t count) {
    return (equiselArray){count == 0 ? NULL : data, count};
}

/* The entries of a table, or a count that is refused. */
static int64_t product(int64_t rows, int64_t columns) {
    return rows < 0 || columns < 0 || rows > INT32_MAX || columns > INT32_MAX ? -1 : rows * columns;
}

const char *equisel_kernels(void) {
    equiselToken name;
    return ENTER(equiselKernels(&name)) == EQUISEL_OK ? (const char *)name : "unknown";
}

equisel_error equisel_problem_new(equisel_problem **problem) {
    return ENTER(equiselProblemNew((equiselToken *)problem));
}

equisel_error equisel_problem_load(const char *path, equisel_problem **problem) {
    return ENTER(equiselProblemLoad((char *)path, (equiselToken *)problem));
}

equisel_error equisel_problem_save(equisel_problem *problem, const char *path) {
    return ENTER(equiselProblemSave(TOKEN(problem), (char *)path));
}

equisel_error equisel_problem_free(equisel_problem *problem) {
    return ENTER(equiselProblemFree(TOKEN(problem)));
}

equisel_error equisel_set_start(equisel_problem *problem, const double *x, int64_t count) {
    return ENTER(equiselSetStart(TOKEN(problem), array(x, count)));
}

equisel_error equisel_add_free(equisel_problem *problem, int64_t size) {
    return ENTER(equiselAddFree(TOKEN(problem), size));
}

equisel_error equisel_add_nonnegative(equisel_problem *problem, int64_t size) {
    return ENTER(equiselAddNonnegative(TOKEN(problem), size));
}

equisel_error equisel_add_box(equisel_problem *problem, int64_t size, const double *lower,
                              const double *upper) {
    return ENTER(equiselAddBox(TOKEN(problem), array(lower, size), array(upper, size)));
}

equisel_error equisel_add_simplex(equisel_problem *problem, int64_t size, double total) {
    return ENTER(equiselAddSimplex(TOKEN(problem), size, total));
}

equisel_error equisel_add_ball(equisel_problem *problem, int64_t size, const double *center,
                               double radius) {
    return ENTER(equiselAddBall(TOKEN(problem), array(center, size), radius));
}

equisel_error equisel_add_l1_ball(equisel_problem *problem, int64_t size, const double *center,
                                  double radius) {
    return ENTER(equiselAddL1Ball(TOKEN(problem), array(center, size), radius));
}

equisel_error equisel_add_halfspace(equisel_problem *problem, int64_t size, const double *normal,
                                    double offset) {
    return ENTER(equiselAddHalfspace(TOKEN(problem), array(normal, size), offset));
}

equisel_error equisel_add_box_hyperplane(equisel_problem *problem, int64_t size,
                                         const double *lower, const double *upper,
                                         const double *normal, double offset) {
    return ENTER(equiselAddBoxHyperplane(TOKEN(problem), array(lower, size), array(upper, size),
                                         array(normal, size), offset));
}

equisel_error equisel_add_second_order_cone(equisel_problem *problem, int64_t size) {
    return ENTER(equiselAddSecondOrderCone(TOKEN(problem), size));
}

equisel_error equisel_set_shared(equisel_problem *problem, const equisel_matrix *a,
                                 const double *lower, const double *upper, int64_t count) {
    return ENTER(equiselSetShared(TOKEN(problem), MATRIX(a), array(lower, count),
                                  array(upper, count)));
}

equisel_error equisel_set_affine(equisel_problem *problem, const equisel_matrix *m,
                                 const double *offset, int64_t count) {
    return ENTER(equiselSetAffine(TOKEN(problem), MATRIX(m), array(offset, count)));
}

equisel_error equisel_set_constraints(equisel_problem *problem, const equisel_matrix *a,
                                      const double *lower, const double *upper, int64_t count) {
    return ENTER(equiselSetConstraints(TOKEN(problem), MATRIX(a), array(lower, count),
                                       array(upper, count)));
}

equisel_error equisel_set_cournot(equisel_problem *problem, int64_t firms, int64_t nodes,
                                  const double *cost, const double *alpha, const double *beta,
                                  double sigma) {
    return ENTER(equiselSetCournot(TOKEN(problem), array(cost, product(firms, nodes)),
                                   array(alpha, nodes), array(beta, nodes), sigma));
}

equisel_error equisel_set_quadratic(equisel_problem *problem, const equisel_matrix *p,
                                    const double *diagonal, const double *linear, int64_t count,
                                    double constant) {
    return ENTER(equiselSetQuadratic(TOKEN(problem), MATRIX(p), array(diagonal, count),
                                     array(linear, count), constant));
}

equisel_error equisel_set_l1(equisel_problem *problem, const double *weights, int64_t count) {
    return ENTER(equiselSetL1(TOKEN(problem), array(weights, count)));
}

equisel_error equisel_set_max_affine(equisel_problem *problem, const equisel_matrix *c,
                                     const double *offset, int64_t count) {
    return ENTER(equiselSetMaxAffine(TOKEN(problem), MATRIX(c), array(offset, count)));
}

equisel_error equisel_set_entropy(equisel_problem *problem, const double *reference,
                                  int64_t count) {
    return ENTER(equiselSetEntropy(TOKEN(problem), array(reference, count)));
}

equisel_error equisel_set_violation(equisel_problem *problem, const equisel_matrix *a,
                                    const double *lower, const double *upper, int64_t count) {
    return ENTER(equiselSetViolation(TOKEN(problem), MATRIX(a), array(lower, count),
                                     array(upper, count)));
}

equisel_error equisel_set_total_cost(equisel_problem *problem) {
    return ENTER(equiselSetTotalCost(TOKEN(problem)));
}

equisel_error equisel_add_priority(equisel_problem *problem, int64_t *part) {
    return ENTER(equiselAddPriority(TOKEN(problem), part));
}

equisel_error equisel_add_term(equisel_problem *problem, int64_t *part) {
    return ENTER(equiselAddTerm(TOKEN(problem), part));
}

equisel_error equisel_set_sum(equisel_problem *problem, int64_t terms) {
    return ENTER(equiselSetSum(TOKEN(problem), terms));
}

equisel_error equisel_add_callback_set(equisel_problem *problem, int64_t size,
                                       equisel_vector_fn project, equisel_value_fn minimize_linear,
                                       void *context) {
    return ENTER(equiselAddCallbackSet(TOKEN(problem), size, project, minimize_linear,
                                       TOKEN(context)));
}

equisel_error equisel_set_callback_mapping(equisel_problem *problem, equisel_vector_fn evaluate,
                                           equisel_block_fn evaluate_block, void *context) {
    return ENTER(equiselSetCallbackMapping(TOKEN(problem), evaluate, evaluate_block,
                                           TOKEN(context)));
}

equisel_error equisel_set_callback_objective(equisel_problem *problem, equisel_value_fn evaluate,
                                             equisel_block_fn gradient_block,
                                             double strong_convexity, void *context) {
    return ENTER(equiselSetCallbackObjective(TOKEN(problem), evaluate, gradient_block,
                                             strong_convexity, TOKEN(context)));
}

equisel_error equisel_set_jacobian(equisel_problem *problem, const int32_t *row,
                                   const int32_t *column, int64_t entries,
                                   equisel_derivative_fn jacobian, void *context) {
    return ENTER(equiselSetJacobian(TOKEN(problem), row || column, array(row, entries),
                                    array(column, entries), jacobian, TOKEN(context)));
}

equisel_error equisel_set_hessian(equisel_problem *problem, const int32_t *row,
                                  const int32_t *column, int64_t entries,
                                  equisel_derivative_fn hessian, void *context) {
    return ENTER(equiselSetHessian(TOKEN(problem), row || column, array(row, entries),
                                   array(column, entries), hessian, TOKEN(context)));
}

equisel_error equisel_set_prox(equisel_problem *problem, equisel_prox_fn prox, void *context) {
    return ENTER(equiselSetProx(TOKEN(problem), prox, TOKEN(context)));
}

equisel_error equisel_set_congestion(equisel_problem *problem, const equisel_matrix *a,
                                     equisel_cost_fn cost, void *context) {
    return ENTER(equiselSetCongestion(TOKEN(problem), MATRIX(a), cost, TOKEN(context)));
}

equisel_error equisel_set_game(equisel_problem *problem, equisel_indexed_fn cost,
                               equisel_block_fn own_gradient, void *context) {
    return ENTER(equiselSetGame(TOKEN(problem), cost, own_gradient, TOKEN(context)));
}

equisel_error equisel_set_worst_cost(equisel_problem *problem) {
    return ENTER(equiselSetWorstCost(TOKEN(problem)));
}

equisel_error equisel_set_program(equisel_problem *problem, const equisel_matrix *a,
                                  const double *lower, const double *upper, int64_t count,
                                  int64_t inequalities, equisel_indexed_fn h, void *context) {
    return ENTER(equiselSetProgram(TOKEN(problem), MATRIX(a), array(lower, count),
                                   array(upper, count), inequalities, h, TOKEN(context)));
}

equisel_error equisel_update(equisel_problem *problem, int64_t part, equisel_field field,
                             const double *values, int64_t count) {
    return ENTER(equiselUpdate(TOKEN(problem), part, field, array(values, count)));
}

equisel_error equisel_update_bounds(equisel_problem *problem, int64_t part, const double *lower,
                                    const double *upper, int64_t count) {
    return ENTER(equiselUpdateBounds(TOKEN(problem), part, array(lower, count),
                                     array(upper, count)));
}

equisel_error equisel_update_fields(equisel_problem *problem, int64_t part,
                                    const equisel_change *changes, int64_t count) {
    return ENTER(equiselUpdateFields(TOKEN(problem), part, array(changes, count)));
}

equisel_error equisel_solver_new(equisel_problem *problem, const equisel_options *options,
                                 equisel_solver **solver) {
    return ENTER(equiselSolverNew(TOKEN(problem), OPTIONS(options), (equiselToken *)solver));
}

equisel_error equisel_solver_free(equisel_solver *solver) {
    return ENTER(equiselSolverFree(TOKEN(solver)));
}

equisel_error equisel_workspace_size(equisel_problem *problem, const equisel_options *options,
                                     int64_t *floats, int64_t *ints) {
    return ENTER(equiselWorkspaceSize(TOKEN(problem), OPTIONS(options), floats, ints));
}

equisel_error equisel_solve(equisel_solver *solver, double *x, int64_t count,
                            equisel_result *result) {
    return SOLVE(equiselSolve(TOKEN(solver), array(x, count), result));
}

equisel_error equisel_update_and_solve(equisel_solver *solver, const equisel_part_change *changes,
                                       int64_t change_count, double *x, int64_t count,
                                       equisel_result *result) {
    return SOLVE(equiselUpdateAndSolve(TOKEN(solver), array(changes, change_count), array(x, count),
                                       result));
}

equisel_error equisel_resume(equisel_solver *solver, double *x, int64_t count,
                             equisel_result *result) {
    return SOLVE(equiselResume(TOKEN(solver), array(x, count), result));
}

equisel_error equisel_step(equisel_solver *solver, int64_t iterations, double *x, int64_t count,
                           equisel_result *result) {
    return SOLVE(equiselStep(TOKEN(solver), iterations, array(x, count), result));
}

equisel_error equisel_warm_start(equisel_solver *solver, const double *x, int64_t count) {
    return ENTER(equiselWarmStart(TOKEN(solver), array(x, count)));
}

equisel_error equisel_reset(equisel_solver *solver) {
    return ENTER(equiselReset(TOKEN(solver)));
}

equisel_error equisel_update_limits(equisel_solver *solver, int64_t max_iterations,
                                    double time_limit) {
    return ENTER(equiselUpdateLimits(TOKEN(solver), max_iterations, time_limit));
}

equisel_error equisel_read_limits(equisel_solver *solver, int64_t *max_iterations,
                                  double *time_limit) {
    return ENTER(equiselReadLimits(TOKEN(solver), max_iterations, time_limit));
}

equisel_error equisel_cancel(equisel_solver *solver) {
    return ENTER(equiselCancel(TOKEN(solver)));
}

equisel_error equisel_primal_gap(equisel_problem *problem, const double *x, int64_t count,
                                 double *gap) {
    return ENTER(equiselPrimalGap(TOKEN(problem), array(x, count), gap));
}

equisel_error equisel_dual_gap(equisel_problem *problem, const double *x, int64_t count,
                               double *gap) {
    return ENTER(equiselDualGap(TOKEN(problem), array(x, count), gap));
}

equisel_error equisel_row_violations(equisel_problem *problem, const double *x, int64_t count,
                                     double *violations, int64_t rows) {
    return ENTER(equiselRowViolations(TOKEN(problem), array(x, count), array(violations, rows)));
}

equisel_error equisel_price_of_stability(equisel_problem *problem, const equisel_options *options,
                                         double *equilibrium_x, double *optimum_x, int64_t count,
                                         equisel_result *equilibrium, equisel_result *optimum,
                                         double *ratio) {
    return SOLVE(equiselPriceOfStability(TOKEN(problem), OPTIONS(options),
                                         array(equilibrium_x, count), array(optimum_x, count),
                                         equilibrium, optimum, ratio));
}

equisel_error equisel_read_shape(equisel_problem *problem, int64_t *variables, int64_t *blocks,
                                 int32_t *maximize) {
    return ENTER(equiselReadShape(TOKEN(problem), variables, blocks, maximize));
}

equisel_error equisel_read_part(equisel_problem *problem, int64_t part, const char **kind,
                                int64_t *size) {
    equiselToken name = TOKEN("");
    const equisel_error error = ENTER(equiselReadPart(TOKEN(problem), part, &name, size));
    if (kind != NULL) {
        *kind = (const char *)name;
    }
    return error;
}

equisel_error equisel_read_parts(equisel_problem *problem, int64_t part, int64_t *parts,
                                 int64_t capacity, int64_t *count) {
    return ENTER(equiselReadParts(TOKEN(problem), part, array(parts, capacity), count));
}

equisel_error equisel_read_field(equisel_problem *problem, int64_t part, equisel_field field,
                                 double *values, int64_t capacity, int64_t *count) {
    return ENTER(equiselReadField(TOKEN(problem), part, field, array(values, capacity), count));
}

equisel_error equisel_read_matrix(equisel_problem *problem, int64_t part, int64_t *rows,
                                  int64_t *columns, double *values, int32_t *row, int32_t *column,
                                  int64_t capacity, int64_t *count) {
    return ENTER(equiselReadMatrix(TOKEN(problem), part, rows, columns, array(values, capacity),
                                   array(row, capacity), array(column, capacity), count));
}

equisel_error equisel_read_text(equisel_problem *problem, equisel_text text, char *strings,
                                int64_t capacity, int64_t *count) {
    return ENTER(equiselReadText(TOKEN(problem), text, array(strings, capacity), count));
}

equisel_error equisel_set_text(equisel_problem *problem, equisel_text text, const char *strings,
                               int64_t count) {
    return ENTER(equiselSetText(TOKEN(problem), text, array(strings, count)));
}

equisel_error equisel_set_sense(equisel_problem *problem, int32_t maximize, int32_t rows_must_hold) {
    return ENTER(equiselSetSense(TOKEN(problem), maximize, rows_must_hold));
}

equisel_error equisel_read_sense(equisel_problem *problem, int32_t *maximize,
                                 int32_t *rows_must_hold) {
    return ENTER(equiselReadSense(TOKEN(problem), maximize, rows_must_hold));
}

equisel_error equisel_prepare_thread(int32_t cpu, int32_t lock_memory) {
    return ENTER(equiselPrepareThread(cpu, lock_memory));
}

equisel_error equisel_allocation_count(int64_t *count) {
    return ENTER(equiselAllocationCount(count));
}
