/*
 * Equisel minimizes a convex f over the equilibria of a monotone mapping F on
 * X = X1 x ... x Xd: the points x of X with F(x)'(y - x) >= 0 for all y in X.
 * In full, a problem is a chain, each of whose links chooses among the points that
 * the one before it leaves: X, the shared rows, F, the priorities in turn, and f.
 *
 * Build a problem (equisel_problem_new, equisel_add_*, equisel_set_*) or load
 * one, make a solver for it, then alternate equisel_update* and equisel_solve.
 *
 * These rules hold throughout. docs/embedding.md has the reasons, and the rest.
 *
 * Errors.   Calls return an equisel_error. A refused call changes no problem or
 *           solver (but see equisel_update_and_solve), and equisel_last_error says
 *           why. How a solve went is its status.
 * Buffers.  All arrays belong to the caller, and inputs are copied before the
 *           call returns. Only a workspace and a callback's context are kept.
 *           A count is a number of entries. A pointer may be NULL where its
 *           count is 0 or its comment says so. Outputs are marked "out".
 * Bounds.   A lower bound <= -1e30 or an upper bound >= 1e30 is infinite.
 * Threads.  Any thread may make any call. Separate solvers run in parallel, also
 *           on one problem. A call that would disturb a running one gets
 *           EQUISEL_ERROR_BUSY. No call is safe in a signal handler.
 *           equisel_sleep is a cancellation point, and so is the end of a call that
 *           solves. pthread_cancel waits for that, also in callbacks.
 * Floats.   Traps, rounding and flushing to zero affect no result. You and your
 *           callbacks find them, and the flags, as you left them.
 * Memory.   After a thread's first call, the calls under "Updates" and "Solving"
 *           allocate nothing, whether they succeed or not.
 */
#ifndef EQUISEL_H
#define EQUISEL_H

#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Version and errors ---- */

/* The version of this header, and of the library that is running. */
#define EQUISEL_VERSION "0.1.0"
const char *equisel_version(void);

/* The vector kernels in use: "generic", "avx2", "avx512" or "neon". */
const char *equisel_kernels(void);

typedef int32_t equisel_error;
enum {
    EQUISEL_OK = 0,
    EQUISEL_ERROR_NULL = 1,     /* a required pointer or handle is NULL */
    EQUISEL_ERROR_LENGTH = 2,   /* a count or a struct_size is wrong */
    EQUISEL_ERROR_INVALID = 3,  /* the data or an option is not acceptable */
    EQUISEL_ERROR_HANDLE = 4,   /* the handle was freed, or never was one of this type */
    EQUISEL_ERROR_BUSY = 5,     /* the handle is in use */
    EQUISEL_ERROR_FILE = 6,     /* a file could not be opened, read or written */
    EQUISEL_ERROR_FORKED = 7,   /* this process is a fork of the one that loaded the library */
    EQUISEL_ERROR_SYSTEM = 8,   /* the operating system refused a request */
    EQUISEL_ERROR_INTERNAL = 9  /* a fault in the library: please report it */
};

/* What an error code means. The string is static. */
const char *equisel_error_message(equisel_error error);

/* The cause of this thread's latest error, EQUISEL_FAILED status or wrong derivative, naming
 * the field where there is one. The string is valid until the thread's next call. */
const char *equisel_last_error(void);

/* ---- Problems ---- */

/* Handles are tokens, not addresses: a freed one is recognized and refused. */
typedef struct equisel_problem equisel_problem;
typedef struct equisel_solver equisel_solver;

/* Makes a problem with no blocks, F = 0 and f = 0. While it has solvers its data
 * can be updated, but equisel_add_* and equisel_set_* get EQUISEL_ERROR_BUSY. */
equisel_error equisel_problem_new(equisel_problem **problem /* out */);

/* Reads a JSON, QPS or MPS file. See "Reading a problem" for what it held. */
equisel_error equisel_problem_load(const char *path, equisel_problem **problem /* out */);

/* Writes the problem with its present data to a JSON file, whole or not at all, from which
 * equisel_problem_load gives the same bits back. A callback is refused. */
