/* Times a call that does nothing in Go, paced as examples/c/controller.c paces its ticks.
 *
 *     empty TICKS CPU
 */
#include <equisel.h>
#include <stdio.h>
#include <stdlib.h>

#include "clock.h"

enum { PERIOD_NS = 1000000 };

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: empty TICKS CPU\n");
        return 2;
    }
    equisel_prepare_thread(atoi(argv[2]), 1); /* what is refused here is refused to the controller */
    int64_t release = now();
    for (int tick = atoi(argv[1]); tick > 0; tick--) {
        release += PERIOD_NS;
        equisel_sleep((double)(release - now()) / 1e9);
        const int64_t began = now();
        equisel_solver_free(NULL);
        const int64_t ended = now();
        printf("%.3f\n", (double)(ended - began) / 1000);
        release = ended > release + PERIOD_NS ? ended : release;
    }
    return 0;
}
