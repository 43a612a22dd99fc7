/* Built with the release's header. Its structs end where unmapped memory begins, so a
 * library that reads or writes past them faults, even on a problem with more to report. */
#define _DEFAULT_SOURCE

#include <equisel.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void must(int holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "failed: %s (last error: %s)\n", what, equisel_last_error());
        exit(1);
    }
}

#define MUST(condition) must(condition, #condition)

static void *before_guard(size_t size) {
    const size_t page = sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    MUST(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    return pages + page - size;
}

static void keep(void *context, const equisel_result *result, const double *x, int64_t count) {
    (void)x, (void)count;
    *(equisel_result *)context = *result;
}

int main(int argc, char **argv) {
    equisel_options *options = before_guard(sizeof *options);
    equisel_result *result = before_guard(sizeof *result), *seen = before_guard(sizeof *seen);
    *options = equisel_default_options();
    *result = equisel_empty_result();
    options->observer = keep;
    options->observer_context = seen;

    equisel_problem *problem;
    equisel_solver *solver;
    double x[2], y[2], ratio;
    MUST(argc == 2 && equisel_problem_load(argv[1], &problem) == EQUISEL_OK);
    MUST(equisel_solver_new(problem, options, &solver) == EQUISEL_OK);
    MUST(equisel_solve(solver, x, 2, result) == EQUISEL_OK && result->status == EQUISEL_SOLVED);
    MUST(fabs(x[0] - 1) < 1e-6 && fabs(x[1] - 2) < 1e-6 && fabs(result->objective - 2.5) < 1e-5);
    MUST(result->struct_size == sizeof *result && seen->struct_size == sizeof *seen);
    MUST(equisel_step(solver, 1, x, 2, seen) == EQUISEL_OK);
    MUST(equisel_price_of_stability(problem, options, x, y, 2, result, seen, &ratio) == EQUISEL_OK);
    return 0;
}