equisel_error equisel_problem_save(equisel_problem *problem, const char *path);

/* Frees the handle; NULL is ignored. The problem's solvers remain usable. */
equisel_error equisel_problem_free(equisel_problem *problem);

/* Sets the first point, which is projected onto X. The default is the origin. */
equisel_error equisel_set_start(equisel_problem *problem, const double *x, int64_t count);

/* ---- Blocks: each call appends a factor of X with `size` variables ---- */

equisel_error equisel_add_free(equisel_problem *problem, int64_t size);

/* x >= 0 */
equisel_error equisel_add_nonnegative(equisel_problem *problem, int64_t size);

/* lower <= x <= upper */
equisel_error equisel_add_box(equisel_problem *problem, int64_t size, const double *lower,
                              const double *upper);

/* x >= 0 and sum(x) = total */
equisel_error equisel_add_simplex(equisel_problem *problem, int64_t size, double total);

/* |x - center| <= radius */
equisel_error equisel_add_ball(equisel_problem *problem, int64_t size, const double *center,
                               double radius);

/* sum of |x[i] - center[i]| <= radius */
equisel_error equisel_add_l1_ball(equisel_problem *problem, int64_t size, const double *center,
                                  double radius);

/* normal'x <= offset */
equisel_error equisel_add_halfspace(equisel_problem *problem, int64_t size, const double *normal,
                                    double offset);

/* lower <= x <= upper and normal'x = offset */
equisel_error equisel_add_box_hyperplane(equisel_problem *problem, int64_t size,
                                         const double *lower, const double *upper,
                                         const double *normal, double offset);

/* |(x[1], ..., x[size-1])| <= x[0] */
equisel_error equisel_add_second_order_cone(equisel_problem *problem, int64_t size);

/* ---- Matrices and shared rows ---- */

/* Dense: row and column are NULL, and values holds count = rows * columns entries
 * row by row. Sparse: entry k is values[k] at (row[k], column[k]), counted from 0,
 * in any order, with repeats summed. */
typedef struct equisel_matrix {
    int64_t rows, columns, count;
    const double *values;
    const int32_t *row, *column;
} equisel_matrix;

/* Replaces the hard rows lower <= Ax <= upper, on the blocks added so far. They may span
 * blocks, and go with any F: in a game, all players face one price for each row. F and
 * the objectives are evaluated on X, also at points that miss the rows. */
equisel_error equisel_set_shared(equisel_problem *problem, const equisel_matrix *a,
                                 const double *lower, const double *upper, int64_t count);

/* ---- Mappings: each call replaces F ---- */

/* F(x) = Mx + offset. M must be monotone and need not be symmetric. On nonnegative
 * blocks this is a complementarity problem, and on free ones a system of equations. */
equisel_error equisel_set_affine(equisel_problem *problem, const equisel_matrix *m,
                                 const double *offset, int64_t count);

/* The equilibria are the points with lower <= Ax <= upper or, if there is none in
 * X, those of least squared violation. lower = upper gives least squares. */
equisel_error equisel_set_constraints(equisel_problem *problem, const equisel_matrix *a,
                                      const double *lower, const double *upper, int64_t count);

/* A networked Cournot game with prices alpha - beta * sales^sigma. cost is firms x
 * nodes, row by row; alpha and beta have an entry for each node. A firm's block is
 * its generation and then its sales, with its capacities in the block's set. */
equisel_error equisel_set_cournot(equisel_problem *problem, int64_t firms, int64_t nodes,
                                  const double *cost, const double *alpha, const double *beta,
                                  double sigma);

/* ---- Objectives: each call replaces f ---- */

/* f(x) = x'Px/2 + linear'x + constant, on count variables. P is given whole and
 * symmetric, or as a diagonal. Each of p, diagonal and linear may be NULL. A P that is
 * convex only to within single precision is accepted: see EQUISEL_TEXT_WARNINGS. */
equisel_error equisel_set_quadratic(equisel_problem *problem, const equisel_matrix *p,
                                    const double *diagonal, const double *linear, int64_t count,
                                    double constant);

