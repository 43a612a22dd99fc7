/* An output may hold anything beforehand, even an address that Go once used. Its collector must not see that. */
#include "../check.h"

#include <pthread.h>

static const double *lent;
static int done;

static int32_t remember(void *context, double *out, const double *x, int64_t count) {
    (void)context, (void)out, (void)count;
    lent = x;
    return 1;
}

static void *make_garbage(void *unused) {
    for (int i = 0; i < 20000; i++) {
        equisel_problem *problem = new_problem();
        OK(equisel_add_free(problem, 20000));
        OK(equisel_problem_free(problem));
    }
    __atomic_store_n(&done, 1, __ATOMIC_RELAXED);
    return unused;
}

int main(void) {
    enum { N = 100000 };
    static double x[N];
    equisel_problem *small = segment(), *large = new_problem();
    OK(equisel_add_free(large, N));
    OK(equisel_set_callback_mapping(large, remember, NULL, NULL));
    CHECK(solve_once(large, x, N).status == EQUISEL_FAILED);
    OK(equisel_problem_free(large));

    pthread_t thread;
    pthread_create(&thread, NULL, make_garbage, NULL);
    while (!__atomic_load_n(&done, __ATOMIC_RELAXED)) {
        const char *kind = (const char *)lent;
        OK(equisel_read_part(small, 0, &kind, NULL));
        CHECK(strcmp(kind, "box") == 0);
    }
    pthread_join(thread, NULL);
    return failures != 0;
}
