/* Whatever floating-point environment the host has, the answer has the same bits,
 * and the host and its callbacks find that environment as they left it. */
#define _GNU_SOURCE
#include "../check.h"

#include <fenv.h>

#ifdef __x86_64__
#include <xmmintrin.h>
enum { FLUSH = 0x8040 }; /* results and inputs that are subnormal count as zero */
static int is_flushing(void) { return (_mm_getcsr() & FLUSH) == FLUSH; }
static void flush(void) { _mm_setcsr(_mm_getcsr() | FLUSH); }
#else
static int is_flushing(void) { return 0; }
static void flush(void) {}
#endif

typedef struct {
    int rounding, traps, flushing, flags;
    double third; /* shows the rounding in force, which fegetround may read from another unit */
} environment;

static environment now(void) {
    static volatile double one = 1, three = 3;
    environment found = {fegetround(), fegetexcept(), is_flushing(), fetestexcept(FE_ALL_EXCEPT), 0};
    fenv_t held;
    feholdexcept(&held);
    volatile double third = one / three - -one / three;
    found.third = third;
    fesetenv(&held);
    return found;
}

static environment expected;
static int observations;

static void check_environment(void) {
    const environment found = now();
    CHECK(memcmp(&found, &expected, sizeof found) == 0);
}

/* A flag that a callback raises is the host's. */
static void observe(void *context, const equisel_result *result, const double *x, int64_t count) {
    static volatile double tiny = 1e-300;
    (void)context, (void)result, (void)x, (void)count;
    check_environment();
    CHECK(strlen(equisel_kernels()) > 0);
    check_environment();
    if (++observations == 1) {
        tiny *= tiny;
        tiny = 1e-300;
        expected = now();
        CHECK(expected.flags & FE_UNDERFLOW);
    }
}

typedef struct {
    double x[3], objective, lower_bound;
    int64_t iterations;
} answer;

static answer solve_here(void) {
    expected = now();
    observations = 0;
    equisel_problem *problem = new_problem();
    OK(equisel_add_simplex(problem, 2, 1));
    OK(equisel_add_box(problem, 1, V(1e-310), V(INFINITY)));
    OK(equisel_set_affine(problem, DENSE(3, 3, 0.1, 0.1, 0, 0.1, 0.1, 0, 0, 0, 0.7), VN(-0.3, -0.3, 1)));
    OK(equisel_set_quadratic(problem, NULL, V(0.3, 0.7, 1), NULL, 3, 0));
    REFUSED(INVALID, equisel_sleep(NAN));
    OK(equisel_sleep(1e-5));
    equisel_options options = equisel_default_options();
    options.observer = observe;
    answer found;
    const equisel_result result = solve(new_solver(problem, &options), found.x, 3);
    check_environment();
    CHECK(result.status == EQUISEL_SOLVED && observations > 0);
    found.objective = result.objective, found.lower_bound = result.lower_bound;
    found.iterations = result.iterations;
    fesetenv(FE_DFL_ENV);
    return found;
}

int main(void) {
    const int roundings[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    const answer usual = solve_here();
    NEAR(usual.x, 0.7, 0.3, 0);
    CHECK(usual.x[2] > 0);
    for (int mode = 0; mode < 16; mode++) {
        fesetenv(FE_DFL_ENV);
        fesetround(roundings[mode & 3]);
        if (mode & 4) {
            feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
        }
        if (mode & 8) {
            flush();
        }
        const answer found = solve_here();
        CHECK(memcmp(&found, &usual, sizeof found) == 0);
    }
    return failures != 0;
}