/* f(x) = sum of weights[i] * |x[i]| */
equisel_error equisel_set_l1(equisel_problem *problem, const double *weights, int64_t count);

/* f(x) = the largest entry of Cx + offset */
equisel_error equisel_set_max_affine(equisel_problem *problem, const equisel_matrix *c,
                                     const double *offset, int64_t count);

/* f(x) = sum of x[i] * ln(x[i] / reference[i]) */
equisel_error equisel_set_entropy(equisel_problem *problem, const double *reference,
                                  int64_t count);

/* f(x) = |Ax - clamp(Ax, lower, upper)|^2 / 2, on the blocks added so far: rows that are
 * to hold as nearly as they can. lower = upper gives least squares. */
equisel_error equisel_set_violation(equisel_problem *problem, const equisel_matrix *a,
                                    const double *lower, const double *upper, int64_t count);

/* f(x) = the sum of the firms' net costs in the Cournot game that F now is, or of
 * the players' costs in a Nash game. F cannot be replaced while an objective is made
 * from it. */
equisel_error equisel_set_total_cost(equisel_problem *problem);

/* ---- Priorities and sums ----
 *
 * Add all blocks first. Then set any objective as f, and move it with one of the next two
 * calls, which leave f = 0. part may be NULL; it names the moved objective in updates. */

/* Makes f the last of the priorities, which are minimized in turn, each among the
 * minimizers of those before it. Only EQUISEL_AUTO takes them. */
equisel_error equisel_add_priority(equisel_problem *problem, int64_t *part /* out */);

/* Sets f aside as a term, which a sum must take before a solver is made. */
equisel_error equisel_add_term(equisel_problem *problem, int64_t *part /* out */);

/* f(x) = the sum of that many terms, at least 1, which are the last that were set aside.
 * A sum may itself become a term, up to this many deep. */
enum { EQUISEL_MAX_SUM_DEPTH = 8 };
equisel_error equisel_set_sum(equisel_problem *problem, int64_t terms);

/* ---- Callbacks ----
 *
 * A callback runs on the thread that called the library, so solvers that share a
 * problem may call it concurrently. It returns 0, or anything else to end the solve
 * as EQUISEL_FAILED. It must not keep its arrays, throw, longjmp, or solve or measure
 * its own problem. F and f are only evaluated on X. */

/* Sets out[0..count) from x[0..count). */
typedef int32_t (*equisel_vector_fn)(void *context, double *out, const double *x, int64_t count);

/* Sets out[0..size) to the entries first..first+size of a function of x[0..count). */
typedef int32_t (*equisel_block_fn)(void *context, double *out, int64_t first, int64_t size,
                                    const double *x, int64_t count);

/* Sets *value and, unless it is NULL, out[0..count), from x[0..count). */
typedef int32_t (*equisel_value_fn)(void *context, double *value, double *out, const double *x,
                                    int64_t count);

/* The equisel_value_fn of that index, counted from 0, in a family of functions. */
typedef int32_t (*equisel_indexed_fn)(void *context, int64_t index, double *value, double *out,
                                      const double *x, int64_t count);

/* Sets costs[0..count) and, unless it is NULL, their derivatives slopes[0..count). */
typedef int32_t (*equisel_cost_fn)(void *context, double *costs, double *slopes,
                                   const double *loads, int64_t count);

/* Sets values[0..entries), which are zero at first, to those of a derivative at x[0..count). */
typedef int32_t (*equisel_derivative_fn)(void *context, double *values, int64_t entries,
                                         const double *x, int64_t count);

/* Sets *x to the minimizer of step * f[index](x) + (x - z)^2 / 2, and *slope to dx/dz. */
typedef int32_t (*equisel_prox_fn)(void *context, int64_t index, double z, double step, double *x,
                                   double *slope);

/* Appends a closed convex set. project sets out, which may be x itself, to the
 * point of the set nearest x. minimize_linear may be NULL; it sets value to the
 * least x'y over the set (-INFINITY if none) and out to that y, and gives the
 * problem its lower bound and gaps. Its failure counts as -INFINITY. */
equisel_error equisel_add_callback_set(equisel_problem *problem, int64_t size,
                                       equisel_vector_fn project,
                                       equisel_value_fn minimize_linear, void *context);

/* evaluate sets out to F(x). evaluate_block may be NULL; with it an iteration of
 * EQUISEL_ARB_IRG costs one block. */
equisel_error equisel_set_callback_mapping(equisel_problem *problem, equisel_vector_fn evaluate,
                                           equisel_block_fn evaluate_block, void *context);

/* evaluate sets value to f(x) and out to a subgradient. gradient_block may be NULL.
 * strong_convexity is a mu >= 0 for which f(x) - mu|x|^2/2 is convex; the lower
 * bound is only as true as it is. Unless mu > 0, a callback must be the chain's last link. */
equisel_error equisel_set_callback_objective(equisel_problem *problem, equisel_value_fn evaluate,
                                             equisel_block_fn gradient_block,
                                             double strong_convexity, void *context);

/* Gives the callback that F now is its Jacobian, on the blocks added so far. With it a result
 * can be certified. Entry k is dF[row[k]]/dx[column[k]], in any order, with repeats summed.
 * If row and column are NULL, entries is 0 and the matrix is dense, row by row. */
equisel_error equisel_set_jacobian(equisel_problem *problem, const int32_t *row,
                                   const int32_t *column, int64_t entries,
                                   equisel_derivative_fn jacobian, void *context);

/* Likewise gives the callback that f now is its Hessian: both triangles of it. */
equisel_error equisel_set_hessian(equisel_problem *problem, const int32_t *row,
                                  const int32_t *column, int64_t entries,
                                  equisel_derivative_fn hessian, void *context);

/* Says that the callback that f now is has the form f[0](x[0]) + f[1](x[1]) + ..., and gives
 * the proximal map of each term. An f whose gradient blows up at the edge of X needs it. */
equisel_error equisel_set_prox(equisel_problem *problem, equisel_prox_fn prox, void *context);

/* F(x) = A'cost(Ax), where each cost is nondecreasing in its own load. */
equisel_error equisel_set_congestion(equisel_problem *problem, const equisel_matrix *a,
                                     equisel_cost_fn cost, void *context);

/* F is the Nash game with a player for each block added so far. cost sets value to a
 * player's cost and out to its gradient in all of x. own_gradient may be NULL; it
 * gives a player's gradient in their own block alone, which is all that F needs. */
equisel_error equisel_set_game(equisel_problem *problem, equisel_indexed_fn cost,
                               equisel_block_fn own_gradient, void *context);

/* f(x) = the largest of the players' costs in the Nash game that F now is. */
equisel_error equisel_set_worst_cost(equisel_problem *problem);

/* Like equisel_set_constraints, on the blocks added so far, with that many smooth
 * convex inequalities h(x) <= 0 besides the rows. a may be NULL if count is 0. */
equisel_error equisel_set_program(equisel_problem *problem, const equisel_matrix *a,
                                  const double *lower, const double *upper, int64_t count,
                                  int64_t inequalities, equisel_indexed_fn h, void *context);

/* ---- Updates: new values for a problem's data, seen by all its solvers ---- */

/* A part of a problem is a block's index, counted from 0, one of these, or the number
 * that a priority or a term was given: see also equisel_read_parts. */
enum { EQUISEL_MAPPING = -1, EQUISEL_OBJECTIVE = -2, EQUISEL_PROBLEM = -3, EQUISEL_SHARED = -4 };

/* A field is the argument of that name in the call that made the part. A scalar has
 * count 1, and free and nonnegative blocks are boxes. EQUISEL_FIELD_MATRIX is the
 * matrix's values in the order first given; a congestion's matrix, and a sparse one
 * from a file, cannot be updated. */
typedef int32_t equisel_field;
enum {
    EQUISEL_FIELD_LOWER = 0,
    EQUISEL_FIELD_UPPER = 1,
    EQUISEL_FIELD_TOTAL = 2,
    EQUISEL_FIELD_CENTER = 3,
    EQUISEL_FIELD_RADIUS = 4,
    EQUISEL_FIELD_NORMAL = 5, /* may neither become all zero nor have been so */
    EQUISEL_FIELD_OFFSET = 6,
    EQUISEL_FIELD_MATRIX = 7,
    EQUISEL_FIELD_COST = 8,
    EQUISEL_FIELD_ALPHA = 9,
    EQUISEL_FIELD_BETA = 10,
    EQUISEL_FIELD_SIGMA = 11, /* read only */
    EQUISEL_FIELD_DIAGONAL = 12,
    EQUISEL_FIELD_LINEAR = 13,
    EQUISEL_FIELD_CONSTANT = 14,
    EQUISEL_FIELD_WEIGHTS = 15,
    EQUISEL_FIELD_REFERENCE = 16,
    EQUISEL_FIELD_START = 17 /* read only, of EQUISEL_PROBLEM */
};

equisel_error equisel_update(equisel_problem *problem, int64_t part, equisel_field field,
                             const double *values, int64_t count);

/* Replaces both bounds at once, so that they may move past their old values. */
equisel_error equisel_update_bounds(equisel_problem *problem, int64_t part, const double *lower,
                                    const double *upper, int64_t count);

typedef struct equisel_change {
    equisel_field field;
    const double *values;
    int64_t count;
} equisel_change;

/* Replaces several fields of a part at once, or none. Only the outcome is judged, so a
 * plane's normal and offset may move together where either alone would empty the set. */
equisel_error equisel_update_fields(equisel_problem *problem, int64_t part,
                                    const equisel_change *changes, int64_t count);

/* ---- Results and options ----
 *
 * These structs may grow at the end. Begin each from its function below, which
 * records the size you compiled with; other languages zero it and set struct_size. */

typedef int32_t equisel_status;
enum {
    EQUISEL_UNSOLVED = 0,        /* not started, or still running */
    EQUISEL_SOLVED = 1,          /* an equilibrium and the best one, to the tolerance */
    EQUISEL_ITERATION_LIMIT = 2, /* also the end of the count given to equisel_step */
    EQUISEL_TIME_LIMIT = 3,
    EQUISEL_CANCELLED = 4,
    EQUISEL_NO_EQUILIBRIUM = 5,  /* there is none, whatever the objective */
    EQUISEL_UNBOUNDED = 6,       /* f or a priority falls without end over the equilibria */
    EQUISEL_NOT_MONOTONE = 7,    /* F was seen not to be monotone, or f not convex */
    EQUISEL_NO_PROGRESS = 8,     /* rounding, a kink or a wrong derivative is in the way */
    EQUISEL_FAILED = 9,          /* a callback failed, or a value was not finite */
    EQUISEL_INFEASIBLE = 10      /* no point of X meets the shared rows */
};

/* "solved", "iteration_limit" and so on. The string is static. */
const char *equisel_status_name(equisel_status status);

/* What was last at work: a part of EQUISEL_AUTO, or the iteration of another method. */
typedef int32_t equisel_engine;
enum {
    EQUISEL_NO_ENGINE = 0,         /* no iteration has been made */
    EQUISEL_ACTIVE_SET = 1,        /* for small hierarchies of rows */
    EQUISEL_PIVOTING = 2,          /* for small affine mappings */
    EQUISEL_INTERIOR_POINT = 3,    /* factors a sparse matrix */
    EQUISEL_FIRST_ORDER = 4,       /* needs no matrix, so it takes over where factors do not fit */
    EQUISEL_PROJECTED_GRADIENT = 5 /* the other methods */
};

/* "none", "active_set" and so on. The string is static. */
const char *equisel_engine_name(equisel_engine engine);

/* An array of yours for a solve to fill. With capacity 0 only count is set; any other
 * capacity below the number of multipliers, or of priorities, is EQUISEL_ERROR_LENGTH. */
typedef struct equisel_output {
    double *values;
    int64_t capacity;
    int64_t count; /* out: the entries there are */
} equisel_output;

typedef struct equisel_result {
    int64_t struct_size;
    equisel_status status;
    int32_t conflict;   /* 1 if no point meets all rows and inequalities of F, with any status */
    int64_t iterations; /* since this solve began, across resume and step */
    double objective;   /* f(x); NaN if f failed there */
    double lower_bound; /* proven, on the best equilibrium's value; -INFINITY if none */
    double residual;    /* max |x - project(x - F(x) - A'multipliers)| for shared rows A */
    double violation;   /* the most by which x misses a row or an inequality */
    int32_t certified;  /* 1 if status and conflict were proved on the problem's own data,
                         * by multipliers or a ray; never for a limit or a failure */
    equisel_engine engine;

    /* The price of each shared row or, without those, of each row of equisel_set_constraints,
     * or of each row and then each inequality of equisel_set_program, with grad h for a row of A.
     * With G the mapping or gradient of the first link after the rows, -(G(x) + A'multipliers)
     * is normal to X: a price is positive only at an upper bound, and negative only at a
     * lower. They are estimates unless the status is EQUISEL_SOLVED. */
    equisel_output multipliers;
    /* Empty unless those rows conflict. It then weighs them, with the same signs, into one
     * inequality that no point of X meets. The rows that conflict are those with a weight. */
    equisel_output farkas_ray;
    equisel_output priorities; /* the value of each at x */

    /* 1 if a Jacobian, Hessian or gradient was seen to disagree with its function, so that
     * nothing is certified. equisel_last_error names it. */
    int64_t wrong_derivative;

    /* Why the status is not EQUISEL_SOLVED and what to try, in plain words; otherwise "". */
    char reason[256];
} equisel_result;

static inline equisel_result equisel_empty_result(void) {
    equisel_result result;
    memset(&result, 0, sizeof result);
    result.struct_size = sizeof result;
    return result;
}

typedef int32_t equisel_method;
enum {
    EQUISEL_AUTO = 0,    /* solves to full accuracy, with a certificate where there is one */
    EQUISEL_ARB_IRG = 1, /* averaging randomized block iteratively regularized gradient */
    EQUISEL_A_IRG = 2,   /* its deterministic form */
    EQUISEL_SR = 3       /* two-loop sequential regularization */
};

/* As a tolerance, keeps a solve going until a limit, however good its point. */
#define EQUISEL_NEVER_STOP (-1.0)

/* Is shown the result so far, with the arrays of the running call's (first) result filled
 * in. Of the calls on its solver it may make only equisel_cancel. */
typedef void (*equisel_observer_fn)(void *context, const equisel_result *result, const double *x,
                                    int64_t count);

/* Zero always means the default. */
typedef struct equisel_options {
    int64_t struct_size;
    equisel_method method;
    int32_t reserved;       /* must be 0 */
    double tolerance;       /* relative; the default is 1e-6 */
    int64_t max_iterations; /* for each call; the default depends on the method */
    double time_limit;      /* seconds for each call; the default is none */

    /* Outside EQUISEL_AUTO the step is gamma0/(k+1)^a, the regularization is
     * eta0/(k+1)^b, and the average weighs iterates by the step to the power r. */
    double gamma0, eta0, a, b, r;
    uint64_t seed;               /* fixes the sequence of blocks in EQUISEL_ARB_IRG */
    const double *block_weights; /* proportional to their probabilities; the default is uniform */
    int64_t block_weight_count;

    equisel_observer_fn observer;
    void *observer_context;
    int64_t observe_every; /* iterations; the default is even on a logarithmic axis */

    /* Storage in place of the heap: see equisel_workspace_size. The solver uses it
     * until it is freed, and nothing else may. */
    double *workspace_floats;
    int64_t workspace_float_count;
    int32_t *workspace_ints;
    int64_t workspace_int_count;

    /* Unless 0, picks of all the answers that of least |x|, by making f a last priority.
     * A result's objective is still f, its priorities are your own, and it has no lower
     * bound. equisel_price_of_stability refuses it. */
    int64_t least_norm;
} equisel_options;

static inline equisel_options equisel_default_options(void) {
    equisel_options options;
    memset(&options, 0, sizeof options);
    options.struct_size = sizeof options;
    return options;
}

/* ---- Solvers. Wherever options are taken, NULL means the defaults. ---- */

/* Checks that the problem's parts fit together and takes all the storage needed. */
equisel_error equisel_solver_new(equisel_problem *problem, const equisel_options *options,
                                 equisel_solver **solver /* out */);

/* NULL is ignored. */
equisel_error equisel_solver_free(equisel_solver *solver);

/* The workspace that a solver would like. Given less, EQUISEL_AUTO falls back on its
 * first-order engine; given too little, equisel_solver_new says how much it needs. */
equisel_error equisel_workspace_size(equisel_problem *problem, const equisel_options *options,
                                     int64_t *floats /* out */, int64_t *ints /* out */);

/* ---- Solving. Whatever the status, x is finite and in X. ---- */

/* Begins a solve from the current point: the start at first and afterwards the
 * last result, so that a solve after an update is warm. */
equisel_error equisel_solve(equisel_solver *solver, double *x /* out */, int64_t count,
                            equisel_result *result /* out */);

typedef struct equisel_part_change {
    int64_t part;
    equisel_field field;
    const double *values;
    int64_t count;
} equisel_part_change;

/* A controller's tick in one call, which is quicker than several: equisel_update_fields on the
 * solver's problem for each run of changes to the same part, and then equisel_solve. If a run
 * is refused, those before it remain in force and nothing is solved. */
equisel_error equisel_update_and_solve(equisel_solver *solver, const equisel_part_change *changes,
                                       int64_t change_count, double *x /* out */, int64_t count,
                                       equisel_result *result /* out */);

/* Continues the current solve with fresh limits, as if it had never stopped.
 * After an update or a failure it begins a new one. */
equisel_error equisel_resume(equisel_solver *solver, double *x /* out */, int64_t count,
                             equisel_result *result /* out */);

/* Resumes for at most that many iterations. */
equisel_error equisel_step(equisel_solver *solver, int64_t iterations, double *x /* out */,
                           int64_t count, equisel_result *result /* out */);

/* Makes the next solve begin at the projection of x onto X. */
equisel_error equisel_warm_start(equisel_solver *solver, const double *x, int64_t count);

/* Forgets every earlier solve and any pending cancellation, and returns to the start. */
equisel_error equisel_reset(equisel_solver *solver);

/* Replaces the two options of these names. */
equisel_error equisel_update_limits(equisel_solver *solver, int64_t max_iterations,
                                    double time_limit);

/* The limits in force, with the method's default in place of 0 iterations.
 * Either output may be NULL. */
equisel_error equisel_read_limits(equisel_solver *solver, int64_t *max_iterations /* out */,
                                  double *time_limit /* out */);

/* Stops the running solve or, if there is none, the next one. Never busy. */
equisel_error equisel_cancel(equisel_solver *solver);

/* ---- Measures ---- */

/* The largest F(x)'(x - y) over y in X. It bounds the dual gap above. */
equisel_error equisel_primal_gap(equisel_problem *problem, const double *x, int64_t count,
                                 double *gap /* out */);

/* The largest F(y)'(x - y) over y in X. Unless F is affine, only a lower bound on it. */
equisel_error equisel_dual_gap(equisel_problem *problem, const double *x, int64_t count,
                               double *gap /* out */);

/* By how much x misses each shared row or, without those, each row of F: above is positive,
 * below negative. */
equisel_error equisel_row_violations(equisel_problem *problem, const double *x, int64_t count,
                                     double *violations /* out */, int64_t rows);

/* Finds the best equilibrium, the best point without F, and the ratio of their
 * values, which is NaN where it has no meaning. Both points have count entries. */
equisel_error equisel_price_of_stability(equisel_problem *problem, const equisel_options *options,
                                         double *equilibrium_x /* out */,
                                         double *optimum_x /* out */, int64_t count,
                                         equisel_result *equilibrium /* out */,
                                         equisel_result *optimum /* out */,
                                         double *ratio /* out */);

/* ---- Reading a problem ----
 *
 * Each call that fills an array sets *count to the entries there are. Pass NULL
 * and capacity 0 to learn it; any other capacity below it is EQUISEL_ERROR_LENGTH.
 * An output that is not an array may be NULL. */

/* maximize is 1 if the file asked for a maximum. f is then the negative of the
 * file's objective, and results speak of f. */
equisel_error equisel_read_shape(equisel_problem *problem, int64_t *variables /* out */,
                                 int64_t *blocks /* out */, int32_t *maximize /* out */);

/* kind is a static string: what follows equisel_add_ or equisel_set_ in the call that
 * makes such a part ("box", "affine", "total_cost"), or "zero" for F = 0, f = 0 or no shared
 * rows. A set that is only bounds is a "box". size is the variables that the part acts on. */
equisel_error equisel_read_part(equisel_problem *problem, int64_t part,
                                const char **kind /* out */, int64_t *size /* out */);

/* The parts that are the priorities of EQUISEL_PROBLEM, or the terms of a sum, in order. */
equisel_error equisel_read_parts(equisel_problem *problem, int64_t part, int64_t *parts /* out */,
                                 int64_t capacity, int64_t *count /* out */);

/* A field's present values, with infinite bounds as infinities. An absent start has
 * count 0, as has the diagonal of a quadratic with a matrix. */
equisel_error equisel_read_field(equisel_problem *problem, int64_t part, equisel_field field,
                                 double *values /* out */, int64_t capacity,
                                 int64_t *count /* out */);

/* A part's matrix, row by row and without repeats; 0 x 0 if a quadratic has none.
 * It is dense if count = rows * columns. row and column may be NULL. */
equisel_error equisel_read_matrix(equisel_problem *problem, int64_t part, int64_t *rows /* out */,
                                  int64_t *columns /* out */, double *values /* out */,
                                  int32_t *row /* out */, int32_t *column /* out */,
                                  int64_t capacity, int64_t *count /* out */);

typedef int32_t equisel_text;
enum {
    EQUISEL_TEXT_VARIABLE_NAMES = 0, /* from the file, if it has any */
    EQUISEL_TEXT_ROW_NAMES = 1,      /* likewise, of F's rows, in the order of their multipliers */
    EQUISEL_TEXT_WARNINGS = 2        /* what is doubtful in the problem as it now is, though not refused */
};

/* A list of strings laid end to end, each with its NUL; count is in bytes. */
equisel_error equisel_read_text(equisel_problem *problem, equisel_text text,
                                char *strings /* out */, int64_t capacity,
                                int64_t *count /* out */);

/* ---- Labels, which are saved with a problem and have no effect on a solve ---- */

/* Replaces the names of the variables or of the rows, given as equisel_read_text gives them. */
equisel_error equisel_set_text(equisel_problem *problem, equisel_text text, const char *strings,
                               int64_t count);

/* maximize is as in equisel_read_shape. rows_must_hold marks a program, as from a QPS or MPS
 * file: a conflict among F's rows means that it is infeasible. */
equisel_error equisel_set_sense(equisel_problem *problem, int32_t maximize, int32_t rows_must_hold);
equisel_error equisel_read_sense(equisel_problem *problem, int32_t *maximize /* out */,
                                 int32_t *rows_must_hold /* out */);

/* ---- Real time ---- */

/* Readies the calling thread for a control loop: pins it to a CPU (unless cpu is -1),
 * locks the process's memory (unless lock_memory is 0), never more weakly than it is, and
 * pays the costs of a thread's first call. Every step is tried. EQUISEL_ERROR_SYSTEM means
 * that some were refused: equisel_last_error says which, and the others remain in force. */
equisel_error equisel_prepare_thread(int32_t cpu, int32_t lock_memory);

/* Waits for the next tick of a loop, and leaves the library ready for a quick call.
 * A time that is not positive returns at once. */
equisel_error equisel_sleep(double seconds);

/* How many heap objects the library has allocated so far, on all threads. It briefly
 * stops them all, so call it before and after a loop and not inside. */
equisel_error equisel_allocation_count(int64_t *count /* out */);

#ifdef __cplusplus
}
#endif

#endif /* EQUISEL_H */
